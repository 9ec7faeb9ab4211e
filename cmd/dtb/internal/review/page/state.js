// What the parts of the page share. They hear of changes by name:
//   book    another edition was read      fixes   the fixes changed       status  the server's status came
//   select  another unit is the current   cursor  the playhead moved      range   the marked stretch changed
//   play    sound started or stopped      paint   the colours changed

import { NONE } from "./book.js";

export const state = {
  book: null,
  status: null,
  /** The unit that fixes apply to. A preview leaves it be, while plain playing takes it along. */
  selected: 0,
  /** The item of the list that was last played, or null. */
  place: null,
  /** The entry that is being heard, or NONE. */
  heard: NONE,
  /** The playhead, a moment; null in a book without sound. */
  cursor: null,
  /** The stretch that is marked to be cut out, a span whose end may be unset; or null. */
  range: null,
};

const listeners = new Map();

export function on(names, listener) {
  for (const name of names.split(" ")) listeners.set(name, [...(listeners.get(name) ?? []), listener]);
}

export function emit(...names) {
  for (const name of names) listeners.get(name)?.forEach((listener) => listener());
}

/** Makes an entry's unit the current one, with the playhead at its start. */
export function select(entry) {
  state.selected = state.book.headOf(entry);
  state.cursor = state.book.startOf(state.selected);
  emit("select", "cursor");
}

/** The place to review that the current unit belongs to: the one that was played, or else the first that is open. */
export function currentPlace() {
  const { book, selected, place } = state;
  const places = book.placesAt(selected);
  return places.includes(place) ? place : (places.find(book.isOpen) ?? places[0]);
}

export function moveCursor(moment) {
  state.cursor = moment;
  emit("cursor");
}

export function markRange(range) {
  state.range = range;
  emit("range");
}
