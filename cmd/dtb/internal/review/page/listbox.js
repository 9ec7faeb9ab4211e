// A list that is one stop for Tab, and stays quick with thousands of rows by making only those near the eye.

import { clamp, make, reveal } from "./dom.js";

const BATCH = 60;

export class Listbox {
  /** draw makes a row's content; open is called with the row that Enter or a click chooses. */
  constructor(element, { draw, open }) {
    Object.assign(this, { element, draw, open, rows: [], active: 0, first: 0, limit: 0 });
    element.classList.add("list");
    element.addEventListener("scroll", () => this.#extend());
    element.addEventListener("keydown", (event) => this.#press(event));
    element.addEventListener("click", ({ target }) => {
      const option = target.closest("[role=option]");
      if (!option) return;
      this.activate(option.ariaPosInSet - 1);
      open(this.current);
    });
  }

  get current() {
    return this.rows[this.active];
  }

  show(rows) {
    const { element } = this;
    this.rows = rows;
    this.active = clamp(this.active, 0, rows.length - 1);
    element.tabIndex = rows.length ? 0 : -1;
    element.role = rows.length ? "listbox" : "group";
    element.removeAttribute("aria-activedescendant");
    if (rows.length === 0) return element.replaceChildren(make("p", {}, element.dataset.empty));
    const { scrollTop } = element;
    if (this.active < this.first || this.active >= this.limit) this.#fillAround(this.active);
    else this.#fill(this.first, this.limit);
    element.scrollTop = scrollTop;
    this.#mark();
  }

  /** Brings the rows up to date in place, so that a screen reader keeps its position and repeats nothing. */
  redraw() {
    this.element.querySelectorAll("[role=option]").forEach((option, offset) => {
      const fresh = make("div", {}, ...this.draw(this.rows[this.first + offset]));
      if (fresh.textContent !== option.textContent) option.replaceChildren(...fresh.childNodes);
    });
  }

  activate(index) {
    if (this.rows.length === 0) return;
    this.active = clamp(index, 0, this.rows.length - 1);
    if (this.active < this.first || this.active >= this.limit) this.#fillAround(this.active);
    reveal(this.#mark(), this.element);
  }

  #mark() {
    const option = this.element.children[this.active - this.first];
    this.element.querySelector("[aria-selected=true]")?.setAttribute("aria-selected", false);
    option.ariaSelected = true;
    this.element.setAttribute("aria-activedescendant", option.id);
    return option;
  }

  #options(first, limit) {
    return this.rows.slice(first, limit).map((row, offset) => {
      const place = { "aria-posinset": first + offset + 1, "aria-setsize": this.rows.length };
      return make("div", { role: "option", id: `${this.element.id}-${first + offset}`, "aria-selected": false, ...place }, ...this.draw(row));
    });
  }

  #fillAround(index) {
    this.#fill(Math.max(0, index - BATCH), index + BATCH);
  }

  #fill(first, limit) {
    [this.first, this.limit] = [first, Math.min(Math.max(limit, first + BATCH), this.rows.length)];
    this.element.replaceChildren(...this.#options(this.first, this.limit));
  }

  #extend() {
    const { element, first, limit } = this;
    const { scrollTop, scrollHeight, clientHeight } = element;
    if (limit < this.rows.length && scrollTop + 2 * clientHeight > scrollHeight) {
      this.limit = Math.min(this.rows.length, limit + BATCH);
      element.append(...this.#options(limit, this.limit));
    } else if (first > 0 && scrollTop < clientHeight) {
      this.first = Math.max(0, first - BATCH);
      element.prepend(...this.#options(this.first, first));
      element.scrollTop = scrollTop + element.scrollHeight - scrollHeight;
    }
  }

  #press(event) {
    const move = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity }[event.key];
    if (move) this.activate(this.active + move);
    else if (event.key === "Enter" && this.current) this.open(this.current);
    else return;
    event.preventDefault();
  }
}
