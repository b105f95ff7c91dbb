// The page: which plotter and which tab are in sight. Both are kept in the address.

import { RETRY_MS, call, follow, keepToken } from "./api.js";
import { Desk } from "./desk.js";
import { $, keepChildren, make, setText } from "./dom.js";
import { Draft } from "./draft.js";
import { Viewer, ZOOM_STEP } from "./viewer.js";
import { plotterState, showState } from "./words.js";

const TABS = ["prepare", "plot"];
const STARTING = "Starting up, which can take a minute the first time…";

const plotters = new Map();
const viewer = new Viewer($("viewer"));
const desk = new Desk(show);
let draft;
let chosen; // the name of the plotter in sight
let tab;
let worker; // the state of the daemon's process that prepares jobs

function show() {
  const plotter = plotters.get(chosen);
  if (!plotter) return;
  keepChildren($("plotters"), [...plotters.keys()], plotterButton).forEach((button) => {
    button.ariaPressed = button.dataset.key === chosen;
    showState(button.lastChild, plotterState(plotters.get(button.dataset.key)));
  });
  for (const name of TABS) {
    Object.assign($(`tab-${name}`), { ariaSelected: name === tab, tabIndex: name === tab ? 0 : -1 });
    $(name).hidden = name !== tab;
  }
  const waiting = plotter.jobs.filter((job) => job.state !== "done");
  setText($("waiting"), waiting.length > 0 ? String(waiting.length) : "");
  document.title = plotter.job ? `${plotterState(plotter)[0]} · plotterd` : "plotterd";
  desk.show(plotter);
  showSheet(tab === "prepare");
}

function showSheet(isDraft) {
  const sheet = isDraft ? draft.sheet : desk.sheet;
  viewer.show(sheet, isDraft ? Infinity : desk.inked, !isDraft && desk.isLive);
  $("zoom").hidden = !sheet;
  $("welcome").hidden = !isDraft || Boolean(draft.upload || draft.working);
  $("working").hidden = !(isDraft && draft.working);
  setText($("working"), worker?.ready === false ? STARTING : draft.working);
  const isStuck = draft.upload && !sheet && !draft.working;
  if (isDraft) setText($("nothing"), isStuck ? "There is no preview with these settings." : "");
  else setText($("nothing"), desk.job ? "" : "Nothing to plot yet. Prepare a file, and add it to the queue.");
}

function plotterButton(name) {
  const onclick = () => go(name, plotters.get(name).job ? "plot" : tab);
  return make("button", { onclick }, make("strong", {}, name), make("span"));
}

function go(name, newTab) {
  const isNew = name !== chosen;
  chosen = name;
  tab = newTab;
  history.replaceState(null, "", `#${new URLSearchParams({ plotter: chosen, tab })}`);
  if (isNew) draft.setMachine(plotters.get(name));
  show();
}

function goByAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  const all = [...plotters.values()];
  const busiest = all.find((plotter) => plotter.jobs.some((job) => job.state !== "done"));
  const plotter = plotters.get(wanted.get("plotter")) ?? busiest ?? all[0];
  const usual = plotter.jobs.some((job) => job.state !== "done") ? "plot" : "prepare";
  go(plotter.name, TABS.includes(wanted.get("tab")) ? wanted.get("tab") : usual);
}

function onEvent(kind, state) {
  if (kind === "plotter" && !plotters.has(state.name)) return location.reload(); // it has other plotters now
  if (kind === "worker") worker = state;
  else if (kind === "plotter") plotters.set(state.name, state);
  else if (plotters.get(state.plotter)?.job === state.job) plotters.get(state.plotter).progress = state;
  show();
}

function onLink(isUp, fault) {
  $("offline").hidden = isUp;
  if (fault?.status === 401) location.reload();
}

function onQueued(job) {
  desk.pick(job.id);
  go(job.plotter, "plot");
  $("tab-plot").focus();
  scrollTo(0, 0);
}

function listen() {
  for (const name of TABS) $(`tab-${name}`).onclick = () => go(chosen, name);
  $("tabs").onkeydown = ({ key }) => {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    const otherTab = TABS.find((name) => name !== tab);
    go(chosen, otherTab);
    $(`tab-${tab}`).focus();
  };
  $("zoom-in").onclick = () => viewer.zoom(ZOOM_STEP);
  $("zoom-out").onclick = () => viewer.zoom(1 / ZOOM_STEP);
  $("zoom-fit").onclick = () => viewer.fit();
  document.ondragover = onFileDrag;
  document.ondragleave = onFileDrag;
  document.ondrop = onFileDrag;
}

function onFileDrag(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type !== "drop" || !event.dataTransfer.files.length) return;
  go(chosen, "prepare");
  draft.take([...event.dataTransfer.files]);
}

async function start() {
  let setup;
  let states;
  try {
    [setup, states] = await Promise.all([call("GET", "setup"), call("GET", "plotters")]);
  } catch (error) {
    $("gate").hidden = error.status !== 401;
    $("offline").hidden = error.status === 401;
    if (error.status !== 401) return setTimeout(start, RETRY_MS);
    $("gate-error").textContent = $("token").value ? "That is not its token." : "";
    return $("token").focus();
  }
  for (const state of states) plotters.set(state.name, state);
  const onPlotter = (name) => (name === chosen ? draft.setMachine(plotters.get(name)) : go(name, tab));
  draft = new Draft(setup, states, { onChange: show, onPlotter, onQueued });
  $("gate").hidden = true;
  $("offline").hidden = true;
  $("main").hidden = false;
  listen();
  goByAddress();
  follow({ onEvent, onLink });
}

function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) keepToken(token);
  return token;
}

$("gate").onsubmit = (event) => {
  event.preventDefault();
  keepToken($("token").value);
  start();
};
window.onhashchange = () => (takeToken() || !draft ? location.reload() : goByAddress());
takeToken();
start();
