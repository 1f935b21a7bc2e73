// Elements, colours, and numbers and times as text. Text only ever enters the page as text nodes.

function element(name, properties = {}, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

function shape(name, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(key, value);
  }
  node.append(...children);
  return node;
}

// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
const COLOURS = {
  black: "#222222", blue: "#0072b2", orange: "#e69f00", green: "#009e73",
  purple: "#cc79a7", sky: "#56b4e9", vermilion: "#d55e00", grey: "#8b949e",
};
// Dashes tell lines apart in grey print, and let one line show through another.
const DASHES = [undefined, "7 3", "2 2", "9 3 2 3", "4 4", "12 4", "1 3"];

/** The look of each device. The `standard` ones keep theirs, and the others take what is free. */
function deviceStyles(names, standard) {
  const others = names.filter((name) => !standard.includes(name));
  const order = standard.map((name) => (names.includes(name) ? name : others.shift()));
  order.push(...others);
  const colours = Object.values(COLOURS);
  return (name) => {
    const index = Math.max(0, order.indexOf(name));
    return { colour: colours[index % colours.length], dash: DASHES[index % DASHES.length] };
  };
}

function fixed(value, decimals) {
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) !== 0 ? `−${digits}` : digits;
}

function signed(value, decimals) {
  return (value > 0 ? "+" : "") + fixed(value, decimals);
}

function duration(seconds) {
  const size = Math.abs(seconds);
  if (size < 120) return `${size.toFixed(size < 10 ? 2 : 1)} s`;
  if (size < 7200) return `${(size / 60).toFixed(1)} min`;
  return size < 172800 ? `${(size / 3600).toFixed(1)} h` : `${(size / 86400).toFixed(1)} days`;
}

/** Minutes ahead of UTC at `time`. A zone is a list of [Unix seconds, minutes from then on]. */
function zoneMinutes(zone, time) {
  return (zone.findLast(([from]) => from <= time) ?? zone[0] ?? [0, 0])[1];
}

/** RFC 3339, to the millisecond. */
function timestamp(zone, time) {
  const minutes = zoneMinutes(zone, time);
  const local = new Date(Math.round((time + 60 * minutes) * 1000)).toISOString().slice(0, -1);
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const size = Math.abs(minutes);
  return `${local}${minutes < 0 ? "-" : "+"}${two(size / 60)}:${two(size % 60)}`;
}

/** The time of day, with as many digits as moments `step` seconds apart need. */
function timeOfDay(zone, time, step) {
  const end = step >= 60 ? 16 : step >= 1 ? 19 : step >= 0.1 ? 21 : 23;
  return timestamp(zone, time).slice(11, end);
}

/** A TOML basic string. Half of a surrogate pair cannot be saved as UTF-8, and is replaced. */
function tomlString(text) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const escaped = text
    .replace(/["\\]/g, "\\$&")
    // oxlint-disable-next-line no-control-regex -- TOML takes no control character unescaped.
    .replace(/[\u0000-\u001f\u007f-\u00a0\u2028\u2029]/g, escape)
    .replace(/\p{Surrogate}/gu, "\ufffd");
  return `"${escaped}"`;
}
