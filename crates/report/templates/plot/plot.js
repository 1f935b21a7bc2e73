// One plot: a frame with two axes around some layers, which zooms along x and has a tooltip.

/** The width of an A4 or Letter page inside its margins, in CSS pixels. */
const PRINT_WIDTH = 700;

class Plot {
  static all = [];

  /**
   * `x` is {domain, label}, and `y` is {label} with a `domain`, or else follows the data, with
   * a `least` and `most` length, perhaps `centred` on zero; see also scales.js.
   * Plots given the same `group` array zoom together.
   * `onDrag(from, to)` takes the place of zooming by a drag.
   */
  constructor(parent, { title, height, x, y, layers, left = 50, group = [], onDrag, tools = [] }) {
    Object.assign(this, { height, x, y, layers, left, group, onDrag, view: x.domain });
    this.svg = shape("svg", { role: "img", "aria-label": title });
    this.tip = element("div", { className: "tip", hidden: true });
    this.root = element("div", { className: "plot" }, this.makeTools(tools), this.svg, this.tip);
    parent.append(this.root);
    group.push(this);
    Plot.all.push(this);
    this.listen();
  }

  /** Draws every plot at its width on the screen, or on paper. */
  static drawAll(forPrint) {
    const widths = Plot.all.map(({ root }) => {
      const columns = root.closest(".columns")?.matches(".three") ? 3 : root.closest(".columns") ? 2 : 1;
      // Text on paper can be smaller than on a screen.
      return forPrint ? (1.15 * PRINT_WIDTH) / columns : root.clientWidth;
    });
    Plot.all.forEach((plot, index) => widths[index] !== plot.width && plot.draw(widths[index]));
  }

  draw(width = this.width) {
    this.width = width;
    const [left, right] = [this.left, Math.max(width - 10, this.left + 10)];
    const [top, bottom] = [6, this.height - (this.x.bare ? 4 : this.x.label ? 36 : 20)];
    const x = (this.xScale = makeScale(this.x, this.view, [left, right]));
    const y = (this.yScale = makeScale(this.y, this.y.domain ?? this.fitY(), [bottom, top]));
    const xTicks = makeTicks(this.x, x, (right - left) / (this.x.zone ? 70 : 50));
    const yTicks = makeTicks(this.y, y, (bottom - top) / 26);
    const text = (content, attributes, anchor = "middle") =>
      shape("text", { "text-anchor": anchor, ...attributes }, content);
    const grid = xTicks.map(([value]) => `M${pixel(x(value))} ${top}V${bottom}`)
      .concat(this.y.ticks ? [] : yTicks.map(([value]) => `M${left} ${pixel(y(value))}H${right}`));
    const frame = { x: left, y: top, width: right - left, height: bottom - top };
    const clip = `clip-${Plot.all.indexOf(this)}`;
    const labelled = this.x.bare ? [] : xTicks.filter(([value, label]) => x(value) + 3.2 * label.length < width);
    this.cursor = shape("path", { class: "cursor" });
    this.dragged = shape("rect", { ...frame, width: 0, class: "drag" });
    this.svg.setAttribute("viewBox", `0 0 ${width} ${this.height}`);
    this.svg.replaceChildren(
      shape("clipPath", { id: clip }, shape("rect", frame)),
      shape("path", { class: "grid", d: grid.join("") }),
      shape("g", { "clip-path": `url(#${clip})` }, ...this.layers.map((layer) => layer.draw(x, y))),
      shape("rect", { ...frame, class: "frame" }),
      ...labelled.map(([value, label]) => text(label, { x: x(value), y: bottom + 14 })),
      ...yTicks.map(([value, label]) => text(label, { x: left - 5, y: y(value) + 4 }, "end")),
      text(this.x.bare ? "" : (this.x.label ?? ""), { x: (left + right) / 2, y: bottom + 30 }),
      text(this.y.label ?? "", { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }),
      this.cursor,
      this.dragged,
    );
  }

  fitY() {
    let [low, high] = extent(this.layers.flatMap((layer) => layer.reach?.(...this.view) ?? []));
    if (low > high) [low, high] = [0, 0];
    if (this.y.centred) [low, high] = [Math.min(low, -high), Math.max(high, -low)];
    low = Math.max(low, high - (this.y.most ?? Infinity));
    const half = 0.58 * Math.max(high - low, this.y.least ?? 1);
    return [(low + high) / 2 - half, (low + high) / 2 + half];
  }

