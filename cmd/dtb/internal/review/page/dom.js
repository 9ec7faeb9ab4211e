// Small helpers for the document, and the page's voice.

import { sentence } from "./format.js";

export const byId = (id) => document.getElementById(id);

export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Leaves equal text alone, as a screen reader says a live region again when it is rewritten. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Shows a message, and has it spoken even if it repeats the last. */
export function say(...parts) {
  byId("said").replaceChildren(make("span", {}, ...parts));
}

/** Says why something that was asked for did not happen. */
export const sayFailure = (message) => say(make("span", { class: "failed" }, sentence(message)));

/** Scrolls only the given box, and only if the element is not well within it. */
export function reveal(element, box, margin = 0) {
  const outer = box.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.top >= outer.top + margin && inner.bottom <= outer.bottom - margin) return;
  if (margin > 0) box.scrollTop += inner.top - outer.top - outer.height / 3;
  else box.scrollTop += inner.top < outer.top ? inner.top - outer.top : inner.bottom - outer.bottom;
}

/** Sizes a canvas to its box, clears it, and returns what drawing needs in CSS pixels. */
export function freshCanvas(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const colours = new Map();
  const colour = (name) => {
    if (!colours.has(name)) {
      canvas.style.color = `var(--${name})`;
      colours.set(name, getComputedStyle(canvas).color);
    }
    return colours.get(name);
  };
  const box = (name, x, y, across, down) => {
    pen.fillStyle = colour(name);
    pen.fillRect(x, y, across, down);
  };
  return { pen, width, height, colour, box };
}

export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
