const COST_PARTS = ["Travel", "Lateness", "Robots", "Rejections"];
const MOST_UNFOLDED_AT_FIRST = 25, PLAY_MILLISECONDS = 700;
const lastStep = data.steps.length - 1;
const total = (step) => step.cost.reduce((sum, part) => sum + part);

// Each step lists only the visits that differ from the step before.
function stateAt(index) {
  const routes = [], rejected = [], cancelled = [];
  let periods = { bands: [], rows: [] };
  const requests = (numbers = []) => numbers.map((request) => data.requests[request]);
  for (const step of data.steps.slice(0, index + 1)) {
    for (const [robot, kept, visits] of step.changed) routes[robot] = (routes[robot] ?? []).slice(0, kept).concat(visits);
    rejected.push(...requests(step.rejected));
    cancelled.push(...requests(step.cancelled));
    periods = step.periods ?? periods;
  }
  const named = ([number, departure, arrival, finish, lateness, chance, risk, load, pickup = false, parcels = 0, facts = {}]) => {
    const request = data.requests[number];
    const stranded = "stranded_at" in facts && { location: facts.stranded_at, earliest: null, latest: null };
    const stop = stranded || (pickup ? request.pickup : request);
    return { request, stop, departure, arrival, finish, lateness, chance, risk, load, pickup, parcels, ...facts };
  };
  const step = data.steps[index];
  return {
    out: [], ...step, periods, routes: routes.map((visits) => visits.map(named)),
    rejected, cancelled, waiting: requests(step.waiting), decided: data.requests[step.request],
  };
}

function drawFigures(state) {
  const stops = state.routes.flat(), served = stops.filter((visit) => visit.request && !visit.pickup && !visit.skipped);
  const taken = [...served.map((visit) => visit.request), ...state.waiting, ...state.cancelled];
  const accepted = taken.filter((request) => request.dynamic).length;
  const answered = accepted + state.rejected.length;
  const beside = shown === lastStep && data.beside;
  const lowest = stops.reduce((least, { battery }) => Math.min(least, battery?.level ?? least), Infinity);
  const figures = {
    [data.objective === "simulated" ? "Simulated cost" : "Total cost"]: money(total(state)),
    ...(beside && { [beside.title]: money(beside.total) }),
    Robots: number(state.routes.length),
    "Out of service": state.out.join(", "),
    [byId("order") ? "Requests planned" : "Requests served"]:
      `${number(served.length)} of ${number(served.length + state.rejected.length + state.waiting.length)}`,
    "At risk or late": number(new Set(stops.filter((visit) => visit.request && visit.risk > 0).map((visit) => visit.request)).size),
    "Lowest battery": lowest < Infinity && wholePercent(lowest),
    "New requests accepted": data.requests.some((request) => request.dynamic) && `${number(accepted)} of ${number(answered)}`,
  };
  byId("figures").replaceChildren(...Object.entries(figures).filter(([, value]) => value)
    .map(([title, value]) => html("div", {}, html("dt", {}, title), html("dd", {}, value))));
  // It stays through the replay, so that the player below it does not move.
  Object.assign(byId("difference"), { hidden: !data.beside?.note, textContent: data.beside?.note ?? "" });
}

function drawCost(state) {
  const row = (title, value, bar) => html("tr", {}, html("th", {}, title), html("td", {}, bar), html("td", {}, money(value)));
  const parts = state.cost.map((value, part) =>
    row(COST_PARTS[part], value, html("div", { class: "bar", style: `width: ${(100 * value) / (total(state) || 1)}%` })));
  byId("cost").replaceChildren(...parts, row(data.objective === "simulated" ? "Total, simulated" : "Total", total(state)));
}

const tableRow = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));

function drawService() {
  byId("service").hidden = !data.service;
  if (!data.service) return;
  const [header, ...rows] = data.service, capitalised = (title) => title[0].toUpperCase() + title.slice(1);
  byId("service").querySelector("table")
    .replaceChildren(tableRow("th", header.map(capitalised)), ...rows.map((cells) => tableRow("td", cells)));
}

