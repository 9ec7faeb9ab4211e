// The changes that a producer can make. Each is saved, announced and, where that helps, played.

import { NONE } from "./book.js";
import { clamp, say } from "./dom.js";
import { clock, sentence, spoken } from "./format.js";
import { hearCut, hearEnd, hearFromCursor, hearSplice } from "./listening.js";
import { isPlaying, stop } from "./player.js";
import { inTurn, placesLeft, save } from "./session.js";
import { currentPlace, emit, markRange, moveCursor, state } from "./state.js";
import { nextPause, pauseBefore } from "./waves.js";

export const NUDGE = 10;

/** Where the playhead was stepped to, while the sound from there plays and carries it on. */
let landing = null;

const nameOf = (audio) => state.book.recordings[audio].name;

/** Runs a change on the unit that is current now, though others may be waiting before it. */
function onUnit(change) {
  const { book, selected } = state;
  if (!book.unitOf(selected)) return say("This is speech with no text. Accept keeps it, and Cut out removes it.");
  return inTurn(() => book === state.book && change(selected, book.unitOf(selected)));
}

/** Pins the current unit at the moment that where makes of its present start. */
function moveStart(where) {
  return onUnit(async (entry, id) => {
    const from = state.book.startOf(entry);
    const to = await where(from);
    if (!to) return say("There is no further pause.");
    await save({ action: "pin", ids: [id], audio: nameOf(to.audio), begin: to.time });
    const distance = `${spoken(Math.abs(to.time - from.time), 3)} ${to.time < from.time ? "earlier" : "later"}`;
    say(`Start moved ${to.audio === from.audio ? distance : `into ${nameOf(to.audio)}`}, to ${clock(to.time, 3)}. Saved.`);
    if (entry !== state.selected) return;
    moveCursor(to);
    hearCut();
  });
}

const shifted = ({ audio, time }, by) => ({ audio, time: clamp(time + by, 0, state.book.recordings[audio].length - 1) });

export const moveStartTo = (moment) => moveStart(() => moment);
export const moveStartToPause = (direction) => moveStart((from) => nextPause(from, direction));
export const nudgeStart = (by) => moveStart((from) => shifted(from, by));

/** The playhead; while sound plays, the pause that was last heard. */
const markedMoment = async () => landing?.moment ?? (isPlaying() ? pauseBefore(state.cursor) : state.cursor);

export function startHere() {
  const moment = markedMoment();
  return moveStart(() => moment);
}

/** Pins the current unit's end at the moment that where makes of its present end. */
function moveEnd(where) {
  return onUnit(async (entry, id) => {
    const { recordings } = state.book;
    const from = state.book.endOf(entry);
    let to = await where(from);
    if (!to || (to.audio === from.audio + 1 && to.time === 0)) to = { audio: from.audio, time: recordings[from.audio].length };
    await save({ action: "end", ids: [id], audio: nameOf(to.audio), end: to.time });
    say(`End moved ${spoken(Math.abs(to.time - from.time), 3)} ${to.time < from.time ? "earlier" : "later"}, to ${clock(to.time, 3)}. Saved.`);
    if (entry === state.selected) hearEnd();
  });
}

export const moveEndTo = (moment) => moveEnd(() => moment);
export const moveEndToPause = (direction) => moveEnd(async (from) => (await nextPause(from, direction)) ?? (direction < 0 ? from : null));
export const nudgeEnd = (by) => moveEnd((from) => shifted(from, by));

export function endHere() {
  const moment = markedMoment();
  return moveEnd(() => moment);
}

/** Saves what the producer decided about a place, and tells what is left. */
function settle(edit) {
  const { book } = state;
  return inTurn(async () => book === state.book && say(`${await save(edit)}. Saved. ${placesLeft()}`));
}

/** Says that the current place is right as it is. From its first unit, that goes for the whole of it. */
export function accept() {
  const { book, selected } = state;
  const place = currentPlace();
  if (place?.departure) return settle({ action: "dismiss", index: place.index });
  if (book.isExtra(selected)) return settle({ action: "keep", audio: nameOf(book.audioOf(selected)), begin: book.built.begin[selected], end: book.built.end[selected] });
  if (!book.unitOf(selected)) return say("There is nothing to accept here.");
  const entries = (place?.entries[0] === selected ? place.entries : [selected]).filter((entry) => !book.pinOf.has(entry) && !book.markedUnread.has(entry));
  return entries.length > 0 ? settle({ action: "accept", ids: entries.map(book.unitOf) }) : say(`This has a fix already. ${placesLeft()}`);
}

export function keepForNarrator() {
  const place = currentPlace();
  if (place?.departure) return settle({ action: "narrator", index: place.index });
  say("Only a departure can be kept for the narrator. Unread text is on the narrator's list until you accept it.");
}

export const toggleUnread = () =>
  onUnit(async (entry, id) => {
    say(`${await save({ action: state.book.markedUnread.has(entry) ? "clear" : "unread", ids: [id] })}. Saved. ${placesLeft()}`);
  });

export async function markIn() {
  const { audio, time } = await markedMoment();
  const end = state.range?.audio === audio && state.range.end > time ? state.range.end : undefined;
  markRange({ audio, begin: time, end });
  say(`In at ${clock(time, 3)}.`);
}

export async function markOut() {
  const { audio, time } = await markedMoment();
  const { range, book } = state;
  if (!range) return say("Mark where the retake begins first, with In.");
  const end = audio === range.audio + 1 && time === 0 ? book.recordings[range.audio].length : audio === range.audio ? time : NONE;
  if (end <= range.begin) return say("Out must come after In, in the same recording.");
  markRange({ ...range, end });
  say(`Out at ${clock(end, 3)}: ${spoken(end - range.begin, 1)} marked.`);
}

export function clearMarks() {
  if (state.range) say("Marks cleared.");
  markRange(null);
  stop();
}

/** Cuts out the marked stretch, or else the current speech with no text. */
export function cutOut() {
  const { book, selected, range } = state;
  const span = range ?? (book.isExtra(selected) ? book.spanOf(selected) : null);
  if (!span?.end) return say("Mark the retake with In and Out first, or drag across it.");
  return inTurn(async () => {
    say(`${await save({ action: "cut", audio: book.recordings[span.audio].name, begin: span.begin, end: span.end })}. Saved. ${placesLeft()}`);
    markRange(null);
    hearSplice(span);
  });
}

export const saveAndSay = (edit) =>
  inTurn(async () => {
    say(`${sentence(await save(edit))} ${placesLeft()}`);
    emit("select");
  });

/** Moves the playhead by a pause, or by a time, and plays a little from there. */
export function stepCursor(direction, by) {
  return inTurn(async () => {
    const from = landing?.moment ?? state.cursor;
    const to = by ? shifted(from, direction * by) : await nextPause(from, direction);
    if (!to) return say("There is no further pause.");
    stop();
    moveCursor(to);
    const mine = (landing = { moment: to });
    hearFromCursor().finally(() => {
      if (landing === mine) landing = null;
    });
  });
}
