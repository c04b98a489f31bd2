// Under a printed score's title: how many pages it has, and how many have been read so far.

import { make } from "../dom.js";
import { onPrint } from "../print-loader.js";
import { printedPages } from "../storage/printed.js";

/** @typedef {import("../storage/library.js").Score} Score */

export class PageCounts {
  /** @type {Map<HTMLElement, import("../storage/printed.js").PrintedPage[]>} */
  #shown = new Map();
  /** @type {import("../print-loader.js").Reading | null} */
  #reading = null;

  constructor() {
    onPrint((reading) => {
      this.#reading = reading;
      reading.watch(({ file }) => this.update(file));
      this.update();
    });
  }

  /** @param {Score} score */
  of(score) {
    const pages = printedPages(score);
    const count = make("span", {}, inWords(pages.length));
    if (!score.deleted) this.#shown.set(count, pages);
    return count;
  }

  /** @param {string} [file] for only the scores that have it */
  update(file) {
    for (const [count, pages] of this.#shown) {
      if (!count.isConnected) this.#shown.delete(count);
      else if (!file || pages.some((page) => page.file === file)) {
        this.#reading
          ?.progressOf(pages)
          .then(({ read, total }) => count.replaceChildren(inWords(total, read)), console.warn);
      }
    }
  }
}

/** @param {number} total */
function inWords(total, read = total) {
  const pages = `${total} ${total > 1 ? "pages" : "page"}`;
  if (read === total) return pages;
  return read ? `${read} of ${pages} read` : `${pages}, notes not read yet`;
}
