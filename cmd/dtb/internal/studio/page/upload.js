// Copies files into a book, one after another. The browser streams each from the disk.

import { warn } from "../page/alert.js";
import { say } from "../page/dom.js";
import { plural, sentence } from "../page/format.js";
import { reload, showWork, size, studio, urlOf } from "./studio.js";

let isBusy = false;

export const escapePath = (path) => path.split("/").map(encodeURIComponent).join("/");

/** Only XMLHttpRequest tells how much has been sent. Resolves with the server's answer, or with null once stopped. */
function send(url, file, progress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const stop = () => request.abort();
    request.upload.onprogress = ({ loaded }) => progress(loaded, stop);
    request.onabort = () => resolve(null);
    request.onerror = () => reject(new Error(`${file.name} could not be read, or the studio does not answer`));
    request.onload = () => (request.status === 200 ? resolve(JSON.parse(request.responseText)) : reject(new Error(request.responseText.trim())));
    request.open("PUT", url);
    request.send(file);
    progress(0, stop);
  });
}

/** Each of the files is {file, path, part}. Those of one text join each other, and replace the earlier text. */
export async function upload(name, files) {
  if (isBusy || studio.book?.job.running) return warn("Work is going on. Wait for it, or stop it, and add the files then.");
  isBusy = true;
  const total = files.reduce((sum, { file }) => sum + file.size, 1);
  const [failures, replaced] = [[], []];
  let [sent, added, hasText] = [0, 0, false];
  say(`Copying ${plural(files.length, "file")}.`);
  for (const { file, path, part } of files) {
    try {
      if (file.size > studio.shelf.maxUpload) throw new Error(`${file.name} is larger than ${size(studio.shelf.maxUpload)}; copy it into the book's folder yourself`);
      const url = `${urlOf(name)}/files/${part}/${escapePath(path)}${hasText ? "?join" : ""}`;
      const stored = await send(url, file, (loaded, stop) => showWork(`Copying ${file.name}`, (sent + loaded) / total, stop));
      if (!stored) break;
      hasText ||= stored.part === "text";
      replaced.push(...stored.replaced);
      added++;
    } catch (error) {
      failures.push(error.message);
    }
    sent += file.size;
  }
  isBusy = false;
  studio.uploads++;
  showWork();
  if (studio.book) await reload();
  if (failures.length > 0) warn(`${plural(failures.length, "file was", "files were")} not added.`, failures.join("\n"));
  const next = added > 0 && studio.book?.draft ? " Build again to use what is new." : "";
  say(sentence(added === files.length ? `${plural(added, "file")} added` : `${added} of ${plural(files.length, "file")} added`), replaced.length > 0 ? ` Set aside: ${replaced.join(", ")}.` : "", next);
}

addEventListener("beforeunload", (event) => isBusy && event.preventDefault());
