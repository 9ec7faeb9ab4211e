// The ranked list of places to review.

import { NONE } from "./book.js";
import { byId, make, say, setText } from "./dom.js";
import { clock, plural, spoken } from "./format.js";
import { Listbox } from "./listbox.js";
import { hearInContext } from "./listening.js";
import { markRange, on, select, state } from "./state.js";
import { prepare } from "./waves.js";

const KINDS = { "": "Everything", doubtful: "Doubtful units", unread: "Unread text", extra: "Extra speech" };

/** How long an item plays before the waveform of the next is fetched. */
const LOOK_AHEAD = 1000;

let lookAhead;
/** The item that was last played, so that the first Next plays the first item. */
let played = null;
/** The items that have been played since the page opened, by a key that outlasts a rebuild. */
const heardKeys = new Set();

function keyOf({ entries: [entry] }) {
  const { book } = state;
  return book.unitOf(entry) || `${book.recordings[book.audioOf(entry)].name} ${book.built.begin[entry]}`;
}

/** A run of unread units is settled once all of them are; a doubtful sentence once any of its words is. */
function verdictOf({ kind, entries }) {
  const verdicts = entries.map((entry) => state.book.verdictOf(entry));
  return verdicts.find(({ tone }) => (kind === "unread" ? tone !== "fixed" : tone === "fixed")) ?? verdicts[0];
}

const isOpen = (item) => verdictOf(item).tone !== "fixed";

function sizeOf({ kind, entries }) {
  const { book } = state;
  if (kind === "extra") return spoken(book.built.end[entries[0]] - book.built.begin[entries[0]], 1);
  return kind === "unread" && entries.length > 1 ? plural(entries.length, "unit") : "";
}

function excerptOf({ text, kind, entries }) {
  const { book } = state;
  if (kind !== "extra") return [book.quote(text, "div", { class: "excerpt" })];
  let entry = entries[0];
  while (entry >= 0 && !(book.unitOf(entry) && book.hasSound(entry))) entry--;
  const before = book.built.label[entry];
  return [make("div", { class: "excerpt detail" }, ...(before ? ["After: ", book.quote(before)] : ["Before the first text"]))];
}

function draw(item) {
  const { tone, words } = verdictOf(item);
  const details = [sizeOf(item), heardKeys.has(keyOf(item)) && "heard"].filter(Boolean).join(", ");
  const head = [make("span", { class: `badge ${tone}` }, words), make("span", { class: "detail" }, details)];
  return [make("div", { class: "row" }, ...head, make("span", { class: "detail" }, clock(state.book.starts[item.entries[0]]))), ...excerptOf(item)];
}

const list = new Listbox(byId("items"), { draw, open });
const nextOpen = (from) => list.rows.findIndex((item, at) => at >= from && isOpen(item));

/** isSpoken says that the screen reader reads the row already, as the focus has moved to it. */
function open(item, isSpoken = false) {
  played = item;
  heardKeys.add(keyOf(item));
  list.redraw();
  markRange(null);
  select(item.entries[0]);
  const words = [verdictOf(item).words, sizeOf(item)].filter(Boolean).join(", ");
  const text = item.text.length > 80 ? `${item.text.slice(0, 80)}…` : item.text;
  say(make("span", { "aria-hidden": isSpoken }, `${list.active + 1} of ${list.rows.length}. ${words}. `, state.book.quote(text)));
  hearInContext();
  clearTimeout(lookAhead);
  const next = list.rows[nextOpen(list.active + 1)];
  if (next) lookAhead = setTimeout(() => state.book.items.includes(next) && prepare(state.book.startOf(next.entries[0])), LOOK_AHEAD);
}

/** Plays the next item that is not fixed yet, or the previous item of any kind. */
export function stepItem(direction) {
  const from = list.current === played || direction < 0 ? list.active + direction : list.active;
  const index = direction < 0 ? from : nextOpen(from);
  if (index <= NONE) return say(direction < 0 ? "This is the first place." : "There is no further place to review.");
  const isSpoken = index !== list.active && document.activeElement === list.element;
  list.activate(index);
  open(list.current, isSpoken);
}

function filter() {
  const kind = byId("kind").value;
  list.active = 0;
  list.show(state.book.items.filter((item) => !kind || item.kind === kind));
  list.activate(0);
}

byId("kind").addEventListener("change", filter);

on("book", () => {
  const chosen = byId("kind").value;
  const count = (kind) => state.book.items.filter((item) => !kind || item.kind === kind).length;
  byId("kind").replaceChildren(...Object.entries(KINDS).map(([value, name]) => make("option", { value }, `${name} (${count(value)})`)));
  byId("kind").value = chosen;
  filter();
  list.activate(list.rows.findIndex((item) => isOpen(item) && !heardKeys.has(keyOf(item))));
});

on("fixes", () => {
  list.redraw();
  setText(byId("review-count"), String(state.book.items.filter(isOpen).length));
});
