// From values to pixels, and where an axis has its ticks.

/** `axis` may have `log`, or a `zone` and an `origin` in Unix seconds to read as the time of day. */
function makeScale(axis, [low, high], [from, to]) {
  const [forward, back] = axis.log ? [Math.log10, (power) => 10 ** power] : [Number, Number];
  const [start, length] = [forward(low), forward(high) - forward(low)];
  const scale = (value) => from + ((forward(value) - start) / length) * (to - from);
  scale.invert = (pixel) => back(start + ((pixel - from) / (to - from)) * length);
  return Object.assign(scale, { low, high, from, to });
}

const TIME_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600];

/** About `count` pairs of [value, label]. */
function makeTicks(axis, { low, high }, count) {
  if (axis.ticks) return axis.ticks;
  if (axis.log && high / low > 8) return logTicks(low, high, count);
  const rough = (high - low) / Math.max(count, 1);
  if (!axis.zone) {
    const step = roundStep(rough);
    const decimals = Math.min(8, Math.max(0, -Math.floor(Math.log10(step))));
    return multiples(low, high, step).map((value) => [value, fixed(value, decimals)]);
  }
  const step = rough < 1 ? roundStep(rough) : (TIME_STEPS_S.find((s) => s >= rough) ?? 43200);
  const shift = axis.origin + 60 * zoneMinutes(axis.zone, axis.origin + (low + high) / 2);
  return multiples(low + shift, high + shift, step)
    .map((local) => [local - shift, timeOfDay(axis.zone, local - shift + axis.origin, step)]);
}

/** A position on `axis`, as a tooltip gives it. */
function describePosition(axis, scale, value) {
  const pixel = (scale.high - scale.low) / (scale.to - scale.from);
  if (axis.zone) return timeOfDay(axis.zone, axis.origin + value, Math.min(pixel, 1));
  return `${axis.log ? value.toPrecision(3) : fixed(value, 2)} ${axis.unit}`;
}

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  const length = Math.min(100, Math.floor(high / step) - first + 1);
  return Array.from({ length }, (_, index) => (first + index) * step);
}

function logTicks(low, high, count) {
  const factors = Math.log10(high / low) * 2 <= count + 1 ? [1, 3] : [1];
  return multiples(Math.log10(low) - 1, Math.log10(high), 1)
    .flatMap((power) => factors.map((factor) => Number((factor * 10 ** power).toPrecision(1))))
    .filter((value) => value >= low && value <= high)
    .map((value) => [value, String(value)]);
}

/** The index of the first of the rising `values` that is at least `value`. */
function bisect(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The least and greatest of `values`, leaving out what is not a number. */
function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

/** The value at `x` on the straight lines through (`xs`, `ys`), or NaN outside them. */
function interpolate(xs, ys, x) {
  const after = bisect(xs, x);
  if (xs[after] === x) return ys[after];
  const share = (x - xs[after - 1]) / (xs[after] - xs[after - 1]);
  return ys[after - 1] + share * (ys[after] - ys[after - 1]);
}
