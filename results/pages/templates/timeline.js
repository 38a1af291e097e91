const TOP = 40, ROW = 20, WINDOW_ROWS = 8, RIGHT = 104, WORDS = 210, LEVELS = 56;
const hasBattery = (visits) => visits.length > 0 && "battery" in visits[0];

function loadText({ request, pickup, load, parcels }) {
  if (!request.pickup) return `Delivers ${number(request.demand)}, with ${number(load)} left`;
  const parcel = pickup ? `Fetches a parcel for ${placeName(request)}` : `Delivers a parcel from ${placeName(request.pickup)}`;
  return `${parcel}; parcels on board after: ${number(parcels)}`;
}

function visitTip(visit, robot) {
  const { request } = visit;
  return [
    stopName(visit),
    wordsOf(request),
    `${robotName(robot)} arrives at ${time(visit.arrival)}; window ${windowText(visit.stop)}`,
    `On time ${percent(visit.chance)}; expected lateness ${number(visit.lateness)}`,
    visit.skipped ? "Nothing is done: it was cancelled, or the robot broke down" : loadText(visit),
    ...("done_at" in visit ? [`Reported done at ${time(visit.done_at)}`] : "overdue_at" in visit ? ["Its report is overdue"] : []),
    ...siteLines(visit),
    request.dynamic ? `Came at ${time(request.release)}, ${request.priority} priority` : "Known at the start",
  ].filter(Boolean);
}

