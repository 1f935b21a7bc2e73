// The timeline, rotation, walking and spectrum panels. Each fills `parent` from the day's facts.

/** The day's time axis, in seconds since its first sample. */
function dayAxis({ span, zone }) {
  const domain = [0, Math.max(1, span.end - span.start)];
  return { domain, zone, origin: span.start, label: "Time of day" };
}

/** A y axis with one named row for each device, the first at the top, and the room that it needs. */
function deviceRows(names) {
  const short = names.map((name) => (name.length > 18 ? `${name.slice(0, 17)}…` : name));
  const y = { domain: [0.5 - names.length, 0.5], ticks: short.map((name, row) => [-row, name]) };
  return { y, left: 10 + 6.2 * Math.max(...short.map((name) => name.length)) };
}

function titledColumn(columns, title) {
  return columns.appendChild(element("div", {}, element("h4", {}, title)));
}

function traceValues(excerpt, trace, channel) {
  const ys = trace.channels[channel].map((value) => value ?? NaN);
  return [ys.map((_, index) => index / excerpt.rate_hz), ys];
}

function timelinePanel(parent, day) {
  if (!day.timelines.length) return;
  // Each state has a height of its own, so that they differ in grey print too.
  const looks = {
    missing: { name: "missing", colour: "#d8dde3", height: 0.2 },
    recorded: { name: "recorded", colour: "#a6d5f2", height: 0.7 },
    not_worn: { name: "not worn", colour: COLOURS.purple, height: 0.4, leastWidth: 1 },
    unplaced: { name: "recorded, but not synchronised", colour: "#f3cf80", height: 0.7 },
    moving: { name: "moving", colour: COLOURS.blue, height: 0.36 },
    lost: { name: "lost", colour: COLOURS.vermilion, height: 0.96, leastWidth: 3 },
  };
  const x = dayAxis(day);
  const clock = (time) => timeOfDay(day.zone, x.origin + time, 1);
  const boxes = day.timelines.flatMap(({ device, stretches }, row) =>
    stretches.map(([from, to, state]) => {
      const look = state === "recorded" && day.isUnplaced(device) ? "unplaced" : state;
      const text = `${device}: ${looks[look].name}, ${clock(from)} to ${clock(to)} (${duration(to - from)})`;
      return { from, to, row: -row, look, text };
    }));
  for (const trace of day.overviews) {
    const row = -day.timelines.findIndex(({ device }) => device === trace.overview.device);
    boxes.push(...movingStretches(trace).map((stretch) => ({ ...stretch, row, look: "moving", text: "moving" })));
  }
  const layers = Object.entries(looks).flatMap(([look, style]) => {
    const own = boxes.filter((box) => box.look === look);
    return own.length ? [boxesLayer(own, style)] : [];
  });
  layers.push(marksLayer(day.zone.slice(1).map(([time, minutes], before) => {
    const change = minutes - day.zone[before][1];
    return { at: time - x.origin, text: `clocks go ${change < 0 ? "back" : "forward"} ${Math.abs(change)} min` };
  }), { colour: COLOURS.black, depth: 0.25 }));
  const rows = deviceRows(day.timelines.map(({ device }) => device));
  const height = 44 + 28 * day.timelines.length;
  new Plot(parent, { title: "When each device recorded", height, x, layers, ...rows });
  parent.append(legendOf(layers));
}

/** A clock that is further off than this would squeeze the rotation out of the "before" plot. */
const FURTHEST_DRAWN_S = 120;

function rotationPanel(parent, day, index) {
  const { excerpt, offsets_s: offsets } = day.rotations[index];
  if (!excerpt.traces.length) return;
  const length = excerpt.traces[0].channels[0].length / excerpt.rate_hz;
  const isNear = (offset) => Math.abs(offset - offsets[0]) <= FURTHEST_DRAWN_S;
  const lines = (axis, isBefore) => excerpt.traces.flatMap((trace, own) => {
    if (isBefore && !isNear(offsets[own])) return [];
    const [xs, ys] = traceValues(excerpt, trace, axis);
    const style = { ...day.styleOf(trace.device), name: trace.device, width: 1.6 };
    const say = (value) => `${fixed(value, 1)} m/s²`;
    return [lineLayer(xs.map((x) => x - (isBefore ? offsets[own] : 0)), ys, { ...style, say })];
  });

  const columns = parent.appendChild(element("div", { className: "columns" }));
  const [earliest, latest] = extent(offsets.filter(isNear).map((offset) => -offset));
  const plots = [
    ["Before: on the devices' own clocks", [earliest, latest + length], "Time that each device stated"],
    ["After: on the common time", [0, length], "Time of day"],
  ].map(([title, domain, label]) => new Plot(titledColumn(columns, title), {
    title, height: 200, layers: [],
    x: { domain, label, zone: day.zone, origin: excerpt.start },
    y: { label: "Acceleration (m/s²)" },
  }));
  const far = excerpt.traces.flatMap(({ device }, own) => isNear(offsets[own]) ? [] : [
    `${device} (${duration(offsets[own] - offsets[0])} ${offsets[own] > offsets[0] ? "behind" : "ahead"})`,
  ]);
  if (far.length) {
    plots[0].root.after(element("p", { className: "caption" }, `Too far off to draw: ${far.join(", ")}.`));
  }

  const buttons = ["x", "y", "z"].map((name) => element("button", { type: "button" }, name));
  const show = (axis) => {
    plots.forEach((plot, side) => (plot.layers = lines(axis, side === 0)));
    buttons.forEach((button, own) => (button.ariaPressed = own === axis));
  };
  buttons.forEach((button, axis) => (button.onclick = () => {
    show(axis);
    plots.forEach((plot) => plot.draw());
  }));
  const swings = excerpt.traces[0].channels.map(spread);
  show(Math.max(0, swings.indexOf(Math.max(...swings))));
  const choice = `Axis of ${excerpt.traces[0].device} `;
  parent.appendChild(legendOf(plots[1].layers))
    .append(element("span", { className: "choice screen" }, choice, ...buttons));
  matchPlot(parent, day, day.curves[index]);
}

