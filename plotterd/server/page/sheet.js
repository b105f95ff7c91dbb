// A plan's strokes, as plotterd/server/geometry.py lays them out, and painting them on a canvas.

import { bytes } from "./api.js";

const VERSION = 1;
const FINEST_PX = 0.5; // points closer than this to the last one painted are passed over
const GHOST_SHARE = 0.25; // of the ink's colour, for what is not drawn yet
const POINTS_A_PATH = 1000;
const POINTS_SCANNED_A_POINT_PAINTED = 100; // in the same time
// A shadow and then the sheet, each with how far it stands out.
const PAPER = [
  ["#00000008", 4],
  ["#0000000c", 2],
  ["#00000018", 1],
  ["#fff", 0],
];

export const loadSheet = (path, signal) => bytes("GET", `${path}/geometry`, undefined, signal).then(unpack);
export const loadSketch = (request, signal) => bytes("POST", "sketches", request, signal).then(unpack);

function unpack(buffer) {
  const size = new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, size)));
  if (header.version !== VERSION) throw new Error("This picture is from another version of plotterd.");
  const strokes = header.inks.reduce((sum, ink) => sum + ink.strokes, 0);
  const offsets = new Uint32Array(buffer, 4 + size, strokes + 1);
  const points = new Float32Array(buffer, 4 + size + offsets.byteLength);
  const begins = new Uint8Array(points.length / 2 + 1); // 1 at each stroke's first point
  for (const offset of offsets) begins[offset] = 1;
  let stroke = 0;
  for (const ink of header.inks) {
    ink.first = offsets[stroke];
    stroke += ink.strokes;
    ink.end = offsets[stroke];
  }
  return { ...header, points, begins, count: points.length / 2 };
}

function ghostly(color) {
  const channel = (at) => 255 - GHOST_SHARE * (255 - parseInt(color.slice(at, at + 2), 16));
  return `rgb(${channel(1)}, ${channel(3)}, ${channel(5)})`;
}

/**
 * A canvas with the sheet on it as seen in one view, painted a little at a time.
 * In a view, the point (x, y) of the page lies at (left + scale x, bottom - scale y).
 */
export class Picture {
  canvas = document.createElement("canvas");
  context = this.canvas.getContext("2d");

  /** `density` is the canvas's pixels for each of the view's. The first `inked` points need no ghost. */
  begin(sheet, view, width, height, density, inked) {
    Object.assign(this, { sheet, view, density, ghosted: inked, inked: 0 });
    this.canvas.width = Math.max(Math.round(width * density), 1);
    this.canvas.height = Math.max(Math.round(height * density), 1);
    this.scale = view.scale * density;
    this.left = view.left * density;
    this.bottom = view.bottom * density;
    const pageWidth = sheet.width_mm * this.scale;
    const pageHeight = sheet.height_mm * this.scale;
    Object.assign(this.context, { lineCap: "round", lineJoin: "round" });
    for (const [color, edge] of PAPER) {
      const out = edge * density;
      this.context.fillStyle = color;
      this.context.fillRect(
        this.left - out,
        this.bottom - pageHeight - out / 2,
        pageWidth + 2 * out,
        pageHeight + 2 * out,
      );
    }
  }

  /** Paints about `budget` more points, and returns whether the first `inked` are then all there. */
  advance(inked, budget) {
    this.budget = budget;
    this.ghosted = this.#paint(this.ghosted, this.sheet.count, true);
    if (this.ghosted < this.sheet.count) return false;
    this.inked = this.#paint(this.inked, inked, false);
    return this.inked >= inked;
  }

  /** Moves and stretches what is painted, to stand in for another view. */
  show(view) {
    const stretch = view.scale / this.view.scale;
    const x = Math.round(view.left - stretch * this.view.left);
    const y = Math.round(view.bottom - stretch * this.view.bottom);
    this.canvas.style.transform = `translate(${x}px, ${y}px) scale(${stretch / this.density})`;
  }

  #paint(from, to, asGhost) {
    for (const ink of this.sheet.inks) {
      if (from >= Math.min(to, ink.end) || this.budget <= 0) continue;
      const width = ink.width_mm * this.scale;
      // A line thinner than a pixel is painted a pixel wide and paler, which is quicker and looks the same.
      this.context.lineWidth = Math.max(width, 1);
      this.context.globalAlpha = Math.min(Math.max(width, 0.35), 1);
      this.context.strokeStyle = asGhost ? ghostly(ink.color) : ink.color;
      const end = Math.min(to, ink.end);
      while (from < end && this.budget > 0) {
        from = this.#trace(from, Math.min(end, from + POINTS_A_PATH), width + 1);
      }
    }
    return from;
  }

  /** Paints the chords that end on these points, but for those off the canvas. Short paths paint fastest. */
  #trace(from, to, margin) {
    const { context, scale, left, bottom } = this;
    const { points, begins } = this.sheet;
    const right = this.canvas.width + margin;
    const base = this.canvas.height + margin;
    const before = begins[from] ? from : from - 1;
    let x0 = left + scale * points[2 * before];
    let y0 = bottom - scale * points[2 * before + 1];
    let isJoined = false;
    context.beginPath();
    for (let k = from; k < to; k++) {
      const x = left + scale * points[2 * k];
      const y = bottom - scale * points[2 * k + 1];
      if (begins[k]) {
        x0 = x - 0.01; // so that a dot has a length
        y0 = y;
        isJoined = false;
      }
      if (Math.abs(x - x0) + Math.abs(y - y0) < FINEST_PX && !begins[k + 1] && k + 1 < to) continue;
      const isOff =
        Math.max(x, x0) < -margin ||
        Math.min(x, x0) > right ||
        Math.max(y, y0) < -margin ||
        Math.min(y, y0) > base;
      if (!isOff) {
        if (!isJoined) context.moveTo(x0, y0);
        context.lineTo(x, y);
        this.budget--;
      }
      isJoined = !isOff;
      x0 = x;
      y0 = y;
    }
    context.stroke();
    this.budget -= (to - from) / POINTS_SCANNED_A_POINT_PAINTED;
    return to;
  }
}
