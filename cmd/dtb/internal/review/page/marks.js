// Marks in the text, for the eye and for a screen reader: each unit's verdict, and the words of departures.

import { make } from "./dom.js";
import { state } from "./state.js";

const TONES = ["doubtful", "unread", "extra", "fixed", "omitted", "passed"];
const LETTER = /[\p{L}\p{N}]/gu;

/** Words that only a screen reader gets. */
const told = (words) => make("span", { class: "unseen told", lang: "en" }, words);

const verdictsTold = new WeakMap();

/** elements has the shown elements by their entries. */
export function markVerdicts(elements) {
  const { book } = state;
  for (const [entry, element] of elements) {
    const { tone, words } = book.verdictOf(entry);
    for (const name of TONES) element.classList.toggle(name, name === tone);
    // A run of words is told once, and not word by word.
    const goesOn = element.matches(".dtb-w") && element.previousElementSibling?.matches(".dtb-w") && book.verdictOf(book.headOf(entry - 1)).tone === tone;
    const wanted = tone && !goesOn && tone !== "extra" ? `${words.replace(/ \d+%$/, "")}: ` : "";
    if (wanted === (verdictsTold.get(element)?.textContent ?? "")) continue;
    verdictsTold.get(element)?.remove();
    verdictsTold.set(element, told(wanted));
    if (wanted) element[element.matches("img, math") ? "before" : "prepend"](verdictsTold.get(element));
  }
}

/** Each letter and digit of some elements, with its text node and its place there. */
function lettersOf(elements) {
  const letters = [];
  for (const element of elements) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
      if (node.parentElement.closest(".told, .speech, math")) continue;
      for (const { 0: letter, index } of node.data.matchAll(/[\p{L}\p{N}]\p{M}*/gu)) letters.push({ node, letter: letter.match(LETTER)[0], from: index, to: index + letter.length });
    }
  }
  return letters;
}

/** Finds words by their letters, as the page's spaces are not the report's. Of several matches it takes the nearest to their offset. */
function lettersOfWords(letters, { words, before }) {
  const [sought, offset] = [words.match(LETTER) ?? [], before.match(LETTER)?.length ?? 0];
  const starts = [...letters.keys()].filter((at) => sought.every((letter, index) => letters[at + index]?.letter === letter));
  const [start] = starts.sort((a, b) => Math.abs(a - offset) - Math.abs(b - offset));
  return start === undefined ? [] : letters.slice(start, start + sought.length);
}

export function markDepartures(root, elements) {
  const { book } = state;
  for (const mark of root.querySelectorAll("mark")) {
    mark.querySelector(":scope > .told")?.remove();
    mark.replaceWith(...mark.childNodes);
  }
  for (const { departure, entries, index } of book.items) {
    if (!departure || book.settled[index] === "dismissed") continue;
    const letters = lettersOfWords(lettersOf(entries.map((entry) => elements.get(entry)).filter(Boolean)), departure);
    const marks = [...Map.groupBy(letters, ({ node }) => node)].map(([node, own]) => {
      const [range, mark] = [new Range(), make("mark", { class: "departure" })];
      range.setStart(node, own[0].from);
      range.setEnd(node, own.at(-1).to);
      range.surroundContents(mark);
      return mark;
    });
    marks[0]?.prepend(told(departure.kind === "added" ? "Words added after: " : `Words ${departure.kind}: `));
  }
}
