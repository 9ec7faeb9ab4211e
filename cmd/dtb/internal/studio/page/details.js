// The form for the title, the language and the narrator.

import { fetchJSON, sendJSON } from "../page/api.js";
import { byId, make, setText } from "../page/dom.js";
import { plural } from "../page/format.js";
import { attempt, linkTo, showBook, start, studio, urlOf } from "./studio.js";

const LANGUAGES = `af am ar bg bn ca cs cy da de el en es et eu fa fi fil fr ga gl gu ha he hi hr hu id is it ja kn ko lt lv ml mr ms my nb ne nl nn
  pa pl pt ro ru se si sk sl so sq sr sv sw ta te th tr uk ur vi yo zh zu`.split(/\s+/);
const OTHER = "other";

const form = byId("details-form");
const fields = form.elements;
const names = new Intl.DisplayNames("en", { type: "language" });

function nameOf(tag) {
  try {
    return names.of(tag);
  } catch {
    return tag;
  }
}

function showOtherLanguage() {
  fields.code.required = fields.language.value === OTHER;
  byId("other-language").hidden = !fields.code.required;
}

export async function showDetails() {
  const { name } = studio.book;
  form.hidden = true;
  setText(byId("text-has"), "Reading the text…");
  const details = await fetchJSON(`${urlOf()}/details`).catch((error) => {
    setText(byId("text-has"), "The details come from the text, which cannot be read. Go back to Files to add one.");
    throw error;
  });
  if (studio.book?.name !== name) return;
  const language = details.language === "und" ? "" : (details.language ?? "");
  const tags = [...new Set([...LANGUAGES, language])].filter(Boolean).sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
  const option = (value, words) => make("option", { value }, words);
  fields.language.replaceChildren(option("", "Choose one"), ...tags.map((tag) => option(tag, nameOf(tag))), option(OTHER, "Another language"));
  for (const field of ["title", "narrator", "publisher", "uid", "sync"]) fields[field].value = details[field] ?? "";
  fields.language.value = language;
  showOtherLanguage();
  Object.assign(fields.voice, { checked: details.voice, disabled: !studio.shelf.hasVoice && !details.voice });
  setText(byId("voice-hint"), studio.shelf.hasVoice ? "Otherwise players pass over it in silence." : "This needs the program espeak-ng, which is not installed.");
  const advice = details.headings === 0 ? " Readers move by headings, so give the text some if you can." : "";
  setText(byId("text-has"), `The text has ${plural(details.headings, "heading")} and ${plural(details.pages, "page number")}.${advice}`);
  form.hidden = false;
}

fields.language.addEventListener("change", showOtherLanguage);

form.addEventListener("submit", attempt("The details were not saved.", async () => {
  const { code, ...details } = Object.fromEntries(new FormData(form));
  if (details.language === OTHER) details.language = code;
  showBook(await sendJSON("PUT", `${urlOf()}/details`, { ...details, voice: fields.voice.checked }));
  const { draft } = studio.book;
  if (!draft || draft.outdated) await start("build");
  location.hash = linkTo("build");
}));