  /** Shows from `low` to `high`, slid back inside the domain if need be. */
  zoom(low, high) {
    const whole = makeScale(this.x, this.x.domain, [0, 1]);
    const narrowest = this.x.log ? 0.02 : Math.min(1, (this.x.zone ? 2 : 0.2) / (whole.high - whole.low));
    const length = Math.min(1, Math.max(whole(high) - whole(low), narrowest));
    const start = Math.min(1 - length, Math.max(0, (whole(low) + whole(high) - length) / 2));
    for (const plot of this.group) {
      plot.view = [whole.invert(start), whole.invert(start + length)];
      plot.root.classList.toggle("zoomed", length < 0.999);
      plot.draw();
    }
  }

  /** Zooms to a stretch given in shares of the present view, which runs from 0 to 1. */
  move(from, to) {
    const view = makeScale(this.x, this.view, [0, 1]);
    this.zoom(view.invert(from), view.invert(to));
  }

  makeTools(more) {
    const tools = [
      ...more,
      ["←", "Move left", () => this.move(-0.5, 0.5)],
      ["→", "Move right", () => this.move(0.5, 1.5)],
      ["+", "Zoom in", () => this.move(0.3, 0.7)],
      ["−", "Zoom out", () => this.move(-0.75, 1.75)],
      ["Reset", "Show everything", () => this.zoom(...this.x.domain)],
    ];
    const button = ([label, title, onclick]) =>
      element("button", { type: "button", title, ariaLabel: title, onclick }, label);
    return element("div", { className: "tools" }, ...tools.map(button));
  }

  listen() {
    let dragFrom = null;
    const pointerOf = (event) => {
      const box = this.svg.getBoundingClientRect();
      const x = Math.min(this.xScale.to, Math.max(this.xScale.from, event.clientX - box.left));
      return { x, y: event.clientY - box.top };
    };
    const rest = () => {
      dragFrom = null;
      this.tip.hidden = true;
      this.cursor.removeAttribute("d");
      this.dragged.setAttribute("width", 0);
    };
    this.svg.onpointerdown = (event) => {
      if (event.button !== 0) return;
      dragFrom = pointerOf(event).x;
      this.svg.setPointerCapture(event.pointerId);
    };
    this.svg.onpointermove = (event) => {
      const pointer = pointerOf(event);
      this.showTip(pointer);
      if (dragFrom === null) return;
      this.dragged.setAttribute("x", Math.min(dragFrom, pointer.x));
      this.dragged.setAttribute("width", Math.abs(pointer.x - dragFrom));
    };
    this.svg.onpointerup = (event) => {
      if (dragFrom === null) return;
      const [from, to] = extent([dragFrom, pointerOf(event).x]);
      rest();
      if (to - from < 4) return;
      const stretch = [from, to].map(this.xScale.invert);
      if (this.onDrag) this.onDrag(...stretch);
      else this.zoom(...stretch);
    };
    this.svg.onpointerleave = this.svg.onpointercancel = rest;
    this.svg.ondblclick = () => this.zoom(...this.x.domain);
    // A pinch on a touchpad comes as the wheel with Ctrl. The wheel alone scrolls the page.
    this.svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      const at = (pointerOf(event).x - this.xScale.from) / (this.xScale.to - this.xScale.from);
      const factor = Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 100)));
      this.move(at - at * factor, at + (1 - at) * factor);
    }, { passive: false });
  }

  showTip(pointer) {
    const { xScale: x, yScale: y } = this;
    const rows = this.layers.flatMap((layer) => {
      const text = layer.tip?.(x, y, pointer);
      return text ? [element("div", {}, keyOf(layer), text)] : [];
    });
    const position = describePosition(this.x, x, x.invert(pointer.x));
    this.tip.replaceChildren(element("div", {}, position), ...rows);
    this.tip.hidden = false;
    const width = this.tip.offsetWidth;
    const left = pointer.x + 14 + width > this.width ? pointer.x - 14 - width : pointer.x + 14;
    this.tip.style.left = `${Math.max(0, left)}px`;
    this.cursor.setAttribute("d", `M${pointer.x} ${y.from}V${y.to}`);
  }
}
