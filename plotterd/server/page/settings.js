// The form of settings, built from the daemon's own list of options.

import { $, keepChildren, make } from "./dom.js";
import { capital } from "./words.js";

const USUAL = {
  data: ["paper", "interval", "title", "index-pen", "text-pen", "portrait"],
  drawing: ["paper", "margin", "fit", "portrait", "fill", "hide-covered"],
};
const NOT_OFFERED = { data: ["pens", "merge", "dedupe", "min-length"], drawing: ["pens"] };
const LABELS = { fit: "Fit to the page", "text-pen": "Lettering pen", "index-pen": "Index contour pen" };
const OTHER_PAPER = "other";

export class Settings {
  flags = {};
  #fields = new Map();
  #everyOption;

  /** `upload` turns a file, with any sidecars, into its id. */
  constructor(options, upload, onChange) {
    this.#everyOption = options;
    this.options = byFlag(options);
    Object.assign(this, { upload, onChange });
    $("settings").onsubmit = (event) => event.preventDefault();
  }

  build(kind, profile) {
    this.#fields.clear();
    const forKind = this.#everyOption.filter((option) => option.inputs.includes(kind));
    this.options = byFlag([...this.#everyOption, ...forKind]);
    const usual = USUAL[kind].filter((flag) => this.options.has(flag));
    $("usual").replaceChildren(...usual.map((flag) => this.#field(this.options.get(flag), profile, true)));
    const others = forKind.filter((option) => ![...usual, ...NOT_OFFERED[kind]].includes(option.flag));
    const headings = [...new Set(others.map((option) => option.heading))];
    const groups = headings.map((heading) => {
      const offered = others.filter((option) => option.heading === heading);
      const fields = make("div", { className: "fields" }, ...offered.map((option) => this.#field(option)));
      return make("details", {}, make("summary", {}, heading), fields);
    });
    $("groups").replaceChildren(...groups);
  }

  /** Shows what "automatic" came to. */
  hint(flag, text) {
    this.#fields.get(flag)?.querySelector("input")?.setAttribute("placeholder", text);
  }

  showPens(inks) {
    const pens = [...new Map(inks.map((ink) => [ink.pen, ink])).values()];
    $("pens").hidden = pens.length < 2;
    const keys = pens.map((ink) => JSON.stringify([ink.pen, ink.name, ink.color]));
    for (const chip of keepChildren($("pen-list"), keys, (key) => this.#penChip(...JSON.parse(key)))) {
      const box = chip.querySelector("input");
      box.checked = !this.flags.pens || this.flags.pens.split(",").includes(box.value);
    }
  }

  /** A message written for the command line, with the page's names in place of its flags. */
  reworded(message) {
    return message.replace(/--(no-)?([a-z][a-z-]*)/g, (whole, _, flag) =>
      this.options.has(flag) ? `“${label(this.options.get(flag))}”` : whole,
    );
  }

  /** Shows a message under a field that it names, or else in `place`. With no message, clears them all. */
  complain(message, place) {
    $("field-error")?.remove();
    for (const field of this.#fields.values()) field.querySelector("input, select").ariaInvalid = null;
    const named = [...message.matchAll(/--(?:no-)?([a-z][a-z-]*)/g)].map((match) => match[1]);
    const flags = named.filter((flag) => this.#fields.has(flag));
    const field = this.#fields.get(flags.find((flag) => flag in this.flags) ?? flags[0]);
    place.textContent = field ? "" : this.reworded(message);
    if (!field) return;
    const error = make("p", { id: "field-error", className: "error", role: "alert" }, this.reworded(message));
    const isLeft = field.nextElementSibling?.offsetTop === field.offsetTop && field.offsetParent;
    (isLeft ? field.nextElementSibling : field).after(error);
    field.querySelector("input, select").ariaInvalid = "true";
    for (let box = field; (box = box.parentElement.closest("details"));) box.open = true;
    error.scrollIntoView({ block: "nearest" });
  }

  #set(flag, value, isTyped = false) {
    if (value === "") delete this.flags[flag];
    else this.flags[flag] = value;
    if (flag.endsWith("-pen") || flag === "pens-by" || flag === "plain") delete this.flags.pens;
    this.onChange(isTyped);
  }

  #field(option, profile, isUsual) {
    const name = make("span", {}, label(option));
    const help = isUsual ? [] : [make("small", {}, this.reworded(option.help))];
    const field = make("label", { className: "field", title: isUsual ? this.reworded(option.help) : "" });
    if (typeof option.default === "boolean") {
      field.classList.add("switch");
      field.append(this.#switch(option), name, ...help);
    } else if (option.flag === "paper") field.append(name, ...this.#paper(profile));
    else if (option.names_file) field.append(name, ...this.#file(option), ...help);
    else field.append(name, option.choices.length ? this.#menu(option) : this.#text(option), ...help);
    Object.assign(field.querySelector("input, select"), {
      ariaLabel: label(option),
      ariaDescription: this.reworded(option.help),
    });
    field.classList.toggle("wide", option.flag === "title");
    this.#fields.set(option.flag, field);
    return field;
  }

  #switch({ flag, default: usual }) {
    const box = make("input", { type: "checkbox", name: flag, checked: flag in this.flags });
    box.onchange = () => this.#set(flag, box.checked ? !usual : "");
    return box;
  }

  #text({ flag, default: usual, metavar }) {
    const shown = typeof usual === "number" ? `${usual}${metavar === "LENGTH" ? " mm" : ""}` : "automatic";
    const input = make("input", {
      name: flag,
      value: this.flags[flag] ?? "",
      placeholder: shown,
      spellcheck: false,
    });
    input.oninput = () => this.#set(flag, input.value.trim(), true);
    return input;
  }

  #menu({ flag, default: usual, choices }) {
    const others = choices.filter((choice) => choice !== usual).map((choice) => new Option(choice));
    const menu = make("select", { name: flag }, new Option(usual ?? "automatic", ""), ...others);
    menu.value = this.flags[flag] ?? "";
    menu.onchange = () => this.#set(flag, menu.value);
    return menu;
  }

  #paper(profile) {
    const names = profile.papers.map((paper) => new Option(capital(paper), paper));
    const other = profile.any_paper ? [new Option("Another size…", OTHER_PAPER)] : [];
    const menu = make("select", { name: "paper" }, new Option("Automatic", ""), ...names, ...other);
    const size = make("input", { placeholder: "300x200mm", ariaLabel: "Paper size" });
    const isListed = !this.flags.paper || profile.papers.includes(this.flags.paper);
    if (!isListed && !profile.any_paper) delete this.flags.paper;
    size.hidden = isListed || !profile.any_paper;
    [menu.value, size.value] = size.hidden ? [this.flags.paper ?? "", ""] : [OTHER_PAPER, this.flags.paper];
    size.oninput = () => this.#set("paper", size.value.trim(), true);
    menu.onchange = () => {
      size.hidden = menu.value !== OTHER_PAPER;
      this.#set("paper", size.hidden ? menu.value : size.value.trim());
    };
    return [menu, size];
  }

  #file({ flag }) {
    const input = make("input", { type: "file", multiple: true, name: flag });
    const clear = make("button", { type: "button", hidden: !(flag in this.flags) }, "Do without it");
    const take = (id) => {
      clear.hidden = !id;
      if (!id) input.value = "";
      this.#set(flag, id);
    };
    clear.onclick = () => take("");
    input.onchange = async () => {
      try {
        take(input.files.length ? (await this.upload([...input.files])).id : "");
      } catch (error) {
        this.complain(`--${flag}: ${error.message}`, $("draft-error"));
      }
    };
    return [input, clear];
  }

  #penChip(pen, name, color) {
    const box = make("input", { type: "checkbox", value: pen });
    const swatch = make("span", { className: "swatch" });
    swatch.style.background = color;
    box.onchange = () => {
      const boxes = [...$("pen-list").querySelectorAll("input")];
      const chosen = boxes.filter((each) => each.checked).map((each) => each.value);
      if (!chosen.length) box.checked = true;
      else this.#set("pens", chosen.length < boxes.length ? chosen.join(",") : "");
    };
    return make(
      "label",
      { className: "pen" },
      box,
      swatch,
      name ? `${pen} ${name.slice(0, 60)}` : `Pen ${pen}`,
    );
  }
}

/** Of two options with one flag, the later stands. */
function byFlag(options) {
  return new Map(options.map((option) => [option.flag, option]));
}

/** A switch that is on by default is offered as its opposite, as on the command line. */
function label({ flag, default: usual }) {
  return LABELS[flag] ?? capital(`${usual === true ? "no " : ""}${flag.replaceAll("-", " ")}`);
}
