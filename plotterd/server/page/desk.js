// The Plot tab: one plotter's job under way, its queue, and moving it by hand.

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
  #lastUnderWay = null;
  #removalToConfirm = null; // the job whose Remove has been pressed once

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
    if (plotter.job && plotter.job !== this.#lastUnderWay) this.#picked = plotter.job;
    this.#plotter = plotter;
    this.#lastUnderWay = plotter.job;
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
    const isUnderWay = job.id === plotter.job;
    const progress = isUnderWay ? plotter.progress : null;
    const share = progress?.share ?? job.share;
    showState($("job-state"), jobState(job, plotter));
    setText($("job-title"), job.title);
    const isPartlyDrawn = job.state !== "queued" && job.state !== "done";
    $("job-progress").hidden = !isPartlyDrawn;
    $("job-time").hidden = !isPartlyDrawn;
    $("job-progress").value = share;
    const machineSecondsLeft = progress?.seconds_left ?? (1 - share) * job.summary.seconds;
    const left = duration(machineSecondsLeft / (plotter.speed ?? 1));
    $("job-time").replaceChildren(
      make("strong", {}, `${left} left`),
      progress ? `Pen ${progress.pen}` : percent(share),
    );

    const { question, main, other } = isUnderWay
      ? this.#offersUnderWay(plotter)
      : this.#offersAtRest(job, plotter, next);
    setText($("job-question"), question ?? "");
    $("job-question").classList.toggle(
      "calm",
      isUnderWay ? plotter.question?.reason === "paused" : job.state !== "interrupted",
    );
    this.#offer($("job-main"), main);
    this.#offer($("job-other"), other);
    const fault = job.state === "queued" && job.message ? [job.message] : [];
    setLines($("job-warnings"), [...fault, ...plotter.warnings]);
    showFigures($("job-figures"), job.summary);
    showFiles($("job-files"), `jobs/${job.id}`, job.formats, $("job-error"));
  }

  /** The question to show, and the `main` and `other` buttons, each as its text and its action. */
  #offersUnderWay({ name, activity, question }) {
    const order = (path) => () => call("POST", `plotters/${name}/${path}`);
    const other = ["Cancel", activity !== "cancelling" && order("cancel")];
    if (activity === "tracing") return { question: "Going round the bounds, with the pen up.", other };
    if (!question) return { main: ["Pause", activity === "plotting" && order("pause")], other };
    const main = [ANSWERS[question.reason] ?? "Continue", order(`continue?reason=${question.reason}`)];
    return { question: question.message, main, other };
  }

  #offersAtRest(job, plotter, next) {
    const order = (path) => () => call("POST", `jobs/${job.id}/${path}`);
    const goToJob = (id) => () => {
      this.pick(id);
      this.onChange();
    };
    if (plotter.job) return { other: ["Show the job under way", goToJob(plotter.job)] };
    const again = async () => {
      const copy = await call("POST", `jobs/${job.id}/again`);
      this.pick(copy.id);
      this.onChange();
    };
    if (job.state === "done") {
      const main = next && ["Go to the next job", goToJob(next.id)];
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
    const penList = `${pens.length > 1 ? "pens" : "pen"} ${pens.join(", ")}`;
    return {
      question: `Load a fresh sheet of ${capital(paper)} paper. This takes ${penList}.`,
      main: ["Paper is loaded: start", order("start")],
      other: ["Trace bounds", order("trace")],
    };
  }

  /** Sets up a button. One with no action is dimmed, not disabled, so that it keeps the focus. */
  #offer(button, [text, action] = []) {
    button.hidden = !text;
    setText(button, text ?? "");
    button.ariaDisabled = action ? null : "true";
    button.onclick = (event) => {
      const isSecondClick = event.detail >= 2; // of a double click, which must not undo its first
      if (action && !isSecondClick) attempt($("job-error"), action);
    };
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
      setText(remove, job.id === this.#removalToConfirm ? "Really remove?" : "Remove");
      remove.ariaLabel = `${remove.textContent} ${job.title}`;
    });
  }

  #row(id) {
    const pick = make("button", { className: "pick" }, make("span", { className: "title" }), make("span"));
    const remove = make("button", { className: "bare" });
    const askToConfirm = (jobId) => {
      this.#removalToConfirm = jobId;
      this.onChange();
    };
    pick.onclick = () => {
      this.pick(id);
      this.onChange();
    };
    remove.onblur = () => {
      if (this.#removalToConfirm === id) askToConfirm(null);
    };
    remove.onclick = () => {
      const isDone = this.#plotter.jobs.some((job) => job.id === id && job.state === "done");
      if (isDone || this.#removalToConfirm === id)
        attempt($("queue-error"), () => call("DELETE", `jobs/${id}`));
      else askToConfirm(id);
    };
    return make("li", {}, pick, remove);
  }

  async #nudge({ move, jog }) {
    const [right_mm, up_mm] = jog?.split(",").map((way) => way * $("step").value) ?? [];
    $("hand-state").textContent = "Moving…";
    await attempt($("hand-error"), () =>
      call("POST", `plotters/${this.#plotter.name}/${move ?? "jog"}`, jog && { right_mm, up_mm }),
    );
    const hasFailed = Boolean($("hand-error").textContent);
    const outcome = MOVES[move] ?? `Moved ${$("step").value} mm.`;
    $("hand-state").textContent = hasFailed ? "" : outcome;
  }
}
