// Reads the whole-day traces, which come at one character per value: see docs/report.md.

const LEVELS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/** Activity in m/s², from its level. */
const activityOf = (level) => 10 ** (3.5 * level - 2);

/** The times of an overview in seconds since its start, and its levels from 0 to 1, NaN in gaps. */
function decodeOverview({ runs, period_s }) {
  const [xs, channels] = [[], [[], [], [], []]];
  for (const { start, activity, gravity } of runs) {
    for (let index = 0; index <= activity.length; index++) {
      xs.push(start - runs[0].start + (index + 0.5) * period_s);
      [activity, ...gravity].forEach((text, channel) => {
        const level = LEVELS.indexOf(text[index] ?? ".");
        channels[channel].push(level < 0 ? NaN : level / 63);
      });
    }
  }
  return [xs, channels];
}

/** A sensor that is carried about passes this, in m/s², and one on a seated person does not. */
const MOVING = 0.5;
const MOVING_BIN = 10;

/** The stretches in which a trace mostly moves, in seconds since the day's first sample. */
function movingStretches({ overview, ends }) {
  const [xs, [activity]] = decodeOverview(overview);
  const onDay = (time) => ends.map(([own, common]) => interpolate(own, common, time)).find(Number.isFinite);
  const [stretches, origin] = [[], overview.runs[0].start];
  for (let first = 0; first < xs.length; first += MOVING_BIN) {
    const bin = activity.slice(first, first + MOVING_BIN);
    const from = onDay(origin + xs[first]);
    const isMoving = bin.filter((level) => activityOf(level) > MOVING).length > MOVING_BIN / 2;
    if (!isMoving || from === undefined || bin.includes(NaN)) continue;
    const [last, to] = [stretches.at(-1), from + MOVING_BIN * overview.period_s];
    if (last && Math.abs(from - last.to) < 1) last.to = to;
    else stretches.push({ from, to });
  }
  return stretches;
}
