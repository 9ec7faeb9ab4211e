// The panel for the current unit: what the waveform shows, its sliders, and dragging.

import { byId, clamp, say, sayFailure, setText } from "./dom.js";
import { moveEndTo, moveStartTo } from "./editing.js";
import { clock, spoken } from "./format.js";
import { replan } from "./listening.js";
import { verdictOfPlace } from "./places.js";
import { isPlaying, stop } from "./player.js";
import { currentPlace, markRange, moveCursor, on, select, state } from "./state.js";
import { drawWaveform, entriesWithin } from "./waveform.js";
import { prepare, snapped } from "./waves.js";

const ZOOMS = [2000, 4000, 8000, 14_000, 24_000, 40_000, 60_000];
/** In pixels: how near a press takes hold of a cut, how near a pause attracts, and how far a press must move to be a drag. */
const [GRIP, PULL, LEAST_DRAG] = [8, 10, 4];

const [frame, cutSlider, endSlider, cursorSlider] = [byId("wave-frame"), byId("cut"), byId("end"), byId("cursor")];
let zoom = 3;
/** The span that the waveform shows. */
let view = null;
let drag = null;
let isDrawDue = false;

const shareOf = (time) => (time - view.begin) / (view.end - view.begin);
const isInView = (moment, from = 0, to = 1) => view?.audio === moment.audio && shareOf(moment.time) >= from && shareOf(moment.time) <= to;
const perPixel = () => (view.end - view.begin) / frame.clientWidth;

function redraw() {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    if (view && frame.clientWidth) for (const tile of drawWaveform(view)) tile.ready.then(redraw);
  });
}

function lookAt({ audio, time }, share = 0.25) {
  const length = ZOOMS[zoom];
  const [least, most] = [-length / 40, state.book.recordings[audio].length - length * (39 / 40)];
  const begin = clamp(time - length * share, least, most);
  view = { audio, begin, end: begin + length };
  redraw();
}

export function changeZoom(direction) {
  if (!view) return;
  zoom = clamp(zoom - direction, 0, ZOOMS.length - 1);
  lookAt(state.cursor, 0.4);
  placeSliders();
  say(`The waveform shows ${spoken(ZOOMS[zoom])}.`);
}

/** A slider whose moment is out of view waits at the edge, where it can still take the focus. */
function place(slider, moment) {
  const share = moment.audio === view.audio ? shareOf(moment.time) : Math.sign(moment.audio - view.audio) * 2;
  slider.style.left = `${clamp(share, 0, 1) * 100}%`;
  slider.style.opacity = share < 0 || share > 1 ? 0.35 : 1;
  // A screen reader says each new value of the focused slider, and would talk over the sound.
  if (isPlaying() && slider === document.activeElement && slider.ariaValueText) return;
  const { name, length } = state.book.recordings[moment.audio];
  slider.ariaValueMax = length / 1000;
  slider.ariaValueNow = moment.time / 1000;
  slider.ariaValueText = `${spoken(moment.time, 3)} in ${name}`;
}

function placeSliders() {
  if (!view) return;
  place(cutSlider, (!drag?.isEnd && drag?.to) || state.book.startOf(state.selected));
  place(endSlider, (drag?.isEnd && drag.to) || state.book.endOf(state.selected));
  place(cursorSlider, state.cursor);
}

function describeUnit() {
  const { book, selected } = state;
  const start = book.startOf(selected);
  if (!start) return;
  const item = currentPlace();
  const { tone, words } = item?.departure || item?.kind === "moved" ? verdictOfPlace(item) : book.verdictOf(selected);
  setText(byId("accept").firstChild, item?.departure ? "Dismiss" : book.isExtra(selected) ? "Keep" : "Accept");
  byId("for-narrator").hidden = !item?.departure;
  const label = book.labelOf(selected);
  byId("verdict").className = `badge ${tone}`;
  setText(byId("verdict"), words);
  byId("unit-text").replaceChildren(book.isExtra(selected) ? label : book.quote(label));
  byId("unit-text").dir = book.voiceOf(label).dir;
  setText(byId("unit-place"), `${book.recordings[start.audio].name} · ${clock(start.time, 3)}`);
  byId("unit-place").title = book.unitOf(selected);
  endSlider.classList.toggle("fixed", Boolean(book.pinOf.get(selected)?.end));
  cutSlider.classList.toggle("fixed", book.pinOf.has(selected));
  placeSliders();
  redraw();
}

