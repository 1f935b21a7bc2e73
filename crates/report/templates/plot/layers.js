// What a plot can hold. A layer can `draw(x, y)` itself given two scales. It may also give its
// `reach(low, high)` along y between two values of x, and its `tip(x, y, pointer)` for a tooltip.

const pixel = (value) => Math.round(value * 10) / 10;

/** The indices of `xs` between `low` and `high`, and one more on each side. */
function inView(xs, low, high) {
  return [Math.max(0, bisect(xs, low) - 1), Math.min(xs.length, bisect(xs, high) + 1)];
}

function reachOf(xs, ys, low, high) {
  const inside = extent(ys.slice(bisect(xs, low), bisect(xs, high)));
  return [...inside, interpolate(xs, ys, low), interpolate(xs, ys, high)];
}

/** A line through rising `xs`, broken where a value is NaN. `say` puts one value into words. */
function lineLayer(xs, ys, { name, colour, dash, width = 1.4, opacity, say }) {
  return {
    name, colour, dash, opacity,
    reach: (low, high) => reachOf(xs, ys, low, high),
    draw(x, y) {
      // A day has far more values than pixels, so each pixel keeps only its least and greatest.
      const [first, end] = inView(xs, x.low, x.high);
      let [path, command] = ["", "M"];
      for (let start = first, next; start < end; start = next) {
        next = start + 1;
        if (Number.isNaN(ys[start])) {
          command = "M";
          continue;
        }
        const limit = x.invert(x(xs[start]) + 0.7);
        let [least, most] = [start, start];
        for (; next < end && xs[next] < limit; next++) {
          if (ys[next] < ys[least]) least = next;
          if (ys[next] > ys[most]) most = next;
        }
        for (const index of new Set([Math.min(least, most), Math.max(least, most)])) {
          path += `${command}${pixel(x(xs[index]))} ${pixel(y(ys[index]))}`;
          command = "L";
        }
        if (Number.isNaN(ys[next - 1])) command = "M";
      }
      return shape("path", {
        d: path, fill: "none", stroke: colour, opacity,
        "stroke-width": width, "stroke-dasharray": dash, "stroke-linejoin": "round",
      });
    },
    tip(x, y, pointer) {
      const value = interpolate(xs, ys, x.invert(pointer.x));
      return say && Number.isFinite(value) ? `${name}: ${say(value)}` : null;
    },
  };
}

/** Dots at `points`, each [x, y, ...]. One beyond the y axis is pinned to its edge, as a tick. */
function dotsLayer(points, { name, colour, radius = 1.8, opacity = 0.5, hollow, say }) {
  const visible = (low, high) => points.filter(([x]) => x >= low && x <= high);
  return {
    name, colour, hollow, kind: "dot",
    reach(low, high) {
      const values = visible(low, high).map(([, y]) => y).sort((a, b) => a - b);
      const strays = Math.floor(values.length * 0.02);
      return [values[strays], values[values.length - 1 - strays]];
    },
    draw(x, y) {
      const dots = visible(x.low, x.high).map(([along, value]) => {
        if (value > y.high) return `M${pixel(x(along)) - 1} ${y.to}h2v5h-2z`;
        if (value < y.low) return `M${pixel(x(along)) - 1} ${y.from}h2v-5h-2z`;
        const half = (way) => `a${radius} ${radius} 0 1 0 ${2 * way * radius} 0`;
        return `M${pixel(x(along) - radius)} ${pixel(y(value))}${half(1)}${half(-1)}`;
      });
      const paint = hollow ? { fill: "#fff", stroke: colour, "stroke-width": 1.5 } : { fill: colour };
      return shape("path", { d: dots.join(""), opacity, ...paint });
    },
    tip(x, y, pointer) {
      const away = ([along, value]) =>
        Math.hypot(x(along) - pointer.x, Math.min(y.from, Math.max(y.to, y(value))) - pointer.y);
      const near = points.filter((point) => away(point) < 10).sort((a, b) => away(a) - away(b));
      return near.length ? say(near[0]) : null;
    },
  };
}

