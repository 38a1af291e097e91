let data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const tips = new WeakMap();

// Children are nodes or plain text. Nothing on this page is ever parsed as markup.
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter((child) => child));
  return element;
}
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function withTip(element, lines) {
  element.dataset.tip = "";
  tips.set(element, lines);
  return element;
}

const number = (value, most = 2, least = 0) =>
  value.toLocaleString("en-US", { maximumFractionDigits: most, minimumFractionDigits: least });
const money = (value) => number(value, 2, 2);
const percent = (share) => `${number(100 * share, 1)}%`;
const shortened = (text, longest) => ([...text].length > longest ? `${[...text].slice(0, longest - 1).join("")}…` : text);
const placeName = (request) => data.locations[request.location].id;
const requestName = (request, stop = request) => (request.id === placeName(stop) ? request.id : `${request.id} · ${placeName(stop)}`);
const stopName = (visit) => (visit.skipped ? "Skip " : visit.pickup ? "Fetch " : "") + requestName(visit.request, visit.stop);
const wordsOf = ({ category, needs }) => [category, needs && `needs ${needs}`].filter(Boolean).join(" · ");
const robotName = (robot) => data.robots[robot].name;

function windowText({ earliest, latest }) {
  if (earliest === null) return latest === null ? "open" : `by ${time(latest)}`;
  return latest === null ? `from ${time(earliest)}` : `${time(earliest)}–${time(latest)}`;
}
const robotColour = (robot) => data.robotColours[robot % data.robotColours.length];

function time(minutes) {
  if (!data.clock) return number(minutes, 1);
  const whole = Math.round(Math.abs(minutes));
  const parts = [Math.floor(whole / 60), whole % 60].map((part) => String(part).padStart(2, "0"));
  return (minutes < 0 ? "-" : "") + parts.join(":");
}
