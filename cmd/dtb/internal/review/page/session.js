// Keeps the page in step with the server: the book's edition, the fixes, and a rebuild.

import { warn } from "./alert.js";
import { fetchJSON, sendJSON } from "./api.js";
import { Book, NONE } from "./book.js";
import { byId, say, setText } from "./dom.js";
import { plural, sentence } from "./format.js";
import { stop } from "./player.js";
import { emit, select, state } from "./state.js";

const [IDLE_POLL, BUSY_POLL] = [2000, 300];

let lastJob = Promise.resolve();
let pollTimer;

/** Runs jobs one at a time, so that keys pressed in quick succession each build on the last one's result. */
export function inTurn(job) {
  const result = lastJob.then(job);
  lastJob = result.catch(() => {});
  return result;
}

async function readBook() {
  const book = new Book(await fetchJSON("book"));
  book.heard = new Set(book.playOnly ? [] : await fetchJSON(`${book.url}/heard`));
  const earlier = state.book;
  let entry = NONE;
  if (earlier) {
    stop();
    entry = book.entryOf(earlier.unitOf(state.selected));
    if (entry === NONE) entry = book.entryAtBookTime(earlier.starts[state.selected]);
    if (earlier.uid === book.uid) book.testsOff = earlier.testsOff;
  }
  Object.assign(state, { book, selected: entry, place: null, cursor: null, range: null });
}

async function accept(status, isOwnChange = false) {
  const earlier = state.status;
  const isNewEdition = status.edition !== state.book?.edition;
  if (isNewEdition) await readBook();
  state.status = status;
  const areNewFixes = isNewEdition || status.revision !== earlier.revision;
  if (areNewFixes) state.book.layFixes(status.laid);
  if (isNewEdition) {
    if (state.selected === NONE) state.selected = state.book.items.find(state.book.isOpen)?.entries[0] ?? 0;
    emit("book");
    select(state.selected);
  }
  if (areNewFixes) emit("fixes");
  emit("status");

  const { running, error, stage, ended } = status.rebuild;
  if (status.fixesError) warn("The fixes file cannot be read, so nothing is saved until you mend it.", status.fixesError);
  else warn(error && "The rebuild failed, and the book is as it was.", error, () => fetchJSON("error", { method: "DELETE" }).catch(() => {}));
  if (!earlier) return;
  // Only the server knows how a rebuild ended: a new edition may as well come from a server that was started again.
  if (earlier.rebuild.running && !running) say(ENDINGS[ended]());
  else if (isNewEdition) say(`The book was read again. ${placesLeft()}`);
  else if (running && stage !== earlier.rebuild.stage) say(`Rebuilding: ${stage.toLowerCase()}.`);
  else if (areNewFixes && !isOwnChange) say("The fixes were changed in another tab or program.");
}

/** How many places are open, in the words that every message uses. */
export const placesLeft = () => (state.book.open > 0 ? `${plural(state.book.open, "place")} to review.` : "Nothing is left to review.");

function tellChanges() {
  const count = state.book.changes.length;
  return count > 0 ? `${plural(count, "passage")} changed, which V lists.` : "No clip changed.";
}

const ENDINGS = {
  done: () => `The book was rebuilt. ${tellChanges()} ${placesLeft()}`,
  failed: () => "The rebuild failed.",
  stopped: () => "The rebuild was stopped. The book is as it was.",
  "": () => `dtb was stopped during the rebuild. ${state.status.built ? "The book has all your fixes." : "Your fixes are saved; rebuild to apply them."}`,
};

export async function poll() {
  await inTurn(async () => accept(await fetchJSON("status"))).catch((error) => warn(sentence(error.message)));
  clearTimeout(pollTimer);
  pollTimer = setTimeout(poll, state.status?.rebuild.running ? BUSY_POLL : IDLE_POLL);
}

/** Saves an edit and returns it in words. Call it from a job that has its turn. */
export async function save(edit) {
  try {
    const status = await sendJSON("POST", `${state.book.url}/edit`, { ...edit, revision: state.status.revision });
    await accept(status, true);
    return status.did;
  } catch (error) {
    if (error.status) await accept(await fetchJSON("status"), true);
    throw error;
  }
}

let allowedCommand = "";

/** A report may come from anybody, so the program that it names runs only once the producer has seen it. */
async function allowCommand() {
  const dialog = byId("command");
  setText(byId("command-line"), state.book.command);
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  return dialog.returnValue === "run";
}

export async function toggleRebuild() {
  const { command } = state.book;
  if (command && command !== allowedCommand && !state.status.rebuild.running) {
    if (!(await allowCommand())) return;
    allowedCommand = command;
  }
  const url = () => `${state.book.url}/rebuild?${new URLSearchParams({ command: allowedCommand })}`;
  await inTurn(async () => accept(await fetchJSON(url(), { method: state.status.rebuild.running ? "DELETE" : "POST" })));
  await poll();
}
