// Keeps the page in step with the server: the book's edition, the fixes, and a rebuild.

import { fetchJSON } from "./api.js";
import { Book, NONE } from "./book.js";
import { say, warn } from "./dom.js";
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
  const earlier = state.book;
  let entry = book.items[0]?.entries[0] ?? 0;
  if (earlier) {
    stop();
    entry = book.entryOf(earlier.unitOf(state.selected));
    if (entry === NONE) entry = book.entryAtBookTime(earlier.starts[state.selected]);
    if (earlier.uid === book.uid) book.testsOff = earlier.testsOff;
  }
  Object.assign(state, { book, selected: entry, cursor: null, range: null });
}

async function accept(status, isOwnChange = false) {
  const earlier = state.status;
  const isNewEdition = status.edition !== state.book?.edition;
  if (isNewEdition) await readBook();
  state.status = status;
  const areNewFixes = isNewEdition || status.revision !== earlier.revision;
  if (areNewFixes) state.book.layFixes(status.fixes);
  if (isNewEdition) {
    emit("book");
    select(state.selected);
  }
  if (areNewFixes) emit("fixes");
  emit("status");

  const { running, error, stage } = status.rebuild;
  if (status.fixesError) warn(`The fixes file cannot be read, so nothing is saved until you mend it. ${status.fixesError}`);
  else warn(error ? `The rebuild failed, and the book is as it was. ${error}` : "");
  if (!earlier) return;
  if (isNewEdition) say(`The book was ${earlier.rebuild.running ? "rebuilt" : "read again"}. It has ${plural(state.book.items.length, "place")} to review.`);
  else if (running && stage !== earlier.rebuild.stage) say(`Rebuilding: ${stage.toLowerCase()}.`);
  else if (earlier.rebuild.running && !running) say(error ? "The rebuild failed." : "The rebuild was stopped. The book is as it was.");
  else if (areNewFixes && !isOwnChange) say("The fixes were changed in another tab or program.");
}

export async function poll() {
  await inTurn(async () => accept(await fetchJSON("status"))).catch((error) => warn(sentence(error.message)));
  clearTimeout(pollTimer);
  pollTimer = setTimeout(poll, state.status?.rebuild.running ? BUSY_POLL : IDLE_POLL);
}

/** Saves an edit and returns it in words. Call it from a job that has its turn. */
export async function save(edit) {
  const body = JSON.stringify({ ...edit, revision: state.status.revision });
  try {
    const status = await fetchJSON(`${state.book.url}/edit`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
    await accept(status, true);
    return status.did;
  } catch (error) {
    if (error.status) await accept(await fetchJSON("status"), true);
    throw error;
  }
}

export async function toggleRebuild() {
  await inTurn(async () => accept(await fetchJSON(`${state.book.url}/rebuild`, { method: state.status.rebuild.running ? "DELETE" : "POST" })));
  await poll();
}
