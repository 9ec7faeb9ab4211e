// The ways to listen: on through the book, and previews that keep the current unit.

import { NONE } from "./book.js";
import { say } from "./dom.js";
import { isPlaying, play, stop } from "./player.js";
import { settings } from "./settings.js";
import { currentPlace, emit, moveCursor, select, state } from "./state.js";

/** How much is heard on each side of a unit or a cut. */
const CONTEXT = 2000;
/** The silence that stands for a cut in a preview. Shorter passes for one of the narrator's pauses. */
const GAP = 450;

let isFollowing = false;

function follow(moment, span) {
  const entry = state.book.entryAt(moment, state.heard >= span.first && state.heard <= span.last ? state.heard : span.first);
  const head = state.book.headOf(entry);
  [state.heard, state.cursor] = [entry, moment];
  if (head !== state.selected) {
    state.selected = head;
    emit("select");
  }
  emit("cursor");
}

function accompany(moment) {
  state.heard = state.book.entryAt(moment, state.selected);
  moveCursor(moment);
}

/** Plays the book from the playhead. With keepUnit the current unit stays, as when looking for its true start. */
export async function playOn(keepUnit = false) {
  const { book, cursor, selected } = state;
  if (!cursor) return say("This book has no sound.");
  const entry = book.entryAt(cursor, selected);
  isFollowing = !keepUnit;
  const runs = book.runsFrom(entry, book.audioOf(entry) === cursor.audio ? cursor.time : undefined);
  if (await play(runs, keepUnit ? accompany : follow)) say("End of the book.");
}

export const togglePlay = () => (isPlaying() ? stop() : playOn());

/** Goes to an entry. A book that is playing goes on from there. */
export function goTo(entry) {
  const wasPlaying = isPlaying() && isFollowing;
  stop();
  select(entry);
  if (wasPlaying) playOn();
}

/** Plays again what a changed setting has made different. */
export function replan() {
  if (isPlaying() && isFollowing) playOn();
}

/** The sound that leads up to a moment; near a recording's start, from the end of the one before. */
function before({ audio, time }) {
  const { book, selected } = state;
  const spans = [{ audio, begin: Math.max(0, time - CONTEXT), end: time }];
  const last = book.withSound(selected - 1, -1);
  if (last !== NONE && book.audioOf(last) !== audio) {
    spans.unshift({ ...book.spanOf(last), begin: Math.max(0, book.end[last] - (CONTEXT - time)) });
  }
  return spans.filter(({ begin, end }) => end > begin).flatMap((span) => book.uncut(span));
}

function after({ audio, time }, length = CONTEXT) {
  const { book } = state;
  const end = Math.min(book.recordings[audio].length, time + length);
  return end > time ? book.uncut({ audio, begin: time, end }) : [];
}

/** Plays groups of spans with a gap between them, and puts the playhead back. */
async function preview(groups, home) {
  const spans = groups
    .filter((group) => group.length > 0)
    .flatMap(([first, ...rest], index) => [{ ...first, gap: index ? GAP : Number(settings.wait) }, ...rest]);
  isFollowing = false;
  if (await play(spans, accompany)) moveCursor(home);
}

export function hearCut() {
  const start = state.book.startOf(state.selected);
  return preview([before(start), after(start)], start);
}

export function hearEnd() {
  const end = state.book.endOf(state.selected);
  return preview([before(end).filter(({ audio }) => audio === end.audio), after(end)], state.book.startOf(state.selected));
}

export const hearFromCursor = () => preview([after(state.cursor)], state.cursor);

/** Plays what will be left on both sides of a span. */
export function hearSplice({ audio, begin, end }) {
  return preview([[...before({ audio, time: begin }), ...after({ audio, time: end })]], { audio, time: end });
}

/** Plays the current unit between a little of its neighbours; of a departure, the words around it. */
export function hearInContext() {
  const { book, selected } = state;
  const span = currentPlace() === state.place && state.place?.departure?.span;
  if (span && span.audio !== NONE) {
    const from = { audio: span.audio, time: Math.max(0, span.begin - CONTEXT) };
    return preview([after(from, span.end + CONTEXT - from.time)], { audio: span.audio, time: span.begin });
  }
  const start = book.startOf(selected);
  if (!book.hasSound(selected) || start.audio !== book.audioOf(selected) || start.time !== book.begin[selected]) return hearCut();
  const own = [];
  let entry = selected;
  for (; entry < book.count && book.headOf(entry) === selected; entry++) {
    own.push(...(book.isCutOut(entry) ? [book.spanOf(entry)] : book.uncut(book.spanOf(entry))));
  }
  const next = book.withSound(entry, 1);
  return preview([before(start), own, next === NONE ? [] : after({ audio: book.audioOf(next), time: book.begin[next] })], start);
}
