// Each sensor's whole day on its own clock, and the TOML that a drag or a sign-off makes.

/** A window much longer than a rotation holds other movement, which spoils the match. */
const LONGEST_WINDOW_S = 60;
const SHORTEST_WINDOW_S = 3;

/** Clocks that were set by hand are off by less than this. */
const NEAR_S = 900;

/**
 * Keeps `#<name>-toml` showing the override that `fields()` gives, with the reason as typed, and
 * then the `lastLines`. Its kind is `name`, unless the fields have one.
 */
function overrideForm(name, fields, lastLines = "") {
  const [reason, output] = ["reason", "toml"].map((part) => document.getElementById(`${name}-${part}`));
  const update = () => {
    const entries = Object.entries({ kind: name, ...fields(), reason: reason.value.trim() });
    const lines = entries.filter(([, value]) => value !== null)
      .map(([key, value]) => `${key} = ${typeof value === "number" ? value : tomlString(value)}`);
    const hasReason = reason.value.trim() !== "";
    output.textContent = hasReason ? `[[override]]\n${lines.join("\n")}\n${lastLines}` : "Give a reason.";
    output.nextElementSibling.disabled = !hasReason;
  };
  reason.oninput = update;
  return update;
}

/** The sign-off of the day as it now is. Its time is that at which it was last shown or copied. */
function signOffForm(day) {
  const name = document.getElementById("reviewed-by");
  const fields = () => ({ patient: day.patient, day: day.date, by: name.value.trim() || null, at: now() });
  const update = overrideForm("reviewed", fields, day.sign_off_keys);
  name.oninput = update;
  // The capturing listener runs before the click reaches the button that copies.
  document.getElementById("accept").addEventListener("click", ({ target }) => {
    if (target.dataset.copy) update();
  }, { capture: true });
  update();
}

/** The present time to the second, in the reader's own zone. */
function now() {
  const time = new Date();
  return timestamp([[0, -time.getTimezoneOffset()]], time.getTime() / 1000).replace(/\.\d+/, "");
}

/** Offers to leave out each recording that could not be synchronised. */
function excludeForm(day) {
  if (!day.strays.length) return;
  const choice = document.getElementById("exclude-recording");
  choice.append(...day.strays.map(({ recording, part }) => new Option(partName(recording, part))));
  choice.onchange = overrideForm("exclude", () => {
    const { recording, part } = day.strays[choice.selectedIndex];
    return { patient: day.patient, recording, part };
  });
  choice.onchange();
  document.getElementById("exclude").hidden = false;
}

/** Offers to reject one `jump` of a recording's `clock`. */
function jumpForm(parent, day, { recording, part }, { at, size_s, kind, own }, name) {
  const when = timestamp(day.zone, day.span.start + at).slice(11, 19);
  const copy = element("button", { type: "button" }, "Copy");
  copy.dataset.copy = `${name}-toml`;
  const reason = element("input", { id: `${name}-reason`, value: "The movement shows no jump in the day report." });
  parent.append(element("details", { className: "screen reject-jump" },
    element("summary", {}, `Reject the jump at ${when} (${duration(size_s)} ${kind === "clock_step" ? "clock step" : size_s > 0 ? "lost" : "repeated"})`),
    element("p", {}, "If it did not happen, add this to the study's overrides.toml, and run Instep again."),
    element("label", {}, "Reason ", reason),
    element("div", { className: "copyable" }, element("pre", { id: `${name}-toml` }), copy)));
  const fields = { kind: "no_jump", patient: day.patient, recording, part, at: timestamp(own.zone, own.time) };
  overrideForm(name, () => fields)();
}

function partName(recording, part) {
  return part === null ? recording : `${recording}, part ${part}`;
}

function overviewLines(overview) {
  const [xs, [activity, ...gravity]] = decodeOverview(overview);
  const colours = [COLOURS.blue, COLOURS.orange, COLOURS.green];
  return {
    length: xs.at(-1) - overview.period_s / 2,
    gravity: gravity.map((levels, axis) => lineLayer(xs, levels.map((level) => 2 * level - 1), {
      name: `gravity along ${"xyz"[axis]}`, colour: colours[axis], width: 1.1, say: (share) => fixed(share, 2),
    })),
    activity: lineLayer(xs, activity.map(activityOf), {
      name: "activity", colour: "#566270", width: 0.8, say: (spread) => `${spread.toPrecision(2)} m/s²`,
    }),
  };
}

