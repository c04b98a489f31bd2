// One change to a score's lessons. It is stored as it goes, so closing the page loses nothing, and
// it can be taken back whole.

import * as library from "../../storage/library.js";
import { onPages, printedPages } from "../../storage/printed.js";
import { at } from "../showing/flattening.js";

/** @typedef {{page: number, lesson: object | null}} Taught `page` is the score's; null forgets. */

export class LessonChange {
  #pages;
  #earlier;
  /** By page, the text of each lesson that stands in place of the earlier. @type {Map<number, string>} */
  #stored = new Map();
  /** @type {Promise<unknown>} */
  #writing = Promise.resolve();

  /** @param {library.Score} score */
  constructor(score) {
    this.#pages = printedPages(score);
    this.#earlier = onPages("lessons", score);
  }

  /**
   * @param {Taught[]} lessons every other page is put back as it was
   * @returns {Promise<void>}
   */
  set(lessons) {
    const writing = this.#writing.then(() => this.#write(lessons));
    this.#writing = writing.catch(() => {});
    return writing;
  }

  /** @param {Taught[]} lessons */
  async #write(lessons) {
    const earlier = await this.#earlier;
    const texts = new Map(lessons.map(({ page, lesson }) => [page, JSON.stringify(lesson)]));
    /** @type {import("../../storage/printed.js").Lesson[]} */
    const records = [];
    const forgotten = [];
    for (const number of new Set([...texts.keys(), ...this.#stored.keys()])) {
      const text = texts.get(number);
      if (text === this.#stored.get(number)) continue;
      const { file, page } = at(this.#pages, number - 1);
      const id = `${file} ${page}`;
      const lesson = text ? JSON.parse(text) : earlier.find((old) => old.id === id)?.lesson;
      if (lesson) records.push({ id, file, page, changed: Date.now(), lesson });
      else forgotten.push(id);
    }
    if (records.length) await library.put({ lessons: records });
    for (const id of forgotten) await library.remove("lessons", id);
    this.#stored = texts;
  }
}
