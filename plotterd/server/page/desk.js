// The Plot tab: one plotter's job in hand, its queue, and moving it by hand.

import { call } from "./api.js";
import { $, attempt, keepChildren, make, setLines, setText } from "./dom.js";
import { loadSheet } from "./sheet.js";
import { capital, duration, jobState, percent, showFigures, showFiles, showState } from "./words.js";

const ANSWERS = { pen: "The pen is in: continue", origin: "It is at the origin: continue" };
const MOVES = {
  "pen-up": "The pen is up.",
  "pen-down": "The pen is down.",
  home: "At the origin.",
  "set-origin": "This is now the origin.",
};

export class Desk {
  sheet = null;
  job = null;
  #plotter = null;
  #picked = null;
  #lastInHand = null;
  #doomed = null; // the job whose Remove has been pressed once

  constructor(onChange) {
    this.onChange = onChange;
    for (const button of $("hand-controls").querySelectorAll("button")) {
      button.onclick = () => this.#nudge(button.dataset);
    }
  }

  /** How many of the shown job's points are on paper. One that has not begun is shown in full. */
  get inked() {
    if (this.isLive) return this.#plotter.progress?.points ?? this.job.points;
    return this.job?.state === "interrupted" ? this.job.points : Infinity;
  }

  get isLive() {
    return this.job?.state === "plotting";
  }

  pick(id) {
    this.#picked = id;
    $("job-error").textContent = "";
  }

  show(plotter) {
    if (plotter.name !== this.#plotter?.name) {
      for (const id of ["job-error", "queue-error", "hand-error", "hand-state"]) $(id).textContent = "";
    }
    if (plotter.job && plotter.job !== this.#lastInHand) this.#picked = plotter.job;
    [this.#plotter, this.#lastInHand] = [plotter, plotter.job];
    const { jobs } = plotter;
    const withId = (id) => jobs.find((job) => job.id === id);
    const next =
      jobs.find((job) => job.state === "interrupted") ?? jobs.find((job) => job.state === "queued");
    const job = withId(this.#picked) ?? withId(plotter.job) ?? next ?? jobs.at(-1) ?? null;
    if (job?.id !== this.job?.id) this.#load(job);
    this.job = job;
    $("job").hidden = !job;
    if (job) this.#showJob(job, plotter, next);
    this.#showQueue(plotter);
    $("hand-controls").disabled = !["idle", "waiting"].includes(plotter.activity);
    const pace = plotter.speed ? `, emulated at ${plotter.speed} times real time` : "";
    setText($("machine"), plotter.model + pace);
  }

  #load(job) {
    this.sheet = null;
    if (!job) return;
    attempt($("job-error"), async () => {
      const sheet = await loadSheet(`jobs/${job.id}`).catch((error) => {
        if (error.status === 0) this.job = null; // to load it again once the daemon is back
        throw error;
      });
      if (this.job?.id === job.id) this.sheet = sheet;
      this.onChange();
    });
  }

  #showJob(job, plotter, next) {
    const isInHand = job.id === plotter.job;
    const progress = isInHand ? plotter.progress : null;
    const share = progress?.share ?? job.share;
    showState($("job-state"), jobState(job, plotter));
    setText($("job-title"), job.title);
    $("job-progress").hidden = $("job-time").hidden = job.state === "queued" || job.state === "done";
    $("job-progress").value = share;
    const left = duration(
      (progress?.seconds_left ?? (1 - share) * job.summary.seconds) / (plotter.speed ?? 1),
    );
    $("job-time").replaceChildren(
      make("strong", {}, `${left} left`),
      progress ? `Pen ${progress.pen}` : percent(share),
    );

    const { question, main, other } = isInHand ? this.#inHand(plotter) : this.#atRest(job, plotter, next);
    setText($("job-question"), question ?? "");
    $("job-question").classList.toggle(
      "calm",
      isInHand ? plotter.question?.reason === "paused" : job.state !== "interrupted",
    );
    this.#offer($("job-main"), main);
    this.#offer($("job-other"), other);
    const fault = job.state === "queued" && job.message ? [job.message] : [];
    setLines($("job-warnings"), [...fault, ...plotter.warnings]);
    showFigures($("job-figures"), job.summary);
    showFiles($("job-files"), `jobs/${job.id}`, job.formats, $("job-error"));
  }

  #inHand({ name, activity, question }) {
    const order = (path) => () => call("POST", `plotters/${name}/${path}`);
    const other = ["Cancel", activity !== "cancelling" && order("cancel")];
    if (activity === "tracing") return { question: "Going round the bounds, with the pen up.", other };
    if (!question) return { main: ["Pause", activity === "plotting" && order("pause")], other };
    const main = [ANSWERS[question.reason] ?? "Continue", order(`continue?reason=${question.reason}`)];
    return { question: question.message, main, other };
  }

