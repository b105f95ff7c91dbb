// The zoomable sheet. While it is dragged, pictures that are already painted are only moved; a sharp one is
// painted out of sight once it rests. Beneath lies a picture of the whole sheet, which fills any gap.

import { make } from "./dom.js";
import { Picture } from "./sheet.js";

const POINTS_A_FRAME = 12000;
const REST_MS = 90;
const WHOLE_PX = 1600;
const MOST_PX_A_MM = 200;
const KEY_PAN_PX = 60;
const LONGEST_GLIDE_MS = 2000;

export class Viewer {
  #sheet = null;
  #view = { scale: 1, left: 0, bottom: 0 };
  #isFitted = true;
  #whole = new Picture();
  #sharp = new Picture();
  #spare = new Picture();
  #nib = make("div", { className: "nib", hidden: true });
  #movedAt = 0;
  #repaint = "no"; // "due" until the view rests, and then "begun"
  #glide = { from: 0, to: 0, at: 0, ms: 0 }; // of the count of inked points
  #isLive = false;
  #isAwake = false;
  #pointers = new Map();

  constructor(element) {
    this.element = element;
    element.append(this.#whole.canvas, this.#sharp.canvas, this.#spare.canvas, this.#nib);
    new ResizeObserver(() => (this.#isFitted ? this.fit() : this.#look(this.#view))).observe(element);
    element.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    element.onkeydown = (event) => this.#onKey(event);
    element.ondblclick = (event) => this.zoom(2, event.offsetX, event.offsetY);
    element.onpointermove = (event) => this.#onDrag(event);
    element.onpointerup = element.onpointercancel = (event) => this.#pointers.delete(event.pointerId);
    element.onpointerdown = (event) => {
      element.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
  }

  /** The first `inked` points are on paper, and the rest pale. While `isLive`, new ink flows in. */
  show(sheet, inked, isLive) {
    const old = this.#sheet;
    this.element.hidden = !(this.#sheet = sheet);
    if (!sheet) return;
    inked = Math.min(inked, sheet.count);
    const [now, isAfresh] = [performance.now(), sheet !== old || inked < this.#glide.to];
    if (isAfresh) this.#glide = { from: inked, to: inked, at: now, ms: 0 };
    else if (inked > this.#glide.to) {
      const ms = Math.min(now - this.#glide.at, isLive ? LONGEST_GLIDE_MS : 300);
      this.#glide = { from: this.#inked(now), to: inked, at: now, ms };
    }
    this.#isLive = isLive;
    if (isAfresh) this.#beginAfresh(old);
    this.#wake();
  }

  fit() {
    if (!this.#sheet) return;
    const { clientWidth: width, clientHeight: height } = this.element;
    const [scale, { width_mm, height_mm }] = [this.#fittingScale(), this.#sheet];
    this.#look({ scale, left: (width - scale * width_mm) / 2, bottom: (height + scale * height_mm) / 2 });
    this.#isFitted = true;
  }

  zoom(factor, x = this.element.clientWidth / 2, y = this.element.clientHeight / 2) {
    const { scale, left, bottom } = this.#view;
    factor = Math.min(Math.max(factor, this.#fittingScale() / 2 / scale), MOST_PX_A_MM / scale);
    this.#look({ scale: scale * factor, left: x + (left - x) * factor, bottom: y + (bottom - y) * factor });
  }

  #pan(dx, dy) {
    this.#look({ ...this.#view, left: this.#view.left + dx, bottom: this.#view.bottom + dy });
  }

  #fittingScale() {
    const { clientWidth: width, clientHeight: height } = this.element;
    const margin = Math.min(width, height) * 0.09;
    return Math.max(
      Math.min((width - margin) / this.#sheet.width_mm, (height - margin) / this.#sheet.height_mm),
      1e-6,
    );
  }

  /** Some of the sheet always stays in sight. */
  #look({ scale, left, bottom }) {
    if (!this.#sheet) return;
    const { clientWidth: width, clientHeight: height } = this.element;
    left = Math.min(Math.max(left, 40 - scale * this.#sheet.width_mm), width - 40);
    bottom = Math.min(Math.max(bottom, 40), height - 40 + scale * this.#sheet.height_mm);
    this.#view = { scale, left, bottom };
    [this.#isFitted, this.#repaint, this.#movedAt] = [false, "due", performance.now()];
    this.#wake();
  }

  /** A sheet of the same size keeps the view, and the old picture until the new one is ready. */
  #beginAfresh(old) {
    const { width_mm, height_mm } = this.#sheet;
    const isAlike = old?.width_mm === width_mm && old?.height_mm === height_mm;
    const scale = WHOLE_PX / Math.max(width_mm, height_mm);
    const [width, height] = [scale * width_mm, scale * height_mm];
    this.#whole.begin(this.#sheet, { scale, left: 0, bottom: height }, width, height, 1, this.#glide.to);
    if (!isAlike) this.#sharp.canvas.hidden = true;
    if (!isAlike || this.#isFitted) this.fit();
    [this.#repaint, this.#movedAt] = ["due", -Infinity];
    this.element.ariaBusy = "true";
  }

  #inked(now) {
    const { from, to, at, ms } = this.#glide;
    return now >= at + ms ? to : Math.floor(from + ((to - from) * (now - at)) / ms);
  }

  #wake() {
    if (!this.#isAwake) requestAnimationFrame(() => this.#frame());
    this.#isAwake = true;
  }

  #frame() {
    this.#isAwake = false;
    if (!this.#sheet) return;
    const now = performance.now();
    const inked = this.#inked(now);
    const isDone = now - this.#movedAt > REST_MS && this.#paint(inked);
    this.#arrange(inked);
    if (!isDone || inked < this.#glide.to) this.#wake();
  }

  /** A frame's worth of painting. Returns whether none is left. */
  #paint(inked) {
    if (this.#repaint === "due") {
      const { clientWidth: width, clientHeight: height } = this.element;
      this.#spare.begin(this.#sheet, this.#view, width, height, Math.min(devicePixelRatio, 2), inked);
      this.#repaint = "begun";
    }
    if (this.#repaint === "no") {
      if (!this.#sharp.advance(inked, POINTS_A_FRAME)) return false;
      return this.#sheet.isSketch || this.#whole.advance(inked, POINTS_A_FRAME / 2); // a sketch soon goes
    }
    const isNew = this.#movedAt === -Infinity; // nobody is dragging a sheet that has only just come
    if (this.#spare.advance(inked, (isNew ? 8 : 1) * POINTS_A_FRAME)) {
      [this.#sharp, this.#spare, this.#repaint] = [this.#spare, this.#sharp, "no"];
      this.#sharp.canvas.hidden = false;
      this.element.ariaBusy = "false";
    }
    return false;
  }

  #arrange(inked) {
    const { scale, left, bottom } = this.#view;
    const { points } = this.#sheet;
    this.element.classList.toggle("fitted", this.#isFitted);
    this.#spare.canvas.hidden = true;
    this.#whole.canvas.hidden = this.#repaint === "no";
    this.#whole.show(this.#view);
    if (!this.#sharp.canvas.hidden) this.#sharp.show(this.#view);
    this.#nib.hidden = !this.#isLive || inked === 0;
    const [x, y] = [left + scale * points[2 * inked - 2], bottom - scale * points[2 * inked - 1]];
    if (!this.#nib.hidden) this.#nib.style.transform = `translate(${x}px, ${y}px)`;
  }

  #onWheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event.offsetX, event.offsetY);
  }

  /** One pointer pans. With two, each move keeps the point under the other where it is. */
  #onDrag({ pointerId, offsetX: x, offsetY: y }) {
    if (!this.#pointers.has(pointerId)) return;
    const [x0, y0] = this.#pointers.get(pointerId);
    const other = [...this.#pointers].find(([id]) => id !== pointerId)?.[1];
    this.#pointers.set(pointerId, [x, y]);
    if (!other) return this.#pan(x - x0, y - y0);
    const factor =
      Math.hypot(x - other[0], y - other[1]) / Math.max(Math.hypot(x0 - other[0], y0 - other[1]), 1);
    this.zoom(factor, (x0 + other[0]) / 2, (y0 + other[1]) / 2);
    this.#pan((x - x0) / 2, (y - y0) / 2);
  }

  #onKey(event) {
    const deed = {
      ArrowLeft: () => this.#pan(KEY_PAN_PX, 0),
      ArrowRight: () => this.#pan(-KEY_PAN_PX, 0),
      ArrowUp: () => this.#pan(0, KEY_PAN_PX),
      ArrowDown: () => this.#pan(0, -KEY_PAN_PX),
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      0: () => this.fit(),
    }[event.key];
    if (!deed || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    deed();
  }
}
