// What the screens share: the folder's books, the open book, and the work that runs on it.

import { warn } from "../page/alert.js";
import { fetchJSON, sendJSON } from "../page/api.js";
import { byId, say, setText } from "../page/dom.js";
import { percent, plural, sentence } from "../page/format.js";

const POLL = 400;

export const studio = { shelf: null, book: null, step: "", uploads: 0 };

const listeners = [];
export const onChange = (listener) => listeners.push(listener);

export const urlOf = (name = studio.book.name) => `books/${encodeURIComponent(name)}`;
export const linkTo = (step, name = studio.book.name) => `#${encodeURIComponent(name)}/${step}`;
export const filesOf = (...parts) => studio.book.files.filter((file) => parts.includes(file.part));

export function size(bytes) {
  const [unit, scale] = [["GB", 1e9], ["MB", 1e6], ["kB", 1e3]].find(([, least]) => bytes >= least) ?? ["kB", 1e3];
  return `${(bytes / scale).toLocaleString("en", { maximumFractionDigits: bytes / scale < 10 ? 1 : 0 })} ${unit}`;
}

export const placesLeft = ({ places }) => (places > 0 ? `${plural(places, "place")} to review` : "Nothing left to review");

/** Makes an event listener whose failure is shown under a heading. */
export const attempt = (heading, work) => async (event) => {
  event?.preventDefault();
  if (event?.currentTarget?.ariaDisabled === "true") return;
  warn("");
  try {
    await work(event);
  } catch (error) {
    warn(heading, sentence(error.message));
  }
};

let stopWork = null;

/** Shows the progress bar with a way to stop; with no words, hides it. */
export function showWork(words, done, stop) {
  const hadFocus = byId("work").contains(document.activeElement);
  const appears = words && byId("work").hidden;
  stopWork = stop;
  byId("work").hidden = !words;
  if (appears) byId("work").scrollIntoView({ block: "nearest" });
  if (!words && hadFocus) document.querySelector(".screen:not([hidden]) > [tabindex]")?.focus();
  if (!words) return;
  setText(byId("work-stage"), `${words}: ${percent(done)}`);
  byId("progress").value = done;
}

byId("stop").addEventListener("click", attempt("It could not be stopped.", () => stopWork?.()));

const TASKS = { build: "The build", finish: "Finishing" };
const endJob = () => fetchJSON(`${urlOf()}/job`, { method: "DELETE" });
const forget = () => endJob().catch(() => {});

/** What each task's screen does when the task has gone well. */
export const whenDone = {};

export function showBook(book) {
  studio.book = book;
  for (const listener of listeners) listener();
  if (book.job.error) warn(`${TASKS[book.job.task]} failed. Your files and any earlier book are as they were.`, book.job.error, forget);
  else if (book.interrupted) warn(`${TASKS[book.interrupted]} was cut short when the studio last stopped. Nothing is lost; start it again.`, "", forget);
  if (!book.job.running) return;
  warn("");
  follow(book.name);
}

/** Asks again when an upload ends meanwhile, as the answer may then lack its files. */
export async function fetchBook(name) {
  const { uploads } = studio;
  const book = await fetchJSON(urlOf(name));
  return uploads === studio.uploads ? book : fetchBook(name);
}

export async function reload() {
  const { name } = studio.book;
  const book = await fetchBook(name);
  if (studio.book?.name === name) showBook(book);
}

let followed = null;

/** Shows a book's work until it ends, or until another book is opened. */
async function follow(name) {
  if (followed === name) return;
  followed = name;
  try {
    let { job } = studio.book;
    for (let stage; job.running; job = await fetchJSON(`${urlOf(name)}/job`)) {
      if (studio.book?.name !== name) return;
      if (job.stage !== stage) say(`${(stage = job.stage)}.`);
      showWork(job.stage, job.done, endJob);
      await new Promise((resolve) => setTimeout(resolve, POLL));
    }
    if (studio.book?.name !== name) return;
    await reload();
    showWork();
    if (job.ended === "done") whenDone[job.task]();
    else say(`${TASKS[job.task]} ${job.ended === "failed" ? "failed" : "was stopped"}.`);
  } catch (error) {
    showWork();
    warn("It is not known how the work ended.", sentence(error.message));
  } finally {
    if (followed === name) followed = null;
  }
}

export async function start(task, choices = {}) {
  const job = await sendJSON("POST", `${urlOf()}/${task}`, choices);
  // Quick work may be over already, and its ending is still to be told.
  showBook({ ...studio.book, interrupted: "", job: { ...job, running: true, error: "", stage: job.stage || "Starting" } });
  byId("stop").focus();
}
