// One recording's clock against the time of day: the whole offset, and the evidence about the fit.

/** Beyond this an offset is drawn less its whole seconds at the start, to keep the labels short. */
const LARGEST_PLAIN_OFFSET_S = 1000;

function clockPanel(parent, day, index) {
  const clock = day.clocks[index];
  if (!clock.pieces.length) return;
  const start = clock.pieces[0][0][1];
  const base = Math.abs(start) > LARGEST_PLAIN_OFFSET_S ? Math.round(start) : 0;
  const pieces = clock.pieces.map((knots) => ({
    xs: knots.map(([time]) => time),
    offsets: knots.map(([, offset]) => offset - base),
    bounds: knots.map(([, , bound]) => bound),
  }));
  const fitAt = (time) =>
    pieces.map(({ xs, offsets }) => interpolate(xs, offsets, time)).find(Number.isFinite);

  // `centre` gives the fit's height in a piece, and `perSecond` turns seconds into the plot's unit.
  const layersOf = (centre, dotAt, perSecond, say) => [
    boxesLayer(
      clock.jumps.map(({ from, to, size_s, kind }) => ({ from, to: to + (kind === "loss" ? size_s : 0), text: "the jump lies in here" })),
      { name: clock.jumps.length ? "where a jump lies" : "", colour: COLOURS.vermilion, opacity: 0.14, leastWidth: 2 },
    ),
    ...pieces.filter(({ bounds }) => !bounds.includes(null)).map((piece) => {
      const edge = (side) => centre(piece).map((y, knot) => y + side * perSecond * piece.bounds[knot]);
      const style = { name: "95% bound", colour: COLOURS.grey, say: (half) => `± ${fixed((half * 1000) / perSecond, 0)} ms` };
      return bandLayer(piece.xs, edge(-1), edge(1), style);
    }),
    ...clock.evidence.map(({ partner, points }) => dotsLayer(
      points.map(([time, residual, strength]) => [time, dotAt(time, residual), residual, strength])
        .filter(([, y]) => Number.isFinite(y)),
      {
        name: `movement against ${partner}`, colour: day.styleOf(partner).colour,
        say: ([, , residual, strength]) => `against ${partner}: ${signed(residual, 0)} ms from the fit, strength ${strength}`,
      },
    )),
    ...pieces.map((piece) => lineLayer(piece.xs, centre(piece), { name: "fitted clock", colour: COLOURS.vermilion, say })),
    dotsLayer(clock.rotations.map((time) => [time, dotAt(time, 0)]).filter(([time]) => Number.isFinite(fitAt(time))), {
      name: clock.rotations.some((time) => Number.isFinite(fitAt(time))) ? "rotation" : "",
      colour: COLOURS.black, hollow: true, radius: 4, opacity: 1, say: () => "a shared rotation",
    }),
  ];
  const whole = layersOf(({ offsets }) => offsets, (time, ms) => fitAt(time) + ms / 1000, 1,
    (offset) => `${signed(offset + base, 3)} s`);
  const residual = layersOf(({ xs }) => xs.map(() => 0), (_, ms) => ms, 1000);
  const jumps = clock.jumps.map(({ at, size_s, kind }) => ({
    at,
    text: kind === "clock_step"
      ? `clock stepped ${size_s > 0 ? "back" : "ahead"} ${duration(size_s)}`
      : `${duration(size_s)} ${size_s > 0 ? "lost" : "repeated"}`,
  }));
  whole.push(marksLayer(jumps, { colour: COLOURS.vermilion }));

  const [columns, group] = [parent.appendChild(element("div", { className: "columns" })), []];
  for (const [title, layers, y] of [
    [base ? `Offset, counted from ${signed(base, 0)} s` : "Offset", whole, { label: "Offset (s)", least: 0.1 }],
    ["Evidence about the fit", residual, { label: "Lag from the fit (ms)", least: 80, centred: true }],
  ]) {
    new Plot(titledColumn(columns, title), { title, height: 180, left: 56, x: dayAxis(day), y, layers, group });
  }
  parent.append(legendOf(whole));
  clock.jumps.forEach((jump, number) => jump.own && jumpForm(parent, day, clock, jump, `jump-${index}-${number}`));
}