function drawTimeline(state, unfolded, toggle) {
  const width = Math.max(byId("timeline").clientWidth, 720);
  const left = unfolded.size ? 190 + (data.requests.some(wordsOf) ? WORDS : 0) : 96, hasLevels = state.routes.some(hasBattery);
  const right = width - (unfolded.size ? RIGHT + (hasLevels ? LEVELS : 0) : 8);
  const { begin, end, ticks } = data.axis;
  const x = (at) => left + ((right - left) * (Math.min(Math.max(at, begin), end) - begin)) / (end - begin);
  const bar = (kind, from, to, middle, height, least = 0) =>
    svg("rect", { class: kind, x: x(from), y: middle - height / 2, width: Math.max(x(to) - x(from), least), height, rx: 1 });
  const label = (at, middle, text, attributes = {}) => svg("text", { x: at, y: middle + 4, ...attributes }, text);
  const ring = (from, to, middle, height) =>
    svg("rect", { class: "decided", x: x(from) - 4, y: middle - height / 2, width: x(to) - x(from) + 8, height, rx: 4 });

  function drawVisit(visit, robot, middle, windowMiddle, windowHeight, isLast) {
    const { request, departure, arrival, finish } = visit;
    const reached = "duration" in visit ? Math.min(arrival, departure + visit.duration) : arrival;
    const leg = bar(isSlowed(visit) ? "leg slowed" : "leg", departure, reached, middle, 3);
    if ("out_at" in visit) {
      const isBack = "done_at" in visit;
      return withTip(bar("out", departure, isBack ? arrival : end, middle, 8, 2), () =>
        [`Out of service from ${time(departure)}${isBack ? ` to ${time(visit.done_at)}` : ""}`]);
    }
    if (!request) {
      const mark = !isLast && svg("path", { d: `M${x(arrival)} ${middle - 5}l5 5l-5 5l-5-5z` });
      const { end } = data.robots[robot], isDue = isLast && end !== null;
      const due = isDue && end <= data.axis.end && svg("g", { class: "due" }, bar(`risk${visit.risk}`, end, end, middle, 12, 2));
      const charging = !isLast && visit.charging && bar("charging", visit.charging.start, visit.charging.end, middle, 8, 1);
      return withTip(svg("g", {}, leg, charging, mark, due), () => [
        `${isLast ? "Back" : "Reloads"} at ${time(arrival)}`,
        ...siteLines(visit),
        ...(isDue ? [`Due back by ${time(end)}; on time ${percent(visit.chance)}`] : []),
      ]);
    }
    const inOwnRow = windowMiddle === middle, height = inOwnRow ? 12 : 16;
    const { earliest, latest } = visit.stop;
    const stop = svg("g", { class: "stop" },
      (earliest ?? latest) !== null && bar("window", earliest ?? begin, latest ?? end, windowMiddle, windowHeight, 1),
      leg,
      !inOwnRow && bar("", arrival, arrival, windowMiddle, windowHeight, 1.5),
      bar(visit.skipped ? "skipped" : `service risk${visit.risk}${"done_at" in visit ? " done" : ""}`, arrival, finish, middle, height, 2),
      visit.pickup && svg("path", { class: "pickup", d: `M${x((arrival + finish) / 2)} ${middle - 4}l4 7h-8z` }),
      request.dynamic && svg("path", { d: `M${x((arrival + finish) / 2) - 3} ${middle - height / 2 - 5}h6l-3 4z` }),
      request === state.decided && ring(arrival, finish, middle, height + 8));
    return withTip(stop, () => visitTip(visit, robot));
  }

  const lanes = [];
  const { bands } = state.periods, bandRows = Math.max(0, ...bands.map(({ row }) => row + 1));
  let y = TOP + (bandRows && 4 + BAND_ROW * bandRows);
  const newLane = (...children) => lanes.push(svg("g", {}, svg("line", { class: "rule", x1: 0, x2: width, y1: y, y2: y }), ...children));
  const pitch = state.routes.length > 15 ? 3 : 4;
  state.routes.forEach((visits, robot) => {
    const open = unfolded.has(robot), room = hasBattery(visits) ? BATTERY_HEIGHT + 2 : 0, middle = y + 20 + room;
    const name = label(0, middle, `${open ? "▾" : "▸"} ${shortened(robotName(robot), unfolded.size ? 24 : 11)}`, {
      class: "robot", fill: robotColour(robot), tabindex: 0, role: "button", "aria-expanded": open, id: `robot-${robot}`,
    });
    const { skills } = data.robots[robot];
    const skillsLabel = skills && withTip(
      open ? label(190, middle, shortened(`skills: ${skills}`, 80), { class: "muted" })
        : label(10, middle + 16, shortened(skills, unfolded.size ? 28 : 14), { class: "muted" }),
      () => [robotName(robot), `Skills: ${skills}`]);
    name.onclick = () => toggle(robot);
    name.onkeydown = (event) => event.key === "Enter" && toggle(robot);
    let served = 0;
    const parts = visits.flatMap((visit, stop) => {
      const isLast = stop === visits.length - 1 || "out_at" in visits[stop + 1];
      if (!open) {
        const windowMiddle = middle + 13 + pitch * ((visit.request ? served++ : 0) % WINDOW_ROWS);
        return drawVisit(visit, robot, middle, windowMiddle, pitch - 1, isLast);
      }
      const row = middle + ROW * (stop + 1), { request } = visit;
      return [
        drawVisit(visit, robot, row, row, 12, isLast),
        request
          ? withTip(label(14, row, shortened(stopName(visit), 25)), () => visitTip(visit, robot))
          : label(14, row, "out_at" in visit ? "out of service" : isLast ? "back" : visit.charging ? `charge to ${wholePercent(visit.charging.level)}` : "reload", { class: "muted" }),
        request && wordsOf(request) &&
          withTip(label(190, row, shortened(wordsOf(request), 34), { class: "muted" }), () => visitTip(visit, robot)),
        visit.battery && label(width - RIGHT, row, wholePercent(visit.battery.level), { "text-anchor": "end", class: visit.battery.flat ? "flat" : "muted" }),
        label(width - 54, row, time(visit.arrival), { "text-anchor": "end" }),
        request && label(width, row, "done_at" in visit ? "done" : visit.skipped ? "" : percent(visit.chance), { "text-anchor": "end", class: "muted" }),
      ];
    });
    const titles = open ? [...(room ? [[width - RIGHT, "battery"]] : []), [width - 54, "arrival"], [width, "on time"]] : [];
    const battery = room && drawBattery(visits, robot, x, middle - 15);
    // Later stops go underneath, so that a leg does not cover the reload before it.
    newLane(name, battery, skillsLabel, open ? parts : parts.reverse(), titles.map(([at, text]) => label(at, middle, text, { "text-anchor": "end", class: "muted" })));
    y += room + (open ? 36 + ROW * visits.length : 38 + pitch * WINDOW_ROWS);
  });

  if (state.rejected.length) {
    const marks = state.rejected.map((request, index) => {
      const row = y + 16 + 8 * (index % 4);
      const mark = svg("g", { class: "stop" },
        bar("window", request.earliest, request.latest, row, 3, 1),
        label(x(request.release), row, "×", { class: "risk2", "text-anchor": "middle", "font-size": 15 }),
        request === state.decided && ring(request.release, request.release, row, 14));
      return withTip(mark, () => [requestName(request), `Rejected at ${time(request.release)}; window ${windowText(request)}`, wordsOf(request)].filter(Boolean));
    });
    newLane(label(0, y + 20, "Rejected", { class: "muted" }), marks);
    y += 52;
  }

  const grid = ticks.flatMap(([at, text]) => [
    svg("line", { class: "rule", x1: x(at), x2: x(at), y1: TOP - 4, y2: y }),
    [TOP - 14, y + 10].map((row) => label(x(at), row, text, { class: "muted", "text-anchor": "middle" })),
  ].flat());
  const now = state.time === undefined ? [] : [
    svg("line", { class: "now", x1: x(state.time), x2: x(state.time), y1: TOP - 6, y2: y }),
    label(Math.min(x(state.time), width - 36), 8, `now ${time(state.time)}`, { class: "accent", "text-anchor": "middle" }),
  ];
  const height = y + 22;
  byId("timeline").replaceChildren(svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, grid, drawBands(bands, x, TOP, y), now, lanes));
}
