// The strip along the whole book: confidence, the places to review, and where we are.

import { byId, clamp, freshCanvas, setText } from "./dom.js";
import { clock, spoken } from "./format.js";
import { goTo } from "./listening.js";
import { isPlaying } from "./player.js";
import { on, state } from "./state.js";

/** In pixels: a bar of confidence with its gap, and each of the lanes for unread text and extra speech. */
const [BAR, LANE] = [3, 5];

const strip = byId("strip");

/** A book without sound is measured in entries. */
const positionOf = (entry) => (state.book.duration ? state.book.starts[entry] : entry);
const entryAt = (share) => {
  const { book } = state;
  return book.duration ? book.entryAtBookTime(share * book.duration) : clamp(Math.floor(share * book.count), 0, book.count - 1);
};
const shareOf = (entry) => positionOf(entry) / positionOf(state.book.count);

function draw() {
  const { book } = state;
  if (!book) return;
  const { width, height, box } = freshCanvas(strip.firstElementChild);
  if (book.playOnly) {
    for (const { entry, depth } of book.headings) if (depth <= 2) box("sound", Math.round(shareOf(entry) * width), height - height / depth / 1.5, 1, height);
    return;
  }
  // Each bar shows its least confident unit, so that one bad place is not lost among an hour of good ones.
  const bars = Array.from({ length: Math.ceil(width / BAR) }, () => ({ confidence: Infinity }));
  for (let entry = 0; entry < book.count; entry++) {
    const head = book.headOf(entry);
    const first = Math.min(bars.length - 1, Math.floor((shareOf(entry) * width) / BAR));
    for (let at = first; at === first || at < (shareOf(entry + 1) * width) / BAR - 0.5; at++) {
      const bar = bars[at];
      if (book.isExtra(entry)) bar.extra ||= book.placesAt(entry).some(book.isOpen);
      else if (!book.unitOf(entry)) continue;
      else if (!book.hasSound(entry) || book.synthetic.has(entry)) bar.unread ||= book.verdictOf(head).tone === "unread";
      else if (book.pinOf.has(head) || book.markedUnread.has(head) || book.accepted.has(head)) bar.fixed = true;
      else {
        bar.confidence = Math.min(bar.confidence, book.built.confidence[entry]);
        bar.doubtful ||= book.placesAt(head).some(book.isOpen);
      }
    }
  }
  const [top, floor] = [2 * LANE + 4, height];
  bars.forEach(({ confidence, doubtful, fixed, unread, extra }, at) => {
    const level = Math.max(3, nines(confidence) * (floor - top));
    if (doubtful) box("doubtful-wash", at * BAR, top, BAR, floor - top);
    if (confidence <= 1 || fixed) box(doubtful ? "doubtful" : fixed ? "fixed" : "sound", at * BAR, floor - level, doubtful ? BAR : BAR - 1, level);
    if (unread) box("unread", at * BAR, 1, BAR, LANE);
    if (extra) box("extra", at * BAR, LANE + 2, BAR, LANE);
  });
}

function showPlace() {
  const { book, selected, heard, cursor } = state;
  const entry = cursor ? book.entryAt(cursor, Math.max(selected, heard)) : selected;
  const position = positionOf(entry) + (cursor ? clamp(cursor.time - book.built.begin[entry], 0, book.starts[entry + 1] - book.starts[entry]) : 0);
  byId("strip-mark").style.left = `${(100 * position) / positionOf(book.count)}%`;
  setText(byId("time"), `${clock(position)} / ${clock(Math.round(book.duration / 1000) * 1000)}`);
  if (isPlaying() && strip === document.activeElement) return; // a screen reader would talk over the sound
  strip.ariaValueMax = positionOf(book.count);
  strip.ariaValueNow = position;
  strip.ariaValueText = book.duration ? `${spoken(position)} of ${spoken(book.duration)}` : `unit ${entry + 1} of ${book.count}`;
}

const shareAt = ({ clientX }) => clamp((clientX - strip.getBoundingClientRect().left) / strip.clientWidth, 0, 1);

strip.addEventListener("click", (event) => goTo(entryAt(shareAt(event))));

strip.addEventListener("pointermove", (event) => {
  const { book } = state;
  const entry = entryAt(shareAt(event));
  strip.title = [book.duration && clock(book.starts[entry]), book.verdictOf(book.headOf(entry)).words, book.labelOf(entry)].filter(Boolean).join(" · ");
});

strip.addEventListener("keydown", (event) => {
  const { book, selected } = state;
  const by = { ArrowLeft: -0.01, ArrowDown: -0.01, ArrowRight: 0.01, ArrowUp: 0.01, PageDown: -0.1, PageUp: 0.1, Home: -1, End: 1 }[event.key];
  if (!by) return;
  event.preventDefault();
  const entry = book.headOf(entryAt(clamp(shareOf(selected) + by, 0, 1)));
  const next = entry === selected ? book.step(selected, Math.sign(by)) : entry;
  if (next >= 0) goTo(next);
});

new ResizeObserver(draw).observe(strip);
on("fixes paint", draw);
on("cursor", showPlace);

/** Nearly every confidence is above 0.9, so a bar shows its nines: a third for 0.9, and all for 0.999. */
function nines(confidence) {
  return -Math.log10(Math.max(0.001, 1 - confidence)) / 3;
}
