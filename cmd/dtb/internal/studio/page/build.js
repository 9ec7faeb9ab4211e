// The draft: building it, what it found, and the way to its review.

import { byId, make, say, setText } from "../page/dom.js";
import { clock, plural, sentence } from "../page/format.js";
import { attempt, filesOf, onChange, placesLeft, start, studio, urlOf, whenDone } from "./studio.js";

const MOST_MESSAGES = 20;

export function showMessages(list, messages, count = messages.length) {
  const shown = messages.slice(0, MOST_MESSAGES);
  const more = count > shown.length ? [`${count - shown.length} more are not shown here.`] : [];
  list.replaceChildren(...[...shown, ...more].map((message) => make("li", {}, message.replace(/\(set it with --\w+\)/, "(set it under Details)"))));
}

function advice({ draft, job, problem }) {
  if (filesOf("text").length === 0) return "The book has no text yet. Add one under Files.";
  if (job.running && job.task === "build") return "The studio is finding where each sentence is read. You can leave this page meanwhile.";
  if (problem) return sentence(problem);
  if (!draft) return "Building finds where each sentence is read, and lists the places that somebody should hear.";
  if (draft.outdated) return "The files, details or fixes have changed since this build. Build again to hear them.";
  if (draft.playOnly) return `The book can be played, but has nothing to fix: ${draft.playOnly}.`;
  return draft.places > 0 ? "In the review you hear each place, and accept it or fix it." : "Nothing is left to review. You can finish the book.";
}

function figuresOf({ length, places, settled, changed }) {
  const figures = [["Length", clock(Math.round(length / 1000) * 1000)], ["To review", places], ["Settled", settled], ...(changed ? [["Passages changed", changed]] : [])];
  return figures.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value.toLocaleString("en"))));
}

/** The one thing to do next. */
function nextControl({ draft }) {
  return byId(!draft || draft.outdated ? "start-build" : draft.places > 0 ? "open-review" : "to-finish");
}

onChange(() => {
  const { book } = studio;
  const { draft } = book;
  setText(byId("build-lead"), advice(book));
  byId("figures").replaceChildren(...(draft ? figuresOf(draft) : []));
  byId("figures").parentElement.hidden = !draft && book.job.running;
  setText(byId("start-build"), draft ? "Build again" : "Build");
  byId("start-build").ariaDisabled = book.job.running || filesOf("text").length === 0;
  Object.assign(byId("open-review"), { hidden: !draft, href: `${urlOf()}/review/` });
  for (const id of ["start-build", "open-review", "to-finish"]) byId(id).classList.toggle("primary", byId(id) === nextControl(book));
  byId("corrections").hidden = byId("to-finish").hidden = !draft;
  Object.assign(byId("narrators-list"), { hidden: !draft?.forNarrator, href: `${urlOf()}/review/pick-ups.txt` });
  setText(byId("narrators-list"), `Save the narrator's list of ${plural(draft?.forNarrator ?? 0, "place")}`);
  const warnings = byId("draft-warnings");
  warnings.hidden = !draft?.warnings.length;
  setText(warnings.firstElementChild, plural(draft?.warnings.length ?? 0, "warning"));
  showMessages(warnings.lastElementChild, draft?.warnings ?? []);
});

whenDone.build = () => {
  const { draft } = studio.book;
  if (!draft) return;
  say(`The book is built. ${draft.changed ? `${plural(draft.changed, "passage")} changed. ` : ""}${placesLeft(draft)}.`);
  if (document.activeElement.matches("#build > h2")) nextControl(studio.book).focus();
};

byId("start-build").addEventListener("click", attempt("The build did not start.", () => start("build")));
