// MusicXML -> pages of SVG, by way of a worker that is replaced if it fails.

import { Problem } from "./notice.js";

const NOT_LOADED =
  "Turnleaf could not load the part that draws music: check your connection and try again.";
const NOT_DRAWN =
  "This score could not be drawn: open it in a notation program and export it again.";

/**
 * @typedef {object} Sheet
 * @property {string} musicxml
 * @property {number} barCount
 * @property {number} width in CSS pixels
 * @property {number} height
 * @property {number} scale CSS pixels for each of Verovio's units; a staff is 72 units high
 */

export class Engraver {
  /** @type {Map<number, PromiseWithResolvers<any>>} */
  #waiting = new Map();
  #requests = 0;
  /** @type {Map<number, Promise<string>>} */
  #pages = new Map();
  /** @type {Worker | null} */
  #worker = this.#start();

  /**
   * @param {Sheet} sheet
   * @returns {Promise<number[]>} the first bar of each page
   */
  layOut(sheet) {
    this.#pages.clear();
    return this.#ask({ sheet });
  }

  /**
   * A page of the latest layout. Pages are kept, so asking ahead makes a turn instant.
   * @param {number} page
   */
  draw(page) {
    const svg = this.#pages.get(page) ?? this.#ask({ page });
    this.#pages.set(page, svg);
    return svg;
  }

  /** @param {object} request */
  #ask(request) {
    const id = ++this.#requests;
    const reply = Promise.withResolvers();
    this.#waiting.set(id, reply);
    this.#worker ??= this.#start();
    this.#worker.postMessage({ id, ...request });
    return reply.promise;
  }

  #start() {
    const worker = new Worker(new URL("engraver-worker.js", import.meta.url), { type: "module" });
    worker.onerror = (event) => this.#fail(NOT_LOADED, event.message);
    worker.onmessage = ({ data: { id, value, error, started } }) => {
      if (error) this.#fail(started ? NOT_DRAWN : NOT_LOADED, error);
      this.#waiting.get(id)?.resolve(value);
      this.#waiting.delete(id);
    };
    return worker;
  }

  /**
   * @param {string} sentence
   * @param {string} cause
   */
  #fail(sentence, cause) {
    console.warn(cause);
    this.#worker?.terminate();
    this.#worker = null;
    for (const reply of this.#waiting.values()) reply.reject(new Problem(sentence, { cause }));
    this.#waiting.clear();
  }
}
