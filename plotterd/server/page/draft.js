// The Prepare tab: a file, its settings and its preview. A reload of the page keeps all three.

import { call } from "./api.js";
import { $, attempt, make, setLines } from "./dom.js";
import { Settings } from "./settings.js";
import { loadSheet, loadSketch } from "./sheet.js";
import { showFigures, showFiles } from "./words.js";

const TYPING_MS = 60;
const ELSEWHERE = "/"; // begins the menu's value for a device that is not here; no plotter's name can

function described({ name, files }) {
  return files > 1 ? `${name.replace(/\.zip$/, "")} (${files} files)` : name;
}

export class Draft {
  sheet = null;
  upload = null;
  working = "";
  #plotter = null;
  #device = null; // a profile's name, if the file is for a device that is not here
  #preview = null;
  #inks = []; // of the drawing with all its pens
  #previewRequest = new AbortController();
  #isQueueing = false;
  #arriving = null; // the upload under way

  /** The listeners are `onChange()`, `onPlotter(name)` and `onQueued(job)`. */
  constructor(setup, plotters, listeners) {
    Object.assign(this, { setup, ...listeners });
    this.settings = new Settings(
      setup.options,
      (files) => this.#send(files),
      (isTyped) => this.#refresh(isTyped),
    );
    const kept = JSON.parse(sessionStorage.getItem("draft"));
    if (kept) {
      const [upload, flags, inks] = kept;
      this.upload = upload;
      this.settings.flags = flags;
      this.#inks = inks;
    }

    const here = plotters.map(
      ({ name, model, device }) => new Option(name === device ? model : `${name}: ${model}`, name),
    );
    const elsewhere = setup.devices.map(({ name, model }) => new Option(model, ELSEWHERE + name));
    $("device").replaceChildren(
      make("optgroup", { label: "Plotters here" }, ...here),
      make("optgroup", { label: "Only a file, for" }, ...elsewhere),
    );
    $("device").onchange = ({ target: { value } }) => {
      if (value.startsWith(ELSEWHERE)) this.setMachine(this.#plotter, value.slice(1));
      else this.onPlotter(value);
    };
    for (const id of ["browse", "choose"]) $(id).onclick = () => $("file").click();
    $("file").onchange = ({ target }) => {
      if (target.files.length) this.take([...target.files]);
      target.value = "";
    };
    $("sample").onclick = () => this.#open(() => call("POST", "uploads/sample"), { coordinates: "metres" });
    $("enqueue").onclick = () => this.#enqueue();
  }

  setMachine(plotter, device = null) {
    if (this.#plotter && (plotter.name !== this.#plotter.name || device !== this.#device)) {
      delete this.settings.flags.pens;
    }
    this.#plotter = plotter;
    this.#device = device;
    $("device").value = device ? ELSEWHERE + device : plotter.name;
    this.#rebuild();
  }

  take(files) {
    return this.#open(() => this.#send(files), {});
  }

  /** Several files become one upload: the tiles of a map, or a Shapefile with its sidecars. */
  async #send(files) {
    const [file] = files;
    const limit = this.setup.limits.upload_bytes;
    if (files.reduce((bytes, { size }) => bytes + size, 0) > limit) {
      const what = files.length > 1 ? "Together, those files are" : `${file.name} is`;
      throw new Error(`${what} larger than the limit of ${limit / 1e6} MB.`);
    }
    if (files.length > 1) {
      const form = new FormData();
      for (const each of files) form.append("files", each);
      return call("POST", "uploads/several", form);
    }
    return call("POST", `uploads?name=${encodeURIComponent(file.name.toWellFormed?.() ?? file.name)}`, file);
  }

  /** A file that replaces another starts from the default settings, on the same paper. */
  async #open(fetchUpload, flags) {
    const arriving = fetchUpload();
    this.#arriving = arriving;
    this.#previewRequest.abort();
    this.#setWorking("Reading the file…");
    await attempt($("file-error"), async () => {
      const upload = await arriving;
      if (arriving !== this.#arriving) return;
      const isFirst = !this.upload && upload.kind === "data";
      const kept = Object.entries(this.settings.flags).filter(([flag]) => isFirst || flag === "paper");
      this.#setUpload(upload);
      this.settings.flags = { ...Object.fromEntries(kept), ...flags };
    });
    if (arriving !== this.#arriving) return;
    this.#arriving = null;
    this.#rebuild();
  }

  /** Forgets all that was made from the file before. */
  #setUpload(upload) {
    this.upload = upload;
    this.sheet = null;
    this.#preview = null;
    this.#inks = [];
  }

