// Finding words in the text. What is found takes the place of the headings, until the field is emptied.

import { fetchJSON } from "./api.js";
import { byId, make, say, sayFailure } from "./dom.js";
import { clock, plural } from "./format.js";
import { Listbox } from "./listbox.js";
import { goTo } from "./listening.js";
import { showTab } from "./sidebar.js";
import { on, state } from "./state.js";

const field = byId("words");

const hits = new Listbox(byId("hits"), {
  draw({ text, entry }) {
    const { book } = state;
    const heading = book.headings[book.landmarkAt(book.headings, entry)]?.label ?? "";
    const time = make("span", { class: "detail" }, book.duration ? clock(book.starts[entry]) : "");
    return [book.quote(text, "div", { class: "excerpt" }), make("div", { class: "row" }, book.quote(heading, "span", { class: "detail" }), time)];
  },
  open({ text, entry }) {
    goTo(entry);
    say(state.book.quote(text));
  },
});

function showHits(areShown) {
  hits.element.hidden = !areShown;
  byId("headings").hidden = areShown;
}

export function askForWords() {
  if (state.book.sections === 0) return say("This book has no text.");
  showTab(byId("tab-contents"));
  field.focus();
  field.select();
}

async function find() {
  const { book } = state;
  if (!field.value.trim()) return showHits(false);
  const { count, places } = await fetchJSON(`${book.url}/search?${new URLSearchParams({ for: field.value })}`);
  if (book !== state.book) return;
  showHits(true);
  hits.show(places);
  if (count === 0) return say("The text does not have these words.");
  hits.activate(0);
  hits.element.focus();
  goTo(places[0].entry);
  say(`Found in ${plural(count, "place")}${count > places.length ? `, of which the first ${places.length} are listed` : ""}.`);
}

byId("search-form").addEventListener("submit", (event) => {
  event.preventDefault();
  find().catch((error) => sayFailure(error.message));
});
field.addEventListener("input", () => field.value || showHits(false));

on("book", () => {
  showHits(false);
  byId("search-form").hidden = state.book.sections === 0;
});
