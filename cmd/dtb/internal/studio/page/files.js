// Choosing, dropping and removing a book's files.

import { warn } from "../page/alert.js";
import { request } from "../page/api.js";
import { byId, make, say, setText } from "../page/dom.js";
import { beginBook } from "./shelf.js";
import { attempt, filesOf, onChange, reload, size, studio, urlOf } from "./studio.js";
import { escapePath, upload } from "./upload.js";

const SOUND = /\.(mp3|mp2|wave?|bwf|rf64|w64|flac|m4a|m4b|mp4|aac|ogg|oga|opus|aiff?|aifc|wma|caf|m3u8?|pls)$/i;
const PICTURE = /\.(jpe?g|png|gif|svg|webp|bmp|tiff?)$/i;
/** What systems and Word leave in folders. */
const LITTER = /(^|\/)(\.|~\$|__MACOSX\/|thumbs\.db$|desktop\.ini$)/i;

const chooser = byId("chooser");
let chosenPart = "";

const isSound = ({ path }) => SOUND.test(path);

/** Leaves out the folders that all the files lie in. */
function withoutCommonFolders(files) {
  const top = files[0]?.path.match(/^[^/]+\//)?.[0];
  if (!top || !files.every(({ path }) => path.startsWith(top))) return files;
  return withoutCommonFolders(files.map((one) => ({ ...one, path: one.path.slice(top.length) })));
}

/**
 * Adds files, each a {file, path}. Sound goes to the recordings unless it was meant for the pick-ups.
 * What else lies in a folder of recordings is named, and is not taken for the text.
 */
async function add(all, meantFor) {
  const files = all.filter(({ path }) => !LITTER.test(path));
  const isForSound = meantFor === "audio" || meantFor === "pickups";
  const goesWithSound = (one) => isSound(one) || (isForSound && /\.zip$/i.test(one.path));
  const [sound, rest] = [files.filter(goesWithSound), files.filter((one) => !goesWithSound(one))];
  const text = isForSound ? [] : withoutCommonFolders(rest).map((one) => ({ ...one, part: "text" }));
  const recordings = withoutCommonFolders(sound).map((one) => ({ ...one, part: meantFor === "pickups" ? "pickups" : "audio" }));
  if (text.length + recordings.length === 0) throw new Error(isForSound ? "there is no recording among them" : "there is no file to add");
  const first = text.find(({ path }) => !PICTURE.test(path)) ?? recordings[0] ?? text[0];
  await upload(studio.book?.name ?? (await beginBook(first.file.name.replace(/\.[^.]*$/, ""))), [...text, ...recordings]);
  if (isForSound && rest.length > 0 && !byId("alert").hasChildNodes()) warn("These are not recordings, and were left out.", rest.map(({ path }) => path).join("\n"));
}

/** The files in something that was dropped, which may be a folder. */
async function filesIn(entry) {
  if (entry.isFile) return [{ file: await new Promise((resolve, reject) => entry.file(resolve, reject)), path: entry.fullPath.slice(1) }];
  const [reader, files] = [entry.createReader(), []];
  for (let some; (some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length > 0; ) {
    for (const inner of some) files.push(...(await filesIn(inner)));
  }
  return files;
}

for (const button of document.querySelectorAll("[data-choose]")) {
  button.addEventListener("click", () => {
    chosenPart = button.dataset.choose;
    Object.assign(chooser, { value: "", webkitdirectory: "folder" in button.dataset });
    chooser.click();
  });
}

chooser.addEventListener("change", attempt("The files were not added.", () => add([...chooser.files].map((file) => ({ file, path: file.webkitRelativePath || file.name })), chosenPart)));

const hasFiles = (event) => event.dataTransfer.types.includes("Files");

addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));

const takeDrop = attempt("The files were not added.", async ({ dataTransfer, target }) => {
  const dropped = [...dataTransfer.items].filter(({ kind }) => kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const files = await Promise.all(dropped.map(([entry, file]) => (entry ? filesIn(entry) : [{ file, path: file.name }])));
  // Once there is a book to review, more sound is most likely pick-ups.
  const isPickup = studio.step === "build" && studio.book.draft && files.flat().some(isSound);
  await add(files.flat(), isPickup ? "pickups" : target.closest?.("[data-drop]")?.dataset.drop);
});
addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (hasFiles(event)) takeDrop(event);
});

function row({ path, size: bytes }) {
  const name = path.replace(/^(audio|pickups)\//i, "");
  const remove = make("button", { class: "quiet", "aria-label": `Remove ${name}` }, "Remove");
  remove.addEventListener("click", attempt("The file was not removed.", async () => {
    const list = remove.closest("ul");
    const at = [...list.children].indexOf(remove.parentElement);
    await request(`${urlOf()}/files/${escapePath(path)}`, { method: "DELETE" });
    await reload();
    ((list.children[at] ?? list.lastElementChild ?? list.parentElement).querySelector("button")).focus();
    say(`${name} is removed. A copy stays in the book's folder, under studio/set-aside.`);
  }));
  return make("li", {}, make("span", { class: "name", dir: "auto" }, name), make("span", { class: "hint" }, size(bytes)), remove);
}

const inOrder = (a, b) => a.path.localeCompare(b.path, undefined, { numeric: true });
const shown = new WeakMap();

onChange(() => {
  setText(byId("limit"), size(studio.shelf.maxUpload));
  for (const list of document.querySelectorAll("[data-parts]")) {
    const files = list.dataset.parts.split(" ").flatMap((part) => filesOf(part).sort(inOrder));
    // Rows that are made anew would lose the focus.
    if (shown.get(list) !== JSON.stringify(files)) list.replaceChildren(...files.map(row));
    shown.set(list, JSON.stringify(files));
  }
});