  #rebuild() {
    const profile = this.setup.devices.find(({ name }) => name === this.#device) ?? this.#plotter.profile;
    this.settings.build(this.upload?.kind ?? "data", profile);
    this.#refresh(false);
  }

  async #refresh(isTyped) {
    if (this.#arriving) return;
    this.#previewRequest.abort();
    this.#previewRequest = new AbortController();
    const { signal } = this.#previewRequest;
    this.#setWorking(this.upload ? "Preparing…" : "");
    if (!this.upload) return;
    if (isTyped) await new Promise((wake) => setTimeout(wake, TYPING_MS));
    const { flags } = this.settings;
    try {
      const machine = this.#device ? { device: this.#device } : { plotter: this.#plotter.name };
      const request = { upload: this.upload.id, ...machine, flags };
      if (this.upload.kind === "data") {
        this.sheet = { ...(await loadSketch(request, signal)), isSketch: true };
        this.#setWorking("Ordering the strokes…");
      }
      const preview = await call("POST", "previews", request, signal);
      if (!this.sheet?.isSketch) this.sheet = await loadSheet(`previews/${preview.id}`, signal);
      this.#preview = preview;
      if (!flags.pens) this.#inks = this.sheet.inks;
      this.settings.complain("", $("draft-error"));
      if (this.sheet.isSketch) {
        this.#setWorking("");
        this.sheet = await loadSheet(`previews/${preview.id}`, signal); // rounded to the machine's steps
      }
    } catch (error) {
      if (signal.aborted) return;
      this.#preview = null;
      if (error.status === 404 && !this.#device) this.#setUpload(null);
      this.settings.complain(error.message, $("draft-error"));
    }
    sessionStorage.setItem("draft", JSON.stringify(this.upload && [this.upload, flags, this.#inks]));
    if (this.#previewRequest.signal === signal) this.#setWorking("");
  }

  /** The daemon keeps only its last few previews, so this one may have to be made again. */
  async #enqueue() {
    if (this.#isQueueing) return;
    this.#isQueueing = true;
    const enqueue = () => call("POST", "jobs", { preview: this.#preview.id });
    this.#setWorking("Adding it to the queue…");
    try {
      const job = await enqueue().catch(async (error) => {
        if (error.status !== 404) throw error;
        await this.#refresh(false);
        return this.#preview && enqueue();
      });
      if (job) this.onQueued(job);
    } catch (error) {
      $("draft-error").textContent = error.message;
    }
    this.#isQueueing = false;
    this.#setWorking("");
  }

  #setWorking(working) {
    const preview = this.#preview;
    const summary = preview?.summary;
    this.working = working;
    $("file-name").textContent = this.upload ? described(this.upload) : "No file yet";
    $("enqueue").disabled = !preview?.plotter || Boolean(working);
    $("enqueue").textContent = this.#device ? "This device is not here: download a file" : "Add to the queue";
    $("outcome").hidden = !this.upload && !$("draft-error").textContent;
    showFigures($("figures"), summary);
    $("figures").ariaBusy = Boolean(working);
    showFiles($("draft-files"), `previews/${preview?.id}`, preview?.formats ?? [], $("draft-error"));
    $("draft-files").inert = Boolean(working);
    for (const kind of ["warnings", "notes"]) {
      setLines(
        $(kind),
        (summary?.[kind] ?? []).map((remark) => this.settings.reworded(remark)),
      );
    }
    this.settings.showPens(this.#inks);
    const [low, next] = summary?.levels ?? [];
    const interval = Number((next - low).toPrecision(6));
    this.settings.hint("interval", next === undefined ? "automatic" : `automatic: ${interval}`);
    this.onChange();
  }
}
