// The changes that a producer can make. Each is saved, announced and, where that helps, played.

import { NONE } from "./book.js";
import { clamp, say } from "./dom.js";
import { clock, sentence, spoken } from "./format.js";
import { hearCut, hearFromCursor, hearSplice } from "./listening.js";
import { isPlaying, stop } from "./player.js";
import { inTurn, save } from "./session.js";
import { emit, markRange, moveCursor, state } from "./state.js";
import { nextPause, pauseBefore } from "./waves.js";

export const NUDGE = 10;

/** Where the playhead was stepped to, while the sound from there plays and carries it on. */
let landing = null;

const nameOf = (audio) => state.book.recordings[audio].name;

/** Runs a change on the unit that is current now, though others may be waiting before it. */
function onUnit(change) {
  const { book, selected } = state;
  if (!book.unitOf(selected)) return say("This is speech with no text. Cut it out, or leave it and it plays.");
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

/** The units of the review item that the current unit leads, if that is unread text; else the unit alone. */
function unitsWith(entry) {
  const { book } = state;
  const run = book.items.find((item) => item.kind === "unread" && item.entries[0] === entry);
  return (run?.entries ?? [entry]).filter((other) => other === entry || !book.pinOf.has(other)).map(book.unitOf);
}

export const confirm = () =>
  onUnit(async (entry, id) => {
    const { book } = state;
    if (!book.hasSound(entry) && !book.pinOf.has(entry)) return say(`${await save({ action: "unread", ids: unitsWith(entry) })}. Saved.`);
    const { audio, time } = book.startOf(entry);
    await save({ action: "pin", ids: [id], audio: nameOf(audio), begin: time });
    say(`Start confirmed at ${clock(time, 3)}. Saved.`);
  });

export const toggleUnread = () =>
  onUnit(async (entry, id) => {
    say(`${await save({ action: state.book.markedUnread.has(entry) ? "clear" : "unread", ids: [id] })}. Saved.`);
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
    say(`${await save({ action: "cut", audio: book.recordings[span.audio].name, begin: span.begin, end: span.end })}. Saved.`);
    markRange(null);
    hearSplice(span);
  });
}

export const saveAndSay = (edit) =>
  inTurn(async () => {
    say(sentence(await save(edit)));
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
