// Draws the plots of plug-ins' sections, and tidies their tables.

const SECTION_COLOURS = ["blue", "vermilion", "green", "orange", "purple", "sky", "black", "grey"];

/** `day` has a `zone`, and in a day's report also its `span`, `devices` and `styleOf`. */
function addSections(day) {
  const all = JSON.parse(document.getElementById("section-plots").textContent);
  document.querySelectorAll("section.analysis").forEach((section, index) => {
    const timed = all[index].filter((plot) => plot.x.is_time).flatMap((plot) => valuesAlong(plot, 0));
    const [start, end] = day.span ? [day.span.start, day.span.end] : extent(timed);
    const time = { domain: [0, Math.max(1, end - start)], zone: day.zone, origin: start };
    const shared = { time, group: [], styleOf: layerStyles(all[index], day) };
    section.querySelectorAll("[data-section-plot]").forEach((parent, own) => sectionPlot(parent, all[index][own], shared));
    section.querySelectorAll("table[data-align]").forEach(alignNumbers);
    section.querySelectorAll("table.matrix").forEach(shadeCells);
  });
}

/** A device keeps its own colour. Other names take the rest in turn, and then again with another look. */
function layerStyles(plots, day) {
  const names = new Set(plots.flatMap((plot) => plot.layers.filter(({ marks }) => !("level" in marks)).map(({ name }) => name)));
  const isDevice = (name) => day.devices?.some(({ device }) => device === name);
  const taken = [...names].filter(isDevice).map((name) => day.styleOf(name).colour);
  const colours = SECTION_COLOURS.map((name) => COLOURS[name]);
  const free = colours.filter((colour) => !taken.includes(colour) || taken.length >= colours.length);
  const others = [...names].filter((name) => !isDevice(name));
  return (name) => {
    if (isDevice(name)) return { colour: day.styleOf(name).colour };
    const index = Math.max(0, others.indexOf(name));
    const round = Math.floor(index / free.length);
    return { colour: free[index % free.length], dash: DASHES[round % DASHES.length], hollow: round % 2 === 1 };
  };
}

/** Every value that a plot has along x (0) or y (1). */
function valuesAlong(plot, axis) {
  return plot.layers.flatMap(({ marks: { line, dots, bars, spans, level } }) => {
    if (line ?? dots) return (line ?? dots).map((point) => point[axis] ?? NaN);
    if (bars) return bars.flatMap(([from, to, height]) => (axis ? [0, height] : [from, to]));
    return axis ? [level ?? NaN] : (spans ?? []).flat();
  });
}

function sectionAxis({ label, is_log: log, range, categories }, values) {
  if (categories.length) {
    const ticks = categories.map((name, at) => [at, name.length > 18 ? `${name.slice(0, 17)}…` : name]);
    return { label, unit: "", domain: [-0.5, categories.length - 0.5], ticks };
  }
  const [forward, back] = log ? [Math.log10, (power) => 10 ** power] : [Number, Number];
  if (range && Number.isFinite(forward(range[0])) && range[0] < range[1]) return { label, unit: "", log, domain: range };
  const [low, high] = extent(values.map(forward)).map((end) => (Number.isFinite(end) ? end : 0));
  const margin = 0.05 * (high - low) || 0.5;
  return { label, unit: "", log, domain: [low === 0 && high > 0 && !log ? 0 : low - margin, high + margin].map(back) };
}

function sectionPlot(parent, plot, { time, group, styleOf }) {
  const x = plot.x.is_time ? { ...time, label: plot.x.label } : sectionAxis(plot.x, valuesAlong(plot, 0));
  const y = sectionAxis(plot.y, valuesAlong(plot, 1));
  const layers = plot.layers.map((layer) => sectionLayer(layer, x, y, styleOf(layer.name)));
  const left = y.ticks ? 24 + 6.2 * extent(y.ticks.map(([, name]) => name.length))[1] : 56;
  const height = Math.min(900, Math.max(80, plot.height ?? 220));
  new Plot(parent, { title: plot.title, height, x, y, layers, left, group: plot.x.is_time ? group : [] });
  parent.append(legendOf(layers));
}

function sectionLayer({ name, marks: { line, dots, bars, spans, level } }, x, y, style) {
  const along = (value) => value - (x.origin ?? 0);
  const drawable = (value) => (value === null ? NaN : y.log ? Math.max(value, y.domain[0] / 2) : value);
  const say = (value) => String(Number(value.toPrecision(4)));
  const clock = (value) => (x.zone ? timeOfDay(x.zone, value, 1) : say(value));
  const named = (text) => (name ? `${name}: ${text}` : text);
  if (line) {
    const options = { ...style, name, say: name ? say : undefined };
    return lineLayer(line.map(([at]) => along(at)), line.map(([, value]) => drawable(value)), options);
  }
  if (dots) {
    const [radius, opacity] = dots.length > 100 ? [2, 0.55] : [3.2, 0.85];
    const tip = ([, , at, value]) => named(`${clock(at)}, ${say(value)}`);
    const points = dots.map(([at, value]) => [along(at), drawable(value), at, value]);
    return dotsLayer(points, { ...style, name, radius, opacity, say: tip });
  }
  if (bars) {
    const boxes = bars.map(([from, to, value]) => ({ from: along(from), to: along(to), top: drawable(value), text: named(say(value)) }));
    return boxesLayer(boxes, { colour: style.colour, name, opacity: 0.8, leastWidth: 1 });
  }
  if (spans) {
    const text = (from, to) => named(`${clock(from)} to ${clock(to)}${x.zone ? ` (${duration(to - from)})` : ""}`);
    const boxes = spans.map(([from, to]) => ({ from: along(from), to: along(to), text: text(from, to) }));
    return boxesLayer(boxes, { colour: style.colour, name, opacity: 0.3, leastWidth: 2 });
  }
  return lineLayer(x.domain, [level, level].map(drawable), { name, colour: COLOURS.black, dash: "4 3", width: 1 });
}

/** A column whose cells all start with a figure is set to the right. */
function alignNumbers(table) {
  const [head, ...rows] = [...table.rows].map((row) => [...row.cells]);
  head.forEach((heading, column) => {
    const cells = rows.map((row) => row[column]).filter((cell) => cell?.textContent);
    if (column > 0 && cells.length && cells.every((cell) => /^[-−+±<]?\s?\d|^–$/.test(cell.textContent))) {
      [heading, ...cells].forEach((cell) => cell.classList.add("number"));
    }
  });
}

function shadeCells(table) {
  const cells = [...table.querySelectorAll("[data-value]")];
  const [low, high] = extent(cells.map((cell) => Number(cell.dataset.value)));
  for (const cell of cells) {
    cell.style.background = `rgb(0 114 178 / ${(0.5 * (cell.dataset.value - low)) / (high - low || 1)})`;
  }
}
