// The banner for a failure that lasts: a heading, and a short list that cannot push the page away.

import { byId, make } from "./dom.js";
import { plural, shorten } from "./format.js";

const [MOST_LINES, LONGEST_LINE] = [3, 240];
/** The folders of the file that a line begins with, which are long to hear. */
const FOLDERS = /^(\/|[A-Za-z]:\\)[^:]*[/\\]/;

/** The failure that was last told. One that is dismissed stays away for as long as it lasts. */
let shown = "";
let onDismiss;

/** Shows a failure, whose details have a line for each problem; "" ends it. forget is called if it is dismissed. */
export function warn(heading, details = "", forget = undefined) {
  const whole = heading + details;
  if (whole === shown) return;
  [shown, onDismiss] = [whole, forget];
  const lines = details.split("\n").filter((line) => line.trim());
  const brief = lines.slice(0, MOST_LINES).map((line) => shorten(line.replace(FOLDERS, ""), LONGEST_LINE));
  const count = lines.length > MOST_LINES ? ` There are ${plural(lines.length, "problem")}, and these are the first.` : "";
  const list = brief.length > 0 ? [make("ul", {}, ...brief.map((line) => make("li", {}, line)))] : [];
  byId("alert").replaceChildren(...(heading ? [make("strong", {}, shorten(heading, LONGEST_LINE) + count), ...list] : []));
  byId("alert-more").hidden = brief.join() === lines.join();
  byId("alert-all").textContent = details;
  byId("banner").classList.toggle("shown", heading !== "");
}

/** Makes the banner at the end of an element. next returns where the focus goes when it is dismissed. */
export function addBanner(parent, next) {
  const all = make("pre", { id: "alert-all", tabindex: 0, role: "region", "aria-label": "The whole message" });
  const more = make("details", { id: "alert-more", hidden: "" }, make("summary", {}, "The whole message"), all);
  const dismiss = make("button", { id: "dismiss" }, "Dismiss");
  parent.append(make("div", { id: "banner" }, make("div", { id: "alert", role: "alert" }), dismiss, more));
  dismiss.addEventListener("click", () => {
    byId("alert").replaceChildren();
    byId("banner").classList.remove("shown");
    next().focus();
    onDismiss?.();
  });
}