/** The area between `lows` and `highs`. Its `reach` is its usual height, not its greatest. */
function bandLayer(xs, lows, highs, { name, colour, say }) {
  return {
    name, colour, kind: "area", opacity: 0.22,
    reach(low, high) {
      const [from, to] = [Math.max(low, xs[0]), Math.min(high, xs.at(-1))];
      const usual = (ys) => [0.1, 0.3, 0.5, 0.7, 0.9]
        .map((share) => interpolate(xs, ys, from + share * (to - from))).sort((a, b) => a - b)[2];
      return to - from > (high - low) / 10 ? [usual(lows), usual(highs)] : [];
    },
    draw(x, y) {
      const edge = (ys) => xs.map((along, index) => `${pixel(x(along))},${pixel(y(ys[index]))}`);
      const points = [...edge(highs), ...edge(lows).reverse()].join(" ");
      return shape("polygon", { points, fill: colour, opacity: 0.22 });
    },
    tip(x, y, pointer) {
      const [low, high] = [lows, highs].map((ys) => interpolate(xs, ys, x.invert(pointer.x)));
      return say && Number.isFinite(low) ? `${name}: ${say((high - low) / 2)}` : null;
    },
  };
}

/** Boxes, each {from, to, text}, as high as the plot unless they have a `top`, or a `row` and a `height`. */
function boxesLayer(boxes, { name, colour, opacity = 1, height, leastWidth = 0 }) {
  return {
    name, colour, opacity, kind: "area",
    draw(x, y) {
      const outlines = boxes.filter((box) => box.to >= x.low && box.from <= x.high).map((box) => {
        const [left, right] = [x(Math.max(box.from, x.low)), x(Math.min(box.to, x.high))];
        const width = Math.max(right - left, leastWidth);
        const [top, bottom] = height ? [y(box.row + height / 2), y(box.row - height / 2)]
          : "top" in box ? [y(box.top), y(Math.max(0, y.low))] : [y.to, y.from];
        return `M${pixel((left + right - width) / 2)} ${pixel(top)}h${pixel(width)}V${pixel(bottom)}h${-pixel(width)}z`;
      });
      return shape("path", { d: outlines.join(""), fill: colour, opacity });
    },
    tip(x, y, pointer) {
      const slack = leastWidth / 2;
      const holds = (box) => x(box.from) - slack <= pointer.x && pointer.x <= x(box.to) + slack;
      const row = Math.round(y.invert(pointer.y));
      return boxes.find((box) => holds(box) && (!height || box.row === row))?.text;
    },
  };
}

/** Upright lines, each {at, text}, with their text at `depth` (0 to 1) where there is room. */
function marksLayer(marks, { colour, depth = 0.4 }) {
  return {
    draw(x, y) {
      const taken = [-Infinity, -Infinity, -Infinity];
      const visible = marks.filter(({ at }) => at >= x.low && at <= x.high);
      return shape("g", {}, ...visible.flatMap(({ at, text }) => {
        const [along, width] = [x(at), 6.2 * text.length + 8];
        const left = along + width > x.to ? along - width : along;
        const line = shape("path", { d: `M${along} ${y.from}V${y.to}`, stroke: colour, "stroke-dasharray": "4 2" });
        const row = taken.findIndex((end) => end <= left);
        if (row < 0) return [line];
        taken[row] = left + width;
        const height = y.to + depth * (y.from - y.to) + 14 * row;
        return [line, shape("text", { x: left + 4, y: height, class: "strong" }, text)];
      }));
    },
  };
}

/** A small picture of `layer`, for a legend or a tooltip. */
function keyOf({ kind, colour, dash, opacity, hollow }) {
  const picture = {
    dot: shape("circle", { cx: 10, cy: 5, r: 3, fill: hollow ? "#fff" : colour, stroke: colour }),
    area: shape("rect", { width: 20, height: 10, fill: colour, opacity }),
  }[kind] ?? shape("path", { d: "M0 5h20", stroke: colour, opacity, "stroke-width": opacity ? 5 : 2, "stroke-dasharray": dash });
  return shape("svg", { class: "key", viewBox: "0 0 20 10", "aria-hidden": true }, picture);
}

/** One entry for each name among `layers`. */
function legendOf(layers, className = "legend") {
  const named = new Map(layers.filter((layer) => layer.name).map((layer) => [layer.name, layer]));
  const entries = [...named].map(([name, layer]) => element("span", {}, keyOf(layer), name));
  return element("div", { className }, ...entries);
}
