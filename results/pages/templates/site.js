const BAND_ROW = 18, BATTERY_HEIGHT = 24, LETTER = 6.2;
const wholePercent = (share) => `${Math.round(100 * share)}%`;
const minutes = (duration) => `${number(duration, 1)}${data.clock ? " min" : ""}`;
const isSlowed = (visit) => visit.duration > visit.travel;

function siteLines(visit) {
  const { battery, charging } = visit;
  return [
    "duration" in visit && `The way here takes ${minutes(visit.duration)}, and ordinarily ${minutes(visit.travel)}`,
    battery && `Battery ${wholePercent(battery.level)} ${visit.request ? "when done" : "on arriving"}` +
      ("level" in visit ? ", as reported" : "") + (battery.flat ? ": it runs flat" : ""),
    charging && `Charges to ${wholePercent(charging.level)} by ${time(charging.end)}`,
  ].filter(Boolean);
}

// A bar with its name for each period, from `top` down. Its tint goes on over the lanes.
function drawBands(bands, x, top, bottom) {
  return bands.map(({ start, end, row, kind, label, lines }) => {
    const y = top + 3 + BAND_ROW * row, width = Math.max(x(end) - x(start), 1), room = Math.floor((width - 6) / LETTER);
    const head = svg("g", {},
      svg("rect", { class: "head", x: x(start), y, width, height: BAND_ROW - 2, rx: 2 }),
      room > 2 && svg("text", { x: x(start) + 4, y: y + 12, "font-size": 11 }, shortened(label, room)));
    const tint = svg("rect", { class: "tint", x: x(start), y, width, height: bottom - y });
    return svg("g", { class: `band ${kind}` }, tint, withTip(head, () => lines));
  });
}

// The level as a curve that stands on `base`, with its lowest point named.
function drawBattery(visits, robot, x, base) {
  const points = visits.flatMap(({ request, departure, arrival, finish, battery, charging }) => [
    [departure, battery.leaving], [request ? finish : arrival, battery.level], ...(charging ? [[charging.end, charging.level]] : []),
  ]);
  // Beyond the axis x stands still, so the last charge is cut where it leaves it.
  const [[since, from], [until, to]] = points.slice(-2), { end } = data.axis;
  if (since < end && until > end) points.splice(-1, 1, [end, from + ((to - from) * (end - since)) / (until - since)]);
  const y = (share) => base - BATTERY_HEIGHT * Math.max(share, 0);
  const line = points.map(([at, share]) => `${x(at)} ${y(share)}`).join("L");
  const [when, lowest] = points.reduce((low, point) => (point[1] < low[1] ? point : low));
  const isFlat = visits.some(({ battery }) => battery.flat);
  const curve = svg("g", { class: isFlat ? "battery flat" : "battery" },
    svg("path", { class: "area", d: `M${x(points[0][0])} ${base}L${line}V${base}z` }),
    svg("path", { class: "line", d: `M${line}` }),
    svg("circle", { cx: x(when), cy: y(lowest), r: 2.5 }),
    svg("text", { x: x(when), y: Math.max(y(lowest) - 6, base - BATTERY_HEIGHT + 2), "font-size": 10, "text-anchor": "middle" }, wholePercent(lowest)));
  return withTip(curve, () => [`${robotName(robot)}: battery`, `${isFlat ? "Runs flat" : "Lowest"}: ${wholePercent(lowest)} at ${time(when)}`]);
}
