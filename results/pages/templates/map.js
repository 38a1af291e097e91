const MOST_NAMED_LOCATIONS = 40, MARGIN = 44;

function drawMap(state, unfolded) {
  const width = Math.max(byId("map").clientWidth, 4 * MARGIN);
  const [across, up] = ["x", "y"].map((axis) => {
    const values = data.locations.map((location) => location[axis]);
    const low = Math.min(...values), high = Math.max(...values);
    return { middle: (low + high) / 2, span: high - low || 1 };
  });
  const scale = Math.min((width - 2 * MARGIN) / across.span, Math.min(0.75 * width, 500) / up.span);
  const height = scale * up.span + 56;
  const points = data.locations.map(({ x, y }) => [width / 2 + scale * (x - across.middle), height / 2 - scale * (y - up.middle)]);

  const routes = state.routes.map((visits, robot) => {
    const { depot } = data.robots[robot];
    const places = [depot, ...visits.map(({ stop }) => (stop ? stop.location : depot))];
    const faded = unfolded.size > 0 && !unfolded.has(robot);
    const legs = places.slice(1).map((place, stop) => [places[stop], place]).filter((_, stop) => !("out_at" in visits[stop]));
    const path = (home) => legs.filter((leg) => leg.includes(depot) === home)
      .map(([from, to]) => `M${points[from]}L${points[to]}`).join("");
    const line = svg("g", {
      class: "route", stroke: robotColour(robot), opacity: faded ? 0.08 : 0.8, "stroke-width": unfolded.has(robot) ? 2 : 1.25,
    }, svg("path", { class: "home", d: path(true) }), svg("path", { d: path(false) }));
    return withTip(line, () => [robotName(robot)]);
  });

  const few = points.length <= MOST_NAMED_LOCATIONS;
  const places = points.flatMap(([cx, cy], place) => {
    const name = data.locations[place].id;
    const mark = data.depots.includes(place)
      ? svg("path", { d: `M${cx} ${cy - 8}l8 8l-8 8l-8-8z` })
      : svg("circle", { cx, cy, r: few ? 4 : points.length > 300 ? 1.5 : 2.5 });
    const y = data.depots.includes(place) ? cy + 21 : cy - 11;
    return [withTip(mark, () => [name]), few && svg("text", { class: "place", x: cx, y }, shortened(name, 22))];
  });
  const rejected = state.rejected.map(({ location }) =>
    svg("text", { class: "risk2", x: points[location][0] + 4, y: points[location][1] + 12, "font-size": 15 }, "×"));
  const [cx, cy] = state.decided ? points[state.decided.location] : [];
  const decided = state.decided && svg("circle", { class: "decided", cx, cy, r: 9 });
  byId("map").replaceChildren(svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, routes, places, rejected, decided));
}