  #atRest(job, plotter, next) {
    const order = (path) => () => call("POST", `jobs/${job.id}/${path}`);
    const look = (id) => () => {
      this.pick(id);
      this.onChange();
    };
    if (plotter.job) return { other: ["Show the job under way", look(plotter.job)] };
    const again = async () => look((await order("again")()).id)();
    if (job.state === "done") {
      const main = next && ["Go to the next job", look(next.id)];
      return { question: "Finished. Take the sheet off.", main, other: ["Plot another", again] };
    }
    if (job.state === "interrupted") {
      const question = `${job.message} To finish it, leave the sheet where it lies.`;
      return {
        question,
        main: ["The sheet is in place: resume", order("resume")],
        other: ["Start over", again],
      };
    }
    const { paper, pens } = job.summary;
    return {
      question: `Load a fresh sheet of ${capital(paper)} paper. This takes pen${pens.length > 1 ? "s" : ""} ${pens.join(", ")}.`,
      main: ["Paper is loaded: start", order("start")],
      other: ["Trace bounds", order("trace")],
    };
  }

  /** One that cannot act is only dimmed, to keep the focus. A double click must not undo its first half. */
  #offer(button, [text, deed] = []) {
    button.hidden = !text;
    setText(button, text ?? "");
    button.ariaDisabled = deed ? null : "true";
    button.onclick = (event) => event.detail < 2 && deed && attempt($("job-error"), deed);
  }

  #showQueue(plotter) {
    const jobs = [
      ...plotter.jobs.filter((job) => job.state !== "done"),
      ...plotter.jobs.filter((job) => job.state === "done").reverse(),
    ];
    setText($("queue-heading"), jobs.length ? "Queue" : "The queue is empty");
    keepChildren(
      $("queue"),
      jobs.map((job) => job.id),
      (id) => this.#row(id),
    ).forEach((row, index) => {
      const job = jobs[index];
      const [pick, remove] = row.children;
      setText(pick.firstChild, job.title);
      showState(pick.lastChild, jobState(job, plotter));
      pick.ariaPressed = job.id === this.job.id;
      remove.hidden = job.id === plotter.job;
      setText(remove, job.id === this.#doomed ? "Really remove?" : "Remove");
      remove.ariaLabel = `${remove.textContent} ${job.title}`;
    });
  }

  #row(id) {
    const pick = make("button", { className: "pick" }, make("span", { className: "title" }), make("span"));
    const remove = make("button", { className: "bare" });
    const doom = (doomed) => {
      this.#doomed = doomed;
      this.onChange();
    };
    pick.onclick = () => {
      this.pick(id);
      this.onChange();
    };
    remove.onblur = () => this.#doomed === id && doom(null);
    remove.onclick = () => {
      const isDone = this.#plotter.jobs.some((job) => job.id === id && job.state === "done");
      if (isDone || this.#doomed === id) attempt($("queue-error"), () => call("DELETE", `jobs/${id}`));
      else doom(id);
    };
    return make("li", {}, pick, remove);
  }

  async #nudge({ move, jog }) {
    const [right_mm, up_mm] = jog?.split(",").map((way) => way * $("step").value) ?? [];
    $("hand-state").textContent = "Moving…";
    await attempt($("hand-error"), () =>
      call("POST", `plotters/${this.#plotter.name}/${move ?? "jog"}`, jog && { right_mm, up_mm }),
    );
    $("hand-state").textContent = $("hand-error").textContent
      ? ""
      : (MOVES[move] ?? `Moved ${$("step").value} mm.`);
  }
}
