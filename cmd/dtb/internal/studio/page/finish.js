// Choosing the form of the finished book, and what the check says of it.

import { byId, say, setText } from "../page/dom.js";
import { plural } from "../page/format.js";
import { showMessages } from "./build.js";
import { attempt, filesOf, onChange, size, start, studio, urlOf, whenDone } from "./studio.js";

const form = byId("finish-form");
const fields = form.elements;

/** Puts the book's last choices into the form. */
export function showDelivery() {
  const { delivery } = studio.book;
  const { hasFFmpeg } = studio.shelf;
  fields.to.value = delivery.to;
  fields.audioOnly.checked = delivery.audioOnly;
  for (const radio of fields.profile) Object.assign(radio, { checked: radio.value === (hasFFmpeg ? delivery.profile : ""), disabled: !hasFFmpeg && radio.value !== "" });
  byId("no-ffmpeg").hidden = hasFFmpeg;
}

function advice({ draft }) {
  if (filesOf("text").length === 0) return "The book has no text yet. Add one under Files.";
  if (!draft) return "The book has not been reviewed. You can make it all the same, but nobody has heard its doubtful places.";
  if (draft.outdated) return "The book will have your latest files and fixes, though you have not built and reviewed it with them.";
  if (draft.places > 0) return `The review still has ${plural(draft.places, "place")} open. You can make the book all the same.`;
  return "Choose the form in which to deliver it. The book is checked as it is made.";
}

function verdictOf({ outdated, errors }) {
  if (outdated) return ["doubtful", "This book was made before your last changes"];
  return errors > 0 ? ["unread", "The book did not pass its check"] : ["fixed", "The book is ready, and passed its check"];
}

const counts = ({ errors, warnings, passed }) => `${plural(errors, "error")} and ${plural(warnings, "warning")}; ${plural(passed, "rule")} passed.`;

onChange(() => {
  const { book } = studio;
  const { finished } = book;
  setText(byId("finish-lead"), advice(book));
  byId("start-finish").ariaDisabled = book.job.running || filesOf("text").length === 0;
  byId("start-finish").classList.toggle("primary", !finished || finished.outdated);
  byId("result").hidden = !finished || (book.job.running && book.job.task === "finish");
  if (!finished) return;
  const [tone, words] = verdictOf(finished);
  const url = `${urlOf()}/finished/${encodeURIComponent(finished.file)}`;
  byId("result").className = `card ${tone}`;
  setText(byId("verdict"), words);
  setText(byId("result-text"), counts(finished));
  showMessages(byId("findings"), [...finished.findings, ...finished.remarks], finished.errors + finished.warnings + finished.remarks.length);
  byId("download").href = url;
  setText(byId("download"), `Save ${finished.file} (${size(finished.size)})`);
  byId("download-check").href = `${url}.check.txt`;
  setText(byId("result-path"), finished.path);
});

whenDone.finish = () => {
  const { finished } = studio.book;
  if (!finished) return;
  say(`${verdictOf(finished)[1]}. ${counts(finished)}`);
  if (studio.step === "finish") byId("verdict").focus();
};

form.addEventListener("submit", attempt("The book was not made.", async () => {
  if (byId("start-finish").ariaDisabled !== "true") await start("finish", { to: fields.to.value, profile: fields.profile.value, audioOnly: fields.audioOnly.checked });
}));
