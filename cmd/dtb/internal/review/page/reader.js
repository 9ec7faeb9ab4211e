// The book's text, one section at a time, with the current unit highlighted.

import { fetchJSON } from "./api.js";
import { NONE } from "./book.js";
import { byId, make, reveal, say, sayFailure } from "./dom.js";
import { spoken } from "./format.js";
import { goTo } from "./listening.js";
import { markDepartures, markVerdicts } from "./marks.js";
import { fileURL } from "./player.js";
import { on, state } from "./state.js";

const MATHML = "http://www.w3.org/1998/Math/MathML";

const text = byId("text");
/** The section that is shown, or on its way. */
let section = NONE;
let loading = Promise.resolve();
/** The shown elements, by the first entry of each. */
let elements = new Map();
const highlighted = {};

const elementOf = (entry) => elements.get(state.book.built.anchor[entry]) ?? elements.get(entry);

/** The server names only tags and attributes of its own choosing, and text never becomes markup. */
function build({ tag, text: data = "", math, attrs = {}, children = [] }, found) {
  if (!tag) return document.createTextNode(data);
  const element = math ? document.createElementNS(MATHML, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attrs)) element.setAttribute(name, value);
  if (attrs["data-file"]) Object.assign(element, { loading: "lazy", src: fileURL(attrs["data-file"]) });
  if (attrs["data-entry"]) found.set(Number(attrs["data-entry"]), element);
  for (const child of children) element.append(build(child, found));
  return element;
}

/** Gives each stretch of speech with no text a label where it is heard. */
function labelExtraSpeech(root) {
  const { book } = state;
  let last = null;
  for (let entry = 0; entry < book.count; entry++) {
    if (book.built.section[entry] !== section) continue;
    if (book.isExtra(entry)) {
      const words = `Speech with no text, ${spoken(book.built.end[entry] - book.built.begin[entry], 1)}`;
      const label = make("span", { class: "speech", lang: "en", dir: "ltr", "data-entry": entry }, words);
      if (!last) root.prepend(label);
      else if (last.matches("td, th, li, dt, dd, caption")) last.append(label);
      else last.after(label);
      elements.set(entry, label);
    }
    last = elementOf(entry) ?? last;
  }
}

function mark() {
  markVerdicts(elements);
  markDepartures(text, elements);
}

async function showSection(index) {
  const { book } = state;
  section = index;
  try {
    const markup = await fetchJSON(`${book.url}/text/${index}`);
    if (section !== index || book !== state.book) return;
    elements = new Map();
    const root = build(markup, elements);
    labelExtraSpeech(root);
    text.replaceChildren(root);
    mark();
    byId("earlier-text").hidden = index === 0;
    byId("later-text").hidden = index === book.sections - 1;
  } catch (error) {
    section = NONE;
    sayFailure(error.message);
  }
}

function highlight(name, element) {
  if (highlighted[name] === element) return;
  highlighted[name]?.classList.remove(name);
  element?.classList.add(name);
  if (name === "current") {
    highlighted.current?.removeAttribute("aria-current");
    element?.setAttribute("aria-current", "true");
  }
  highlighted[name] = element;
}

async function showSelected() {
  const { book, selected } = state;
  if (book.sections === 0) {
    return text.replaceChildren(make("div", { class: "no-text" }, book.quote(book.labelOf(selected) || book.title, "h2"), "This book has sound but no text."));
  }
  if (book.built.section[selected] !== section) loading = showSection(book.built.section[selected]);
  await loading;
  highlight("current", elementOf(state.selected));
  if (highlighted.current) reveal(highlighted.current, byId("reader"), 24);
}

async function turn(direction) {
  await (loading = showSection(section + direction));
  highlight("current", elementOf(state.selected));
  byId("reader").scrollTop = direction > 0 ? 0 : byId("reader").scrollHeight;
  byId("reader").focus();
  say(`Part ${section + 1} of ${state.book.sections} of the text.`);
}

byId("earlier-text").addEventListener("click", () => turn(-1));
byId("later-text").addEventListener("click", () => turn(1));

text.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  const entry = link ? link.dataset.goto : event.target.closest("[data-entry]")?.dataset.entry;
  if (entry === undefined || (!link && !getSelection().isCollapsed)) return;
  event.preventDefault();
  goTo(Number(entry));
  say(state.book.quote(state.book.labelOf(state.selected)));
});

new ResizeObserver(() => highlighted.current?.isConnected && reveal(highlighted.current, byId("reader"), 24)).observe(byId("reader"));

on("book", () => {
  section = NONE;
  elements = new Map();
});
on("select", showSelected);
on("fixes", mark);
on("cursor", () => highlight("heard", elementOf(state.heard)));
