// The pieces that a book is to be split into: each one's title, and its first and last pages.

import { make } from "../../dom.js";
import { button, textField } from "./controls.js";
import { Thumbnails } from "./thumbnails.js";

/** @typedef {import("./contents.js").Entry} Entry */

export class PieceList {
  element = make("ol", { className: "piece-list", ariaLabel: "Pieces" });
  #pages;
  #thumbnails = new Thumbnails();

  /** @param {import("../../storage/printed.js").PrintedPage[]} pages the book's */
  constructor(pages) {
    this.#pages = pages;
  }

  /** @returns {Entry[]} */
  get entries() {
    return [...this.element.children].map((item) => {
      const [title, first, last] = [...item.querySelectorAll("input")].map(({ value }) => value);
      return { title: title?.trim() ?? "", first: Number(first), last: Number(last) };
    });
  }

  /** @param {Entry[]} entries */
  fill(entries) {
    this.element.replaceChildren(...entries.map((entry) => this.#item(entry)));
  }

  /** With one that has the rest of the book. */
  extend() {
    const last = this.#pages.length;
    const first = Math.min((this.entries.at(-1)?.last ?? 0) + 1, last);
    const item = this.#item({ title: "", first, last });
    this.element.append(item);
    item.querySelector("input")?.focus();
    item.scrollIntoView({ block: "nearest" });
  }

  close() {
    this.#thumbnails.close();
  }

  /** @param {Entry} entry */
  #item({ title, first, last }) {
    const [from, to] = [this.#pageField("From page", first), this.#pageField("To page", last)];
    const keepInOrder = () => Object.assign(to.input, { min: from.input.value || "1" });
    from.input.addEventListener("input", keepInOrder);
    keepInOrder();
    const remove = button("Remove", () => {
      const neighbour = item.nextElementSibling ?? item.previousElementSibling;
      if (!neighbour) return this.fill([{ title: "", first: 1, last: this.#pages.length }]);
      item.remove();
      neighbour.querySelector("button")?.focus();
    });
    remove.classList.add("quiet");
    const heading = make("div", { className: "row" }, textField("Title", title), remove);
    const item = make("li", {}, heading, from.label, to.label);
    return item;
  }

  /**
   * It shows the page, since a book's printed numbers are seldom its file's.
   * @param {string} name
   * @param {number} number
   */
  #pageField(name, number) {
    const limits = { required: true, min: "1", max: String(this.#pages.length) };
    const input = make("input", { type: "number", value: String(number), ...limits });
    const frame = this.#thumbnails.frame();
    const show = () => {
      const page = this.#pages[input.valueAsNumber - 1];
      if (page) this.#thumbnails.show(frame, page);
    };
    input.oninput = show;
    show();
    const field = make("span", {}, make("span", { className: "hint" }, name), input);
    return { input, label: make("label", {}, frame, field) };
  }
}
