// Figures and states in words.

import { download } from "./api.js";
import { attempt, keepChildren, make } from "./dom.js";

const FORMATS = { hpgl: "HP-GL", gcode: "G-code", geojson: "GeoJSON", asc: "ASCII grid", tif: "GeoTIFF", steps: "Steps" };
const QUESTIONS = {
  paused: "Paused",
  pen: "Change the pen",
  ink: "Check the pen",
  layer: "Paused before a layer",
  origin: "Set the origin",
};
const ACTIVITIES = { tracing: "Tracing the bounds", pausing: "Pausing…", cancelling: "Cancelling…" };

export function duration(seconds) {
  if (seconds < 89.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const length = (mm) => (mm < 999.5 ? `${Math.round(mm)} mm` : `${(mm / 1000).toFixed(1)} m`);
export const percent = (share) => `${Math.floor(100 * share)}%`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** What a plotter that has a job under way is doing, and the class of its dot. */
export function activity(plotter) {
  if (plotter.question) return [QUESTIONS[plotter.question.reason] ?? "Waiting", "needy"];
  return [ACTIVITIES[plotter.activity] ?? `Plotting, ${percent(plotter.progress?.share ?? 0)}`, "busy"];
}

export function jobState(job, plotter) {
  if (job.id === plotter.job) return activity(plotter);
  if (job.state === "interrupted") return [`Interrupted at ${percent(job.share)}`, "needy"];
  return [job.state === "done" ? "Done" : "Waiting for paper", ""];
}

export function plotterState(plotter) {
  if (plotter.job) return activity(plotter);
  if (plotter.jobs.some((job) => job.state === "interrupted")) return ["Interrupted", "needy"];
  const queued = plotter.jobs.filter((job) => job.state === "queued").length;
  return queued ? [`${queued} queued`, "needy"] : ["Idle", ""];
}

export function showState(element, [text, kind]) {
  element.textContent = text;
  element.className = `state ${kind}`;
}

export function showFigures(list, summary) {
  const figures = summary && {
    Ink: length(summary.pen_down_mm),
    Travel: length(summary.pen_up_mm),
    Lifts: summary.paths.toLocaleString("en"),
    Time: duration(summary.seconds),
  };
  list.replaceChildren(
    ...Object.entries(figures ?? {}).map(([name, text]) =>
      make("div", {}, make("dt", {}, name), make("dd", {}, text)),
    ),
  );
}

/** A button for each format of a preview or a job, whose address in the API is `path`. */
export function showFiles(row, path, formats, errorPlace) {
  const paths = formats.map((format) => `${path}/files/${format}`);
  keepChildren(row, paths.length ? ["heading", ...paths] : [], (key) => {
    if (key === "heading") return make("span", {}, "Download");
    const format = key.split("/").pop();
    const name = FORMATS[format] ?? format.toUpperCase();
    const button = make("button", { className: "bare", ariaLabel: `Download ${name}` }, name);
    button.onclick = async () => {
      button.ariaDisabled = "true";
      await attempt(errorPlace, () => download(key));
      button.ariaDisabled = null;
    };
    return button;
  });
}
