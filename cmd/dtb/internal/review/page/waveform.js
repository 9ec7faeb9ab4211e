// Draws the sound around the current unit, with its pauses and cuts.

import { lastWhere } from "./book.js";
import { byId, clamp, freshCanvas } from "./dom.js";
import { clock } from "./format.js";
import { state } from "./state.js";
import { pausesBetween, TILE, tilesBetween } from "./waves.js";

const [LABELS, RULER] = [24, 20];
const RULER_STEPS = [100, 200, 500, 1000, 2000, 5000, 10_000, 30_000];
/** The quietest peak, in thousandths, that fills the height: any lower would blow a room's noise up to look like speech. */
const LEAST_SCALE = 60;

/** Draws a span, and returns the tiles that it still waits for. */
export function drawWaveform(view) {
  const canvas = freshCanvas(byId("wave"));
  const scene = { ...canvas, view, x: (time) => ((time - view.begin) / (view.end - view.begin)) * canvas.width };
  scene.band = (name, { begin, end }, top, bottom) => canvas.box(name, scene.x(begin), top, scene.x(end) - scene.x(begin), bottom - top);
  canvas.pen.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  canvas.pen.textBaseline = "middle";
  const tiles = tilesBetween(view.audio, view.begin, view.end);
  drawUnits(scene);
  drawSound(scene, tiles);
  drawMarks(scene);
  drawRuler(scene);
  const failure = tiles.find(({ tile }) => tile.error)?.tile.error;
  const note = failure ? `No waveform: ${failure.message}` : tiles.some(({ tile }) => tile.wave) ? "" : "Reading the sound…";
  if (note) write(scene, "muted", note, 16, canvas.height / 2, canvas.width - 32);
  return tiles.map(({ tile }) => tile).filter((tile) => !tile.wave && !tile.error);
}

/** The entries that have sound within a span. */
export function entriesWithin({ audio, begin, end }) {
  const { book } = state;
  const entries = book.entriesIn[audio];
  const upTo = (time) => lastWhere(entries.length, (index) => book.begin[entries[index]] <= time);
  return entries.slice(Math.max(0, upTo(begin)), upTo(end) + 1).filter((entry) => book.end[entry] > begin);
}

function write({ pen, colour }, name, text, x, y, room) {
  let letters = [...text];
  const fit = Math.floor((letters.length * room) / pen.measureText(text).width);
  if (fit < letters.length) {
    letters = letters.slice(0, Math.max(0, fit));
    while (letters.length > 0 && pen.measureText(`${letters.join("")}…`).width > room) letters.pop();
    if (letters.length > 0) letters.push("…");
  }
  pen.direction = state.book.voiceOf(text).dir === "rtl" ? "rtl" : "ltr";
  pen.textAlign = "left";
  pen.fillStyle = colour(name);
  pen.fillText(letters.join(""), x, y);
}

function drawUnits(scene) {
  const { book, selected } = state;
  const { x, width, height, box, band, view } = scene;
  box("panel", 0, 0, width, LABELS);
  for (const entry of entriesWithin(view)) {
    const span = book.spanOf(entry);
    const { tone } = book.verdictOf(book.headOf(entry));
    const isCurrent = book.headOf(entry) === selected;
    if (isCurrent) band("accent-wash", span, 0, height - RULER);
    if (tone) band(`${tone}-wash`, span, 0, LABELS);
    for (const edge of [span.begin, span.end]) box("edge", Math.round(x(edge)) - 0.5, 0, 1, height - RULER);
    const left = Math.max(0, x(span.begin)) + 8;
    write(scene, tone || (isCurrent ? "ink" : "muted"), book.labelOf(entry), left, LABELS / 2 + 1, Math.min(width, x(span.end)) - left - 6);
  }
}

function drawSound({ view, width, height, box, band }, tiles) {
  const { book, selected } = state;
  const peaks = new Float32Array(Math.ceil(width)).fill(-1);
  const perPixel = (view.end - view.begin) / width;
  let loudest = LEAST_SCALE;
  for (const { index, tile } of tiles) {
    tile.wave?.peaks.forEach((peak, step) => {
      const from = (index * TILE + step * tile.wave.step - view.begin) / perPixel;
      const limit = Math.min(width, from + tile.wave.step / perPixel);
      for (let x = Math.max(0, Math.floor(from)); x < limit; x++) peaks[x] = Math.max(peaks[x], peak);
      loudest = Math.max(loudest, peak);
    });
  }
  const [middle, reach] = [(LABELS + height - RULER) / 2, (height - LABELS - RULER) / 2 - 6];
  const own = book.audioOf(selected) === view.audio ? book.spanOf(selected) : {};
  peaks.forEach((peak, x) => {
    const time = view.begin + x * perPixel;
    const half = Math.max(0.5, reach * (peak / loudest) ** 0.75);
    if (peak >= 0) box(time >= own.begin && time < own.end ? "accent" : "sound", x, middle - half, 1, 2 * half);
  });
  for (const pause of pausesBetween(view.audio, view.begin, view.end)) band("sound", pause, height - RULER - 3, height - RULER);
}

function drawMarks({ pen, view, height, x, box, band, colour }) {
  const { book, range } = state;
  const veil = (name, span, opacity) => {
    pen.globalAlpha = opacity;
    band(name, span, LABELS, height - RULER);
    pen.globalAlpha = 1;
  };
  for (const cut of book.cuts.filter(({ audio, begin, end }) => audio === view.audio && begin < view.end && end > view.begin)) {
    veil("unread-wash", cut, 0.8);
    pen.strokeStyle = colour("unread");
    pen.beginPath();
    for (const [from, to] of [[cut.begin, cut.end], [cut.end, cut.begin]]) {
      pen.moveTo(x(from), LABELS);
      pen.lineTo(x(to), height - RULER);
    }
    pen.stroke();
  }
  const departure = state.place?.entries.includes(state.selected) && state.place.departure?.span;
  if (departure?.audio === view.audio) veil("departure", { begin: departure.begin - 20, end: departure.end + 20 }, 0.25);
  if (range?.audio !== view.audio) return;
  if (range.end) veil("unread", range, 0.2);
  for (const edge of [range.begin, range.end ?? range.begin]) box("unread", x(edge) - 1, LABELS, 2, height - LABELS - RULER);
}

function drawRuler(scene) {
  const { view, width, height, x, box } = scene;
  const step = RULER_STEPS.find((time) => x(view.begin + time) > 80) ?? RULER_STEPS.at(-1);
  const last = clamp(state.book.recordings[view.audio].length, 0, view.end);
  box("panel", 0, height - RULER, width, RULER);
  for (let time = Math.max(0, Math.ceil(view.begin / step) * step); time <= last && x(time) < width - 40; time += step) {
    box("edge", Math.round(x(time)), height - RULER, 1, 5);
    write(scene, "muted", clock(time, step < 1000 ? 1 : 0), x(time) + 5, height - RULER / 2 + 1, 80);
  }
}
