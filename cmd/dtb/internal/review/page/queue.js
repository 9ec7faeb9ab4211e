// The list of places to review. One that is settled leaves it once the producer moves on, so the list ends empty.

import { request } from "./api.js";
import { byId, make, say, setText } from "./dom.js";
import { clock, plural, shorten, spoken } from "./format.js";
import { Listbox } from "./listbox.js";
import { hearInContext } from "./listening.js";
import { verdictOfPlace } from "./places.js";
import { placesLeft } from "./session.js";
import { showTab } from "./sidebar.js";
import { markRange, on, select, state } from "./state.js";
import { prepare } from "./waves.js";

const VIEWS = {
  "": "All open",
  doubtful: "Doubtful",
  departure: "Departures",
  moved: "Out of order",
  unread: "Unread",
  extra: "Extra speech",
  settled: "Settled",
  changed: "Changed",
};

/** How long an item plays before the waveform of the next is fetched. */
const LOOK_AHEAD = 1000;

const [view, order] = [byId("kind"), byId("order")];
let lookAhead;

/** The items of a view, with one that is kept though it is settled. */
function itemsOf(name, kept) {
  const { book } = state;
  if (name === "changed") return book.changes;
  if (name === "settled") return book.items.filter((item) => !book.isOpen(item));
  return book.items.filter((item) => (!name || item.kind === name) && (book.isOpen(item) || (item === kept && book.open > 0)));
}

function sizeOf({ kind, entries }) {
  const { book } = state;
  if (kind === "extra") return spoken(book.built.end[entries[0]] - book.built.begin[entries[0]], 1);
  return kind !== "departure" && entries.length > 1 ? plural(entries.length, "unit") : "";
}

function excerptOf({ text, kind, entries, departure }) {
  const { book } = state;
  if (departure) return [departure.kind === "added" ? "After " : "", book.quote(departure.words, "strong"), " in: ", book.quote(text)];
  if (kind !== "extra") return [book.quote(text)];
  let entry = entries[0];
  while (entry >= 0 && !(book.unitOf(entry) && book.hasSound(entry))) entry--;
  const before = book.built.label[entry];
  return [make("span", { class: "detail" }, ...(before ? ["After: ", book.quote(before)] : ["Before the first text"]))];
}

function draw(item) {
  const { book } = state;
  const { tone, words } = verdictOfPlace(item);
  const details = [sizeOf(item), book.heard.has(item.key) && "heard"].filter(Boolean).join(", ");
  const head = [make("span", { class: `badge ${tone}` }, words), make("span", { class: "detail" }, details), make("span", { class: "detail" }, clock(book.starts[item.entries[0]]))];
  return [make("div", { class: "row" }, ...head), make("div", { class: "excerpt", dir: item.departure ? "ltr" : book.voiceOf(item.text).dir }, ...excerptOf(item))];
}

const list = new Listbox(byId("items"), { draw, open });

/** Brings the list up to date, and keeps its place. */
function fill() {
  const rows = [...itemsOf(view.value, state.place)];
  if (order.value) rows.sort((a, b) => a.entries[0] - b.entries[0]);
  list.element.dataset.empty = state.book.open === 0 && !view.value ? "Nothing is left to review." : "There is no place of this kind.";
  if (rows.length > 0 && rows.length === list.rows.length && rows.every((item, at) => item === list.rows[at])) return list.redraw();
  if (rows.includes(list.current)) list.active = rows.indexOf(list.current);
  list.show(rows);
}

/** isSpoken says that the screen reader reads the row already, as the focus has moved to it. */
function open(item, isSpoken = false) {
  const { book } = state;
  state.place = item;
  if (!book.heard.has(item.key)) request(`${book.url}/heard/${item.key}`, { method: "POST" }).catch(() => book.heard.delete(item.key));
  book.heard.add(item.key);
  fill();
  markRange(null);
  select(item.entries[0]);
  const words = [verdictOfPlace(item).words, sizeOf(item)].filter(Boolean).join(", ");
  const text = item.departure?.words ?? shorten(item.text, 80);
  say(make("span", { "aria-hidden": isSpoken }, `${words}. `, book.quote(text)));
  hearInContext();
  clearTimeout(lookAhead);
  const next = list.rows[list.active + 1];
  if (next) lookAhead = setTimeout(() => book === state.book && prepare(book.startOf(next.entries[0])), LOOK_AHEAD);
}

/** Plays the next or the previous item. After the last come those that were left open. */
export function stepItem(direction) {
  if (list.rows.length === 0) return say(view.value ? "There is no place of this kind. " : "", placesLeft());
  let index = list.current === state.place || direction < 0 ? list.active + direction : list.active;
  if (index < 0) return say("This is the first place.");
  if (index === list.rows.length) index = list.rows.findIndex(state.book.isOpen);
  if (index < 0) return say("That was the last of this list. ", placesLeft());
  const isSpoken = index !== list.active && document.activeElement === list.element;
  list.activate(index);
  open(list.current, isSpoken);
}

function startOver() {
  state.place = null;
  fill();
  list.activate(0);
}

export function showChanges() {
  if (state.book.changes.length === 0) return say("The last build changed no clip.");
  view.value = view.value === "changed" ? "" : "changed";
  showTab(byId("tab-review"));
  startOver();
  list.element.focus();
  say(view.value ? `${plural(list.rows.length, "passage")} changed. N plays the next, and V goes back to the open places.` : placesLeft());
}

view.append(...Object.keys(VIEWS).map((value) => make("option", { value })));
for (const control of [view, order]) control.addEventListener("change", startOver);

on("book", () => {
  view.value = "";
  startOver();
  list.activate(list.rows.findIndex((item) => !state.book.heard.has(item.key)));
});

on("fixes", () => {
  const { book } = state;
  fill();
  for (const option of view.options) setText(option, `${VIEWS[option.value]} (${itemsOf(option.value).length})`);
  setText(byId("review-count"), String(book.open));
  const forNarrator = book.items.filter((item) => book.settled[item.index] === "narrator" || (item.kind === "unread" && book.isOpen(item))).length;
  byId("pick-ups").hidden = forNarrator === 0;
  setText(byId("pick-ups"), `Save the narrator's list of ${plural(forNarrator, "place")}`);
});
