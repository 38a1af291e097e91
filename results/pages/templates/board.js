const POLL_MILLISECONDS = 1000;
const form = byId("order");
let stepsSeen = -1, clock = data.steps[0].time;

async function refresh() {
  try {
    const response = await fetch(new URL(`board?after=${stepsSeen}`, location.origin + location.pathname));
    if (!response.ok) throw new Error(response.statusText);
    const news = await response.json();
    if (news.steps < stepsSeen && !news.data) return;
    const hasMoved = time(news.time) !== time(clock);
    [stepsSeen, clock] = [news.steps, news.time];
    if (news.data) data = news.data;
    data.steps[0].time = clock;
    if (news.data || hasMoved) show();
    byId("status").textContent = `Live · ${time(clock)}`;
    byId("status").className = "live";
  } catch {
    byId("status").textContent = `No answer from the server since ${time(clock)}`;
    byId("status").className = "stale";
  }
}

// A clock time is the one nearest to now, so that a night shift needs no dates.
function minutesOf(field) {
  const text = form.elements[field].value;
  if (!text) return null;
  if (!data.clock) return Number(text);
  const [hours, minutes] = text.split(":").map(Number), sinceMidnight = 60 * hours + minutes;
  return sinceMidnight + 1440 * Math.max(0, Math.round((clock - sinceMidnight - 240) / 1440));
}

function order() {
  const value = (field) => form.elements[field].value, latest = minutesOf("latest");
  const chosen = new FormData(form), robot = chosen.get("robot");
  const skills = chosen.getAll("needs").map((index) => data.skills[index]);
  return {
    id: value("name"),
    location: data.locationIds[value("location")],
    demand: Number(value("demand")),
    // The same form must make the same request, so that sending it twice orders once.
    earliest: minutesOf("earliest") ?? Math.min(data.start, latest),
    latest,
    service: Number(value("service")),
    priority: value("priority"),
    pickup: value("from") ? { location: data.locationIds[value("from")] } : null,
    needs: robot ? [...skills, data.robotIds[robot]] : skills,
    category: chosen.get("category")?.trim() || null,
  };
}

function answerText(answer) {
  if (!answer.accepted) return `${answer.request} is rejected.`;
  if (answer.robot === null) return `${answer.request} is accepted, and waits for a robot.`;
  const robot = typeof answer.robot === "number" ? `Robot ${answer.robot}` : answer.robot;
  return `${robot} brings ${answer.request} at ${time(answer.arrival)}; on time ${percent(answer.chance_on_time)}.`;
}

form.onsubmit = async (event) => {
  event.preventDefault();
  const tell = (text, kind) => Object.assign(byId("answer"), { textContent: text, className: kind });
  try {
    const response = await fetch(new URL("requests", location.origin + location.pathname), {
      method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(order()),
    });
    const answer = await response.json();
    if (!response.ok) return tell(`Not placed: ${answer.detail}`, "stale");
    tell(answerText(answer), answer.accepted ? "" : "stale");
    form.elements.name.value = "";
    await refresh();
  } catch {
    tell("No answer from the server. Send it again: it will not be placed twice.", "stale");
  }
};

(async function poll() {
  await refresh();
  setTimeout(poll, POLL_MILLISECONDS);
})();
