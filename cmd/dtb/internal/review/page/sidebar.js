// The tabs, and the lists of headings, fixes and warnings.

import { NONE } from "./book.js";
import { byId, make, say, setText } from "./dom.js";
import { saveAndSay } from "./editing.js";
import { clock } from "./format.js";
import { Listbox } from "./listbox.js";
import { goTo, hearCut, hearSplice } from "./listening.js";
import { FIXES } from "./places.js";
import { on, state } from "./state.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

export function showTab(shown) {
  for (const tab of tabs) {
    tab.ariaSelected = tab === shown;
    tab.tabIndex = tab === shown ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== shown;
  }
  headings.activate(headings.active);
}

for (const tab of tabs) {
  tab.addEventListener("click", () => showTab(tab));
  tab.addEventListener("keydown", (event) => {
    const shown = tabs.filter((other) => other.offsetParent);
    const at = shown.indexOf(tab);
    const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % shown.length, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    showTab(shown.at(next));
    shown.at(next).focus();
  });
}

const headings = new Listbox(byId("headings"), {
  draw({ label, depth, entry }) {
    const { book } = state;
    const name = book.quote(label, "span", { class: depth === 1 ? "heading top" : "heading" });
    name.style.setProperty("--depth", depth - 1);
    const time = make("span", { class: "detail" }, book.duration ? clock(book.starts[entry]) : "");
    return [make("div", { class: "row" }, name, make("span", { class: "unseen" }, `level ${depth}`), time)];
  },
  open({ label, entry }) {
    goTo(entry);
    say(state.book.quote(label));
  },
});

/** Goes to the next or the previous heading or page. */
export function stepLandmark(kind, direction) {
  const { book, selected } = state;
  const landmarks = book[`${kind}s`];
  const landmark = landmarks[direction > 0 ? book.landmarkAt(landmarks, selected) + 1 : book.landmarkAt(landmarks, selected - 1)];
  if (!landmark) return say(`There is no further ${kind}.`);
  goTo(landmark.entry);
  say(kind === "page" ? "Page " : "", book.quote(landmark.label));
}

/** The slider at which every key reaches the page, and Space plays. */
export const controls = () => byId(state.book.duration === 0 ? "strip" : state.book.playOnly ? "cursor" : "cut");

export function askForPage() {
  if (state.book.pages.length === 0) return say("This book has no page numbers.");
  showTab(byId("tab-contents"));
  byId("page").focus();
  byId("page").select();
}

byId("page-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const { pages } = state.book;
  const asked = byId("page").value.trim();
  const matches = ({ label }) => label.localeCompare(asked, "en", { sensitivity: "base", numeric: true }) === 0;
  const page = pages.find(matches) ?? pages.find(({ label }) => label.split(/\s+/).includes(asked));
  if (!page) return say(`There is no page ${asked}. The pages run from ${pages[0].label} to ${pages.at(-1).label}.`);
  goTo(page.entry);
  controls().focus();
  say(`Page ${page.label}.`);
});

const isStretch = ({ kind }) => kind === "cut" || kind === "kept";

const fixes = new Listbox(byId("fixes"), {
  draw(fix) {
    const { tone, words } = FIXES[fix.kind];
    const fault = fix.lapsed ? "its sound has changed since" : fix.entry === NONE && !isStretch(fix) && "its text is no longer in the book";
    const head = make("div", { class: "row" }, make("span", { class: `badge ${fault ? "" : tone}` }, words), make("span", { class: "detail" }, fault || fix.detail));
    return [head, state.book.quote(fix.text, "div", { class: "excerpt" })];
  },
  open(fix) {
    const [span] = fix.spans;
    if (isStretch(fix) ? !span : fix.entry === NONE) return say("This fix is about something that is not in the book as it is now.");
    goTo(isStretch(fix) ? state.book.entryAt({ audio: span.audio, time: span.begin }, 0) : fix.entry);
    if (fix.kind === "cut") hearSplice(span);
    else hearCut();
  },
});

export const removeFix = () => (fixes.current ? saveAndSay({ action: "remove", kind: fixes.current.kind, index: fixes.current.index }) : say("There is no fix to remove."));

const warnings = new Listbox(byId("warnings"), {
  draw({ text, entry }) {
    const place = entry === NONE ? "About the whole book" : `Go to ${state.book.duration ? clock(state.book.starts[entry]) : "its place"}`;
    return [make("div", { class: "message" }, text), make("div", { class: entry === NONE ? "detail" : "detail lead" }, place)];
  },
  open({ entry }) {
    if (entry === NONE) return say("This warning has no one place in the book.");
    goTo(entry);
    say(state.book.quote(state.book.labelOf(entry)));
  },
});

byId("fixes").addEventListener("keydown", ({ key }) => {
  if (key === "Delete") document.querySelector("[data-command=removeFix]").click();
});

on("fixes", () => {
  fixes.show(state.book.fixes);
  setText(byId("fixes-count"), String(fixes.rows.length));
  setText(byId("fixes-file"), state.status.fixesFile.split(/[/\\]/).at(-1));
  byId("fixes-file").title = state.status.fixesFile;
});

on("book", () => {
  const { book } = state;
  headings.show(book.headings);
  byId("page-form").hidden = book.pages.length === 0;
  byId("page-names").replaceChildren(...book.pages.map(({ label }) => make("option", { value: label })));
  byId("tab-warnings").hidden = book.warnings.length === 0;
  setText(byId("warnings-count"), String(book.warnings.length));
  warnings.show(book.warnings);
  const shown = tabs.find((tab) => tab.ariaSelected === "true" && tab.offsetParent);
  showTab(shown ?? byId(book.playOnly ? "tab-contents" : "tab-review"));
});

on("select", () => {
  // Following the sound would pull the list from under somebody who is reading it.
  if (document.activeElement !== headings.element) headings.activate(state.book.landmarkAt(state.book.headings, state.selected));
});
