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
const IDLE_GLIDE_MS = 300;
const LEAST_IN_SIGHT_PX = 40;
const WHEEL_LINE_PX = 30;
export const ZOOM_STEP = 1.5;

export class Viewer {
  #sheet = null;
  #view = { scale: 1, left: 0, bottom: 0 };
  #isFitted = true;
  #whole = new Picture();
  #sharp = new Picture();
  #spare = new Picture();
  #nib = make("div", { className: "nib", hidden: true });
  #movedAt = null; // null until this sheet's view has been moved
  #repaint = "no"; // "due" until the view rests, and then "begun"
  #glide = { from: 0, to: 0, at: 0, ms: 0 }; // of the count of inked points
  #isLive = false;
  #isFrameRequested = false;
  #pointers = new Map();

  constructor(element) {
    this.element = element;
    element.append(this.#whole.canvas, this.#sharp.canvas, this.#spare.canvas, this.#nib);
    new ResizeObserver(() => (this.#isFitted ? this.fit() : this.#setView(this.#view))).observe(element);
    element.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    element.onkeydown = (event) => this.#onKey(event);
    element.ondblclick = (event) => this.zoom(2, event.offsetX, event.offsetY);
    element.onpointermove = (event) => this.#onDrag(event);
    const release = (event) => this.#pointers.delete(event.pointerId);
    element.onpointerup = release;
    element.onpointercancel = release;
    element.onpointerdown = (event) => {
      element.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
  }

  /** The first `inked` points are on paper, and the rest pale. While `isLive`, new ink flows in. */
  show(sheet, inked, isLive) {
    const old = this.#sheet;
    this.#sheet = sheet;
    this.element.hidden = !sheet;
    if (!sheet) return;
    inked = Math.min(inked, sheet.count);
    const now = performance.now();
    const mustRestart = sheet !== old || inked < this.#glide.to;
    if (mustRestart) this.#glide = { from: inked, to: inked, at: now, ms: 0 };
    else if (inked > this.#glide.to) {
      const ms = Math.min(now - this.#glide.at, isLive ? LONGEST_GLIDE_MS : IDLE_GLIDE_MS);
      this.#glide = { from: this.#inked(now), to: inked, at: now, ms };
    }
    this.#isLive = isLive;
    if (mustRestart) this.#beginAfresh(old);
    this.#requestFrame();
  }

  fit() {
    if (!this.#sheet) return;
    const { clientWidth: width, clientHeight: height } = this.element;
    const { width_mm, height_mm } = this.#sheet;
    const scale = this.#fittingScale();
    this.#setView({ scale, left: (width - scale * width_mm) / 2, bottom: (height + scale * height_mm) / 2 });
    this.#isFitted = true;
  }

  zoom(factor, x = this.element.clientWidth / 2, y = this.element.clientHeight / 2) {
    const { scale, left, bottom } = this.#view;
    factor = Math.min(Math.max(factor, this.#fittingScale() / 2 / scale), MOST_PX_A_MM / scale);
    this.#setView({
      scale: scale * factor,
      left: x + (left - x) * factor,
      bottom: y + (bottom - y) * factor,
    });
  }

  #pan(dx, dy) {
    this.#setView({ ...this.#view, left: this.#view.left + dx, bottom: this.#view.bottom + dy });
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
  #setView({ scale, left, bottom }) {
    if (!this.#sheet) return;
    const { clientWidth: width, clientHeight: height } = this.element;
    const inSight = LEAST_IN_SIGHT_PX;
    left = Math.min(Math.max(left, inSight - scale * this.#sheet.width_mm), width - inSight);
    bottom = Math.min(Math.max(bottom, inSight), height - inSight + scale * this.#sheet.height_mm);
    this.#view = { scale, left, bottom };
    this.#isFitted = false;
    this.#repaint = "due";
    this.#movedAt = performance.now();
    this.#requestFrame();
  }

  /** A sheet of the same size keeps the view, and the old picture until the new one is ready. */
  #beginAfresh(old) {
    const { width_mm, height_mm } = this.#sheet;
    const isAlike = old?.width_mm === width_mm && old?.height_mm === height_mm;
    const scale = WHOLE_PX / Math.max(width_mm, height_mm);
    const width = scale * width_mm;
    const height = scale * height_mm;
    this.#whole.begin(this.#sheet, { scale, left: 0, bottom: height }, width, height, 1, this.#glide.to);
    if (!isAlike) this.#sharp.canvas.hidden = true;
    if (!isAlike || this.#isFitted) this.fit();
    this.#repaint = "due";
    this.#movedAt = null;
    this.element.ariaBusy = "true";
  }

  #inked(now) {
    const { from, to, at, ms } = this.#glide;
    return now >= at + ms ? to : Math.floor(from + ((to - from) * (now - at)) / ms);
  }

  #requestFrame() {
    if (!this.#isFrameRequested) requestAnimationFrame(() => this.#frame());
    this.#isFrameRequested = true;
  }

  #frame() {
    this.#isFrameRequested = false;
    if (!this.#sheet) return;
    const now = performance.now();
    const inked = this.#inked(now);
    const isAtRest = this.#movedAt === null || now - this.#movedAt > REST_MS;
    const isDone = isAtRest && this.#paint(inked);
    this.#arrange(inked);
    if (!isDone || inked < this.#glide.to) this.#requestFrame();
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
    const isNew = this.#movedAt === null; // nobody is dragging a sheet that has only just come
    if (this.#spare.advance(inked, (isNew ? 8 : 1) * POINTS_A_FRAME)) {
      [this.#sharp, this.#spare] = [this.#spare, this.#sharp];
      this.#repaint = "no";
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
    const x = left + scale * points[2 * inked - 2];
    const y = bottom - scale * points[2 * inked - 1];
    if (!this.#nib.hidden) this.#nib.style.transform = `translate(${x}px, ${y}px)`;
  }

  #onWheel(event) {
    event.preventDefault();
    const pixels =
      event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * WHEEL_LINE_PX;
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
    const action = {
      ArrowLeft: () => this.#pan(KEY_PAN_PX, 0),
      ArrowRight: () => this.#pan(-KEY_PAN_PX, 0),
      ArrowUp: () => this.#pan(0, KEY_PAN_PX),
      ArrowDown: () => this.#pan(0, -KEY_PAN_PX),
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.fit(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
