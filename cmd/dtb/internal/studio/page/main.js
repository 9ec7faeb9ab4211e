// Starts the studio, and shows the screen that the address names: none for the shelf, or #BOOK/STEP.

import { addBanner, warn } from "../page/alert.js";
import { fetchJSON, request } from "../page/api.js";
import { byId, say, setText } from "../page/dom.js";
import { plural } from "../page/format.js";
import { bindSettings } from "../page/settings.js";
import "./build.js";
import { showDetails } from "./details.js";
import "./files.js";
import { showDelivery } from "./finish.js";
import { showShelf } from "./shelf.js";
import { attempt, fetchBook, filesOf, linkTo, onChange, placesLeft, reload, showBook, showWork, studio } from "./studio.js";

/** Each step says whether it is done, and how it stands. */
const STEPS = {
  files() {
    const [text, recordings] = [filesOf("text").length > 0, filesOf("audio").length];
    return [text, text ? `Text${recordings ? `, ${plural(recordings, "recording")}` : " only"}` : "No text yet"];
  },
  details: ({ confirmed }) => [confirmed, confirmed ? "Confirmed" : "To confirm"],
  build({ draft, job }) {
    if (job.running && job.task === "build") return [false, "Building"];
    if (!draft || draft.outdated) return [false, draft ? "To build again" : "Not built yet"];
    return [draft.places === 0, placesLeft(draft)];
  },
  finish({ finished }) {
    if (!finished || finished.outdated) return [false, finished ? "To make again" : "Not made yet"];
    return [finished.errors === 0, finished.errors ? plural(finished.errors, "error") : "Ready"];
  },
};

const heading = () => document.querySelector(".screen:not([hidden]) > [tabindex]") ?? byId("brand");

function showScreen(name) {
  studio.step = name;
  for (const screen of document.querySelectorAll(".screen")) screen.hidden = screen.id !== name;
  byId("book-head").hidden = byId("to-shelf").hidden = !STEPS[name];
  for (const link of byId("steps").querySelectorAll("a")) link.ariaCurrent = link.dataset.step === name ? "step" : null;
  document.title = [heading().textContent, studio.book?.title, "dtb studio"].filter(Boolean).join(" – ");
  heading().focus({ preventScroll: true });
  scrollTo(0, 0);
}

async function route() {
  const { hash } = location;
  const [name, asked] = hash.slice(1).split("/").map(decodeURIComponent);
  if (name !== studio.book?.name) showWork();
  if (!name || !studio.shelf) studio.shelf = await fetchJSON("books");
  const book = name ? await fetchBook(name) : null;
  if (hash !== location.hash) return;
  if (!book) {
    studio.book = null;
    showShelf();
    return showScreen("shelf");
  }
  showBook(book);
  const step = STEPS[asked] ? asked : (Object.keys(STEPS).find((one) => !STEPS[one](book)[0]) ?? "finish");
  if (step === "finish") showDelivery();
  showScreen(step);
  if (step === "details") await showDetails();
}

onChange(() => {
  const { book } = studio;
  setText(byId("book-title"), book.title);
  for (const link of document.querySelectorAll("[data-step]")) link.href = linkTo(link.dataset.step);
  for (const link of byId("steps").querySelectorAll("a")) {
    const [isDone, words] = STEPS[link.dataset.step](book);
    link.classList.toggle("done", isDone);
    setText(link.querySelector("small"), words);
  }
});

byId("quit").addEventListener("click", attempt("The studio could not be stopped.", async () => {
  if (!byId("work").hidden) return warn("Work is going on. Wait for it, or stop it, before you quit.");
  await request("quit", { method: "POST" });
  studio.book = null;
  say("");
  byId("quit").hidden = true;
  showScreen("closed");
}));

// Files may have changed in another program, or fixes in another tab.
addEventListener("focus", () => studio.book && reload().catch(() => {}));
const open = attempt("This cannot be shown.", route);
addEventListener("hashchange", open);
addEventListener("click", ({ target }) => target.closest("a[href^='#']") && say(""));
addEventListener("pageshow", ({ persisted }) => persisted && open());

addBanner(byId("notices"), heading);
bindSettings(() => {});
await open();