function drawPeriods({ periods: { rows } }) {
  byId("periods").hidden = byId("slowed").hidden = !rows.length;
  byId("periods").querySelector("table")
    .replaceChildren(tableRow("th", ["Period", "When", "Effect"]), ...rows.map((cells) => tableRow("td", cells)));
}

function drawRejected(state) {
  const hasWords = data.requests.some(wordsOf);
  const rows = ["waiting", "rejected", "cancelled"].flatMap((fate) => state[fate].map((request) =>
    tableRow("td", [
      request.id, fate, placeName(request), request.dynamic ? time(request.release) : "the start", windowText(request),
      ...(hasWords ? [wordsOf(request)] : []),
    ])));
  byId("rejected").replaceChildren(rows.length
    ? html("table", {}, tableRow("th", ["Request", "Is", "Location", "Came at", "Window", ...(hasWords ? ["Category and needs"] : [])]), rows)
    : html("p", { class: "muted" }, "None."));
}

function drawDecision(state, index) {
  byId("slider").value = index;
  byId("counter").textContent = `${index} of ${lastStep}`;
  const request = state.decided;
  if (!request) return byId("decision").replaceChildren(state.title);
  const robot = state.routes.findIndex((visits) => visits?.some((visit) => visit.request === request));
  const others = state.changed.filter(([changed]) => changed !== robot).length;
  const extra = total(state) - total(data.steps[index - 1]);
  byId("decision").replaceChildren(
    html("b", {}, `At ${time(state.time)}`), ", request ", html("bdi", {}, requestName(request)),
    ` (${request.priority} priority, window ${windowText(request)}${wordsOf(request) && `; ${wordsOf(request)}`}) `,
    html("b", {}, state.waiting.includes(request) ? "waits for a robot" : robot < 0 ? "is rejected" : `goes to ${robotName(robot).replace(/^Robot (?=\d+$)/, "robot ")}`),
    others ? `; ${others} other ${others > 1 ? "routes change" : "route changes"}` : "",
    `. Cost ${extra < 0 ? "−" : "+"}${money(Math.abs(extra))}.`);
}

let shown = lastStep, playing = null;
const robots = () => [...data.robots.keys()];
const unfolded = new Set(data.requests.length <= MOST_UNFOLDED_AT_FIRST ? robots() : []);

function show(index = shown) {
  shown = Math.min(Math.max(index, 0), lastStep);
  const state = stateAt(shown);
  drawFigures(state);
  drawTimeline(state, unfolded, toggle);
  drawCost(state);
  drawService();
  drawRejected(state);
  drawPeriods(state);
  if (byId("map")) drawMap(state, unfolded);
  if (lastStep) drawDecision(state, shown);
  byId("unfold").textContent = unfolded.size ? "Fold all" : "Show every stop";
}

function toggle(robot) {
  if (!unfolded.delete(robot)) unfolded.add(robot);
  show();
  byId(`robot-${robot}`).focus({ preventScroll: true });
}

function play(on) {
  clearInterval(playing);
  playing = on ? setInterval(() => (shown < lastStep ? show(shown + 1) : play(false)), PLAY_MILLISECONDS) : null;
  byId("play").textContent = on ? "Pause" : "Play";
  if (on && shown === lastStep) show(0);
}

if (lastStep) {
  const goTo = (index) => { play(false); show(index); };
  byId("slider").oninput = (event) => goTo(Number(event.target.value));
  byId("back").onclick = () => goTo(shown - 1);
  byId("forward").onclick = () => goTo(shown + 1);
  byId("play").onclick = () => play(playing === null);
}
byId("unfold").onclick = () => {
  if (unfolded.size) unfolded.clear();
  else robots().forEach((robot) => unfolded.add(robot));
  show();
};
addEventListener("resize", () => show());
addEventListener("pointermove", ({ target, clientX, clientY }) => {
  const tip = byId("tip"), lines = tips.get(target.closest?.("[data-tip]"));
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines().map((line) => html("div", {}, line)));
  tip.style.left = `${Math.max(0, Math.min(clientX + 14, innerWidth - 360))}px`;
  tip.style.top = `${Math.min(clientY + 18, innerHeight - tip.offsetHeight - 8)}px`;
});
show();
