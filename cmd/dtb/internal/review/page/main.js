// Starts the page, and keeps its header and footer current.

import { addBanner } from "./alert.js";
import { bindCommands } from "./commands.js";
import { byId, make, say, setText } from "./dom.js";
import { percent, plural, sentence, spoken } from "./format.js";
import { replan } from "./listening.js";
import { applySpeed, isPlaying } from "./player.js";
import "./reader.js";
import { placesLeft, poll } from "./session.js";
import { bindSettings } from "./settings.js";
import { controls } from "./sidebar.js";
import { emit, on, state } from "./state.js";
import "./strip.js";

function skipSwitch({ id, label }) {
  const box = make("input", { type: "checkbox" });
  box.checked = !state.book.testsOff.has(id);
  box.addEventListener("change", () => {
    state.book.testsOff[box.checked ? "delete" : "add"](id);
    replan();
  });
  return make("label", {}, box, label);
}

function summarise(book) {
  const length = book.duration ? `${spoken(book.duration)} in ${plural(book.recordings.length, "recording")}` : "Text only";
  return book.playOnly ? `${length}. ${sentence(`playing only, as ${book.playOnly}`)}` : length;
}

on("book", () => {
  const { book } = state;
  document.title = `${book.title} – dtb review`;
  document.body.classList.remove("loading");
  document.body.classList.toggle("play-only", book.playOnly !== "");
  document.body.classList.toggle("silent", book.duration === 0);
  byId("title").replaceChildren(book.quote(book.title || "Untitled book"));
  byId("skip").hash = controls().id;
  byId("home").hidden = !book.home;
  byId("logo").hidden = Boolean(book.home);
  if (book.home) byId("home").href = book.home;
  setText(byId("summary"), summarise(book));
  byId("skippable").hidden = book.skippable.length === 0;
  byId("skippable").replaceChildren(byId("skippable").firstElementChild, ...book.skippable.map(skipSwitch));
});

on("status", () => {
  const { book, status } = state;
  const { running, stage, done } = status.rebuild;
  const count = book.fixes.length;
  const saved = `${plural(count, "fix", "fixes")} ${status.built ? "in the book" : "saved, rebuild to apply"}`;
  setText(byId("saved"), running ? `${stage}: ${percent(done)}` : status.fixesError || (count === 0 && status.built) ? "" : saved);
  byId("progress").hidden = !running;
  byId("progress").value = done;
  setText(byId("rebuild"), running ? "Stop rebuilding" : "Rebuild");
  byId("rebuild").classList.toggle("primary", !running && !status.built);
  document.querySelector("[data-command=undo]").ariaDisabled = !status.canUndo;
  document.querySelector("[data-command=redo]").ariaDisabled = !status.canRedo;
});

on("select", () => {
  const { book, selected } = state;
  const [heading, page] = [book.headings, book.pages].map((landmarks) => landmarks[book.landmarkAt(landmarks, selected)]);
  byId("where").replaceChildren(page ? `Page ${page.label}${heading ? ", " : ""}` : "", book.quote(heading?.label ?? ""));
});

on("play", () => {
  byId("play").classList.toggle("playing", isPlaying());
  byId("play").ariaLabel = isPlaying() ? "Pause" : "Play";
});

bindSettings(() => {
  applySpeed();
  emit("paint");
});
bindCommands();
addBanner(document.querySelector("header"), () => (state.book ? controls() : byId("reader")));
await poll();
if (state.book?.open > 0) {
  byId("items").focus({ preventScroll: true });
  say(`${placesLeft()} N plays the next, and the question mark lists the keys.`);
} else if (state.book) {
  say(state.book.playOnly ? "" : `${placesLeft()} `, `${state.book.duration ? "Space plays" : "L goes to the next unit"}, and the question mark lists the keys.`);
}
