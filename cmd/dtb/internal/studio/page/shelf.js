// The books of the folder, and beginning a new one.

import { sendJSON } from "../page/api.js";
import { byId, make, say, setText } from "../page/dom.js";
import { attempt, linkTo, studio, urlOf } from "./studio.js";

const STAGES = {
  begun: ["", "Not built yet"],
  building: ["departure", "Building"],
  built: ["doubtful", "In review"],
  finished: ["fixed", "Finished"],
  elsewhere: ["", "Talking book"],
};

function row({ name, title, stage }) {
  const href = stage === "elsewhere" ? `${urlOf(name)}/review/` : linkTo("", name);
  const [tone, words] = STAGES[stage];
  const folder = title === name ? [] : [make("span", { class: "hint", dir: "auto" }, name)];
  return make("li", {}, make("a", { class: "name", href, dir: "auto" }, title), ...folder, make("span", { class: `badge ${tone}` }, words));
}

export function showShelf() {
  const { books, folder } = studio.shelf;
  byId("books").replaceChildren(...books.toSorted((a, b) => a.title.localeCompare(b.title, undefined, { numeric: true })).map(row));
  byId("books").hidden = byId("books-title").hidden = books.length === 0;
  setText(byId("folder"), folder);
}

/** Makes a book's folder, opens its first step, and returns the name that it got. */
export async function beginBook(wanted) {
  const { name } = await sendJSON("POST", "books", { name: wanted });
  location.hash = linkTo("files", name);
  say(`${name} is begun.`);
  return name;
}

byId("new-book").addEventListener("submit", attempt("The book was not begun.", async () => {
  await beginBook(byId("new-name").value);
  byId("new-name").value = "";
}));