const momentAt = ({ clientX }) => ({
  audio: view.audio,
  time: Math.round(clamp(view.begin + (clientX - frame.getBoundingClientRect().left) * perPixel(), 0, state.book.recordings[view.audio].length - 1)),
});

const snappedAt = (event) => (event.altKey ? momentAt(event) : { audio: view.audio, time: snapped(momentAt(event), PULL * perPixel()) });

/** The unit whose start is under the pointer. */
function cutAt(event) {
  const { book } = state;
  if (event.target === cutSlider || event.target === endSlider) return book.unitOf(state.selected) ? state.selected : undefined;
  const { time } = momentAt(event);
  return entriesWithin(view).find((entry) => book.unitOf(entry) && book.headOf(entry) === entry && Math.abs(book.begin[entry] - time) < GRIP * perPixel());
}

frame.addEventListener("pointerdown", (event) => {
  if (event.button !== 0 || !view) return;
  drag = { x: event.clientX, cut: cutAt(event), isEnd: event.target === endSlider, from: snappedAt(event) };
  frame.setPointerCapture(event.pointerId);
  if (drag.cut === undefined) return;
  stop();
  select(drag.cut);
});

frame.addEventListener("pointermove", (event) => {
  if (!view) return;
  if (!drag) return frame.style.setProperty("cursor", cutAt(event) === undefined ? "" : "ew-resize");
  drag.hasMoved ||= Math.abs(event.clientX - drag.x) >= LEAST_DRAG;
  if (!drag.hasMoved || state.book.playOnly) return;
  const to = snappedAt(event);
  if (drag.cut === undefined) return markRange({ audio: to.audio, begin: Math.min(drag.from.time, to.time), end: Math.max(drag.from.time, to.time) });
  drag.to = to;
  placeSliders();
});

frame.addEventListener("pointerup", async (event) => {
  if (!drag) return;
  const { to, hasMoved, cut, isEnd } = drag;
  const { range } = state;
  drag = null;
  if (to) await (isEnd ? moveEndTo : moveStartTo)(to).catch((error) => sayFailure(error.message));
  else if (hasMoved && range?.end > range?.begin) say(`${spoken(range.end - range.begin, 1)} marked. Cut out removes it.`);
  else if (cut === undefined) {
    markRange(null);
    moveCursor(snappedAt(event));
    replan();
  }
  placeSliders();
});

frame.addEventListener("pointercancel", () => {
  drag = null;
  placeSliders();
});

frame.addEventListener("wheel", (event) => {
  const by = event.deltaX || (event.shiftKey ? event.deltaY : 0);
  if (!view || !by) return;
  event.preventDefault();
  lookAt({ audio: view.audio, time: view.begin + by * perPixel() }, 0);
  placeSliders();
}, { passive: false });

new ResizeObserver(redraw).observe(frame);

on("book", () => (view = null));
on("select", () => {
  const start = state.book.startOf(state.selected);
  if (start && !drag && !(isPlaying() ? view : isInView(start, 0.15, 0.5))) lookAt(start);
  describeUnit();
});
on("cursor", () => {
  if (state.cursor && !drag && !isInView(state.cursor, 0, 0.98)) lookAt(state.cursor, isPlaying() ? 0.1 : 0.25);
  if (isPlaying() && isInView(state.cursor, 0.7, 1)) prepare({ audio: view.audio, time: view.end });
  placeSliders();
});
on("fixes", describeUnit);
on("range paint", redraw);