function spread(values) {
  const known = values.filter(Number.isFinite);
  const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
  return known.reduce((sum, value) => sum + (value - mean) ** 2, 0);
}

function matchPlot(parent, day, allPairs) {
  // One curve for each device is enough: against the reference, if it was matched with that.
  const rank = ({ partner }) => Number(partner === day.reference);
  const pairs = [...new Map([...allPairs].sort((a, b) => rank(a) - rank(b)).map((pair) => [pair.device, pair])).values()];
  const domain = extent(pairs.flatMap(({ curve }) => curve.map(([shift]) => shift)));
  if (!(domain[0] < domain[1])) return;
  const curves = pairs.map(({ device, partner, curve }) => lineLayer(
    curve.map(([shift]) => shift), curve.map(([, score]) => score),
    { ...day.styleOf(device), name: `${device} with ${partner}`, say: (score) => fixed(score, 3) },
  ));
  const rivals = pairs.flatMap(({ device, rivals }) => rivals.map((r) => [r.shift_s, r.score, device]));
  const layers = [...curves, marksLayer([{ at: 0, text: "chosen" }], { colour: COLOURS.grey, depth: 0.9 }), dotsLayer(rivals, {
    name: "rival", colour: COLOURS.vermilion, hollow: true, radius: 3.5, opacity: 1,
    say: ([shift, score, device]) => `rival for ${device}: ${fixed(score, 3)} at ${signed(shift, 2)} s`,
  })];
  const title = "How well they match at each shift";
  parent.append(element("h4", {}, title));
  const x = { domain, label: "Shift from the chosen offset (s)", unit: "s" };
  new Plot(parent, { title, height: 170, x, y: { label: "Correlation", least: 0.05 }, layers });
  parent.append(legendOf(layers));
}

function walkPanel(parent, day, index) {
  const { excerpt, when } = day.walks[index];
  const names = day.devices.map(({ device }) => device);
  const layers = excerpt.traces.map((trace) => {
    const [xs, ys] = traceValues(excerpt, trace, 0);
    const [low, high] = extent(ys);
    // A still sensor must look still, and not have its noise blown up.
    const [middle, range] = [(low + high) / 2, Math.max(high - low, 3) / 0.72];
    const row = -names.indexOf(trace.device) - 0.1;
    const say = (value) => `${fixed((value - row) * range + middle, 1)} m/s²`;
    const style = { colour: day.styleOf(trace.device).colour, name: trace.device, say, width: 1.2 };
    const line = lineLayer(xs, ys.map((value) => row + (value - middle) / range), style);
    const note = day.isUnplaced(trace.device) ? "not synchronised" : `${fixed(low, 0)} to ${fixed(high, 0)} m/s²`;
    const label = (x, y) => shape("text", { x: x.from + 4, y: y(row + 0.39), class: "strong" }, `${trace.device} · ${note}`);
    return [line, { draw: label }];
  });
  const domain = [0, (excerpt.traces[0]?.channels[0].length ?? 1) / excerpt.rate_hz];
  new Plot(parent, {
    title: `Walking, ${when} in the day`, height: 44 + 56 * names.length, left: 20, layers: layers.flat(),
    x: { domain, label: "Time (s)", unit: "s" },
    y: { domain: [0.45 - names.length, 0.55], ticks: [], label: "Acceleration" },
  });
}

function spectrumPanel(parent, day, index) {
  const [unit, applied] = day.spectra[index];
  const filters = applied.filter(({ spectrum }) => spectrum);
  if (!filters.length) {
    parent.append(element("p", { className: "caption" }, "No stretch of it is long enough for a spectrum."));
    return;
  }
  const say = (level) => `${fixed(level, 1)} dB`;
  const colours = [COLOURS.blue, COLOURS.vermilion, COLOURS.green, COLOURS.purple];
  const layers = filters.flatMap(({ design, spectrum }, step) => {
    const [name, colour] = [design.match(/\w+-pass.*?Hz/)?.[0] ?? design, colours[step % colours.length]];
    const line = (levels, style) => lineLayer(spectrum.frequency_hz, levels, { colour, say, ...style });
    return [
      line(spectrum.before_db, { name: `before ${name}`, width: 4, opacity: 0.22 }),
      line(spectrum.after_db, { name: `after ${name}`, width: 1.2, dash: DASHES[step] }),
    ];
  });
  const domain = extent(filters.flatMap(({ spectrum }) => spectrum.frequency_hz));
  new Plot(parent, {
    title: "Power spectra before and after each filter", height: 170, layers,
    x: { domain, log: true, label: "Frequency (Hz)", unit: "Hz" },
    y: { label: `dB re 1 (${unit || "unit"})²/Hz`, least: 10, most: 70 },
  });
  parent.append(legendOf(layers, "legend stacked"));
}
