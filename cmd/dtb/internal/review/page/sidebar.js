// The tabs, and the lists of headings, fixes and warnings.

import { NONE } from "./book.js";
import { byId, make, say, setText } from "./dom.js";
import { saveAndSay } from "./editing.js";
import { clock } from "./format.js";
import { Listbox } from "./listbox.js";
import { goTo, hearCut, hearSplice } from "./listening.js";
import { on, state } from "./state.js";

const MOST_WARNINGS = 500;

const tabs = [...document.querySelectorAll("[role=tab]")];

function showTab(shown) {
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
  say(`Page ${page.label}.`);
});

const fixes = new Listbox(byId("fixes"), {
  draw: ({ words, detail, text }) => [
    make("div", { class: "row" }, make("span", { class: "badge fixed" }, words), make("span", { class: "detail" }, detail)),
    state.book.quote(text ?? "", "div", { class: "excerpt" }),
  ],
  open({ entry, cut }) {
    const { book } = state;
    if ((cut?.audio ?? entry) === NONE) return say("This fix names something that is not in the book as it is now.");
    goTo(cut ? book.entryAt({ audio: cut.audio, time: cut.begin }, 0) : entry);
    if (cut) hearSplice(cut);
    else hearCut();
  },
});

export const removeFix = () => (fixes.current ? saveAndSay(fixes.current.removal) : say("There is no fix to remove."));

byId("fixes").addEventListener("keydown", ({ key }) => {
  if (key === "Delete") document.querySelector("[data-command=removeFix]").click();
});

on("fixes", () => {
  const { pins, unread, cuts } = state.book;
  const ofUnit = (fix, words, detail) => ({ ...fix, words, detail, removal: { action: "clear", ids: [fix.id] } });
  fixes.show([
    ...pins.map((pin) => ofUnit(pin, "Pinned", `${pin.id} at ${clock(pin.time, 3)} in ${pin.name}`)),
    ...cuts.map((cut) => ({
      cut,
      words: "Cut out",
      detail: `${clock(cut.begin, 3)} to ${clock(cut.end, 3)} in ${cut.name}`,
      removal: { action: "uncut", audio: cut.name, begin: cut.begin, end: cut.end },
    })),
    ...unread.map((fix) => ofUnit(fix, "Marked unread", fix.id)),
  ]);
  setText(byId("fixes-count"), String(fixes.rows.length));
  setText(byId("fixes-file"), state.status.fixesFile.split(/[/\\]/).at(-1));
  byId("fixes-file").title = state.status.fixesFile;
});

on("book", () => {
  const { book } = state;
  headings.show(book.headings);
  byId("page-form").hidden = book.pages.length === 0;
  byId("page-names").replaceChildren(...book.pages.map(({ label }) => make("option", { value: label })));
  byId("tab-warnings").hidden = book.problems.length === 0;
  byId("warnings").replaceChildren(...book.problems.slice(0, MOST_WARNINGS).map((problem) => make("li", {}, problem)));
  if (book.problems.length > MOST_WARNINGS) byId("warnings").append(make("li", {}, `${book.problems.length - MOST_WARNINGS} more are not shown.`));
  const shown = tabs.find((tab) => tab.ariaSelected === "true" && tab.offsetParent);
  showTab(shown ?? byId(book.playOnly ? "tab-contents" : "tab-review"));
});

on("select", () => {
  // Following the sound would pull the list from under somebody who is reading it.
  if (document.activeElement !== headings.element) headings.activate(state.book.landmarkAt(state.book.headings, state.selected));
});
