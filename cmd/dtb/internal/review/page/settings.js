// Preferences. A cookie keeps them, as other storage belongs to a port, and the port changes with each run.

import { byId, make } from "./dom.js";

const STORE = "dtb-review";
const YEAR = 365 * 24 * 60 * 60;
export const SPEEDS = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3];
export const settings = { theme: "", wait: "0", letters: true, speed: "1" };

/** Ties each setting to the control with its name, if the page has one. changed is called now and after each change. */
export function bindSettings(changed) {
  byId("speed")?.append(...SPEEDS.map((speed) => make("option", { value: speed }, `${speed}×`)));
  try {
    Object.assign(settings, JSON.parse(decodeURIComponent(document.cookie.match(`${STORE}=([^;]*)`)[1])));
  } catch {
    // With nothing kept, the defaults stand.
  }
  const apply = () => {
    document.documentElement.dataset.theme = settings.theme;
    document.body.classList.toggle("no-letters", !settings.letters);
    changed();
  };
  for (const name of ["theme", "wait", "letters", "speed"].filter(byId)) {
    const control = byId(name);
    const property = control.type === "checkbox" ? "checked" : "value";
    control[property] = settings[name];
    control.addEventListener("change", () => {
      settings[name] = control[property];
      apply();
      document.cookie = `${STORE}=${encodeURIComponent(JSON.stringify(settings))}; max-age=${YEAR}; path=/; samesite=strict`;
    });
  }
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed);
  apply();
}