function overviewsPanel(parent, day) {
  if (!day.overviews.length) {
    parent.append(element("p", { className: "callout note" }, "No recording of this day has acceleration."));
    document.getElementById("mark").hidden = true;
    return;
  }
  let fields;
  const update = overrideForm("rotation", () => fields);
  const windows = [];
  const traces = day.overviews.map(({ recording, part, zone, overview, ends, is_placed }) => {
    const origin = overview.runs[0].start;
    const { length, gravity, activity } = overviewLines(overview);
    const heading = element("h4", {}, `${overview.device} `, element("span", { className: "quiet path" },
      `${partName(recording, part)} · from ${timestamp(zone, origin).slice(0, 16).replace("T", " ")} `));
    heading.dataset.device = overview.device;
    if (!is_placed) heading.append(element("span", { className: "badge not_synchronised" }, "✗ not synchronised"));
    const trace = parent.appendChild(element("div", { className: "trace together" }, heading));
    trace.dataset.recording = recording;

    const found = is_placed ? matchedRotations(day, overview, ends) : [];
    const [marked, group] = [[], []];
    windows.push({ marked, group });
    const shading = [
      boxesLayer(found, { name: "matched rotation", colour: "#f0e442", opacity: 0.55, leastWidth: 5 }),
      boxesLayer(marked, { colour: COLOURS.purple, opacity: 0.3, leastWidth: 3 }),
    ];
    const mark = (from, to) => {
      for (const other of windows) if (other.marked.pop()) other.group.forEach((plot) => plot.draw());
      marked.push({ from, to, text: "your window" });
      const [start, end] = [from, to].map((time) => timestamp(zone, origin + time));
      fields = { patient: day.patient, recording, part, from: start, to: end };
      update();
      document.getElementById("rotation-form").hidden = false;
      document.getElementById("rotation-hint").textContent = windowHint(overview.device, to - from);
      trace.after(document.getElementById("mark"));
      const margin = to - from > LONGEST_WINDOW_S ? (to - from) / 20 : to - from;
      group[0].zoom(from - margin, to + margin);
    };
    const x = { domain: overviewDomain(day.span, origin, length), zone, origin, label: "Time on its own clock" };
    const shared = { group, onDrag: mark };
    new Plot(trace, {
      ...shared, title: `Direction of gravity on ${overview.device}`, height: 84, layers: [...shading, ...gravity],
      x: { ...x, bare: true }, y: { domain: [-1.15, 1.15], label: "Gravity (g)" },
      tools: [["Mark this view", "Mark all that is in view as the rotation", () => mark(...group[0].view)]],
    });
    new Plot(trace, {
      ...shared, title: `Activity of ${overview.device}`, height: 86, layers: [...shading, activity],
      x, y: { domain: [0.008, 40], log: true, label: "m/s²", ticks: [[0.1, "0.1"], [10, "10"]] },
    }).root.querySelector(".tools").remove();
    return [...gravity, activity, ...(found.length ? shading : [])];
  });
  parent.prepend(legendOf(traces.flat()));
}

/** The day's rotations in which a trace's device took part, in seconds since its start. */
function matchedRotations(day, { device, runs }, ends) {
  const own = (time) => ends.map(([own, common]) => interpolate(common, own, time - day.span.start))
    .find(Number.isFinite) - runs[0].start;
  return day.rotations.filter(({ excerpt }) => excerpt.traces.some((trace) => trace.device === device))
    .map(({ span }) => ({ from: own(span.start), to: own(span.end), text: "a matched rotation" }))
    .filter(({ from, to }) => from < to);
}

/** Traces that fill most of the day share its axis, so that they can be compared. */
function overviewDomain(span, origin, length) {
  const [start, end] = [span.start - origin, span.end - origin];
  const isAboutRight = start < NEAR_S && end > length - NEAR_S;
  return isAboutRight && length > (end - start) / 2 ? [Math.min(start, 0), Math.max(end, length)] : [0, length];
}

function windowHint(device, seconds) {
  const marked = `You marked ${duration(seconds)} of ${device}.`;
  if (seconds > LONGEST_WINDOW_S) return `${marked} A rotation takes some 15 s, so drag again to narrow it.`;
  if (seconds < SHORTEST_WINDOW_S) return `${marked} That is too short to match: take in the whole rotation.`;
  return `${marked} Add this to the study's overrides.toml, and run Instep again.`;
}
