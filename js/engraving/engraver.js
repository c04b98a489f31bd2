// MusicXML -> lines of SVG, by way of a worker that is replaced if it crashes or hangs.

import { download, forget, isServedOffline } from "../downloads.js";
import { Problem } from "../notice.js";
import { cannot } from "../support.js";

const NOT_LOADED =
  "Turnleaf could not load the part that draws music: check your connection and try again.";
const NOT_COMPILED =
  "This browser could not start the part that draws music: close other tabs and try again, or use a newer browser.";
const NOT_DRAWN =
  "This score could not be drawn: open it in a notation program and export it again.";
/** By what the worker was doing. @type {Record<string, string>} */
const FAILURES = { loading: NOT_LOADED, compiling: NOT_COMPILED, drawing: NOT_DRAWN };
const LOAD_SECONDS = 180;
const SILENT_SECONDS = 20; // and as much again for each megabyte
const IDLE_SECONDS = 15; // Verovio is then let go, with all its memory
const VEROVIO = ["verovio-module.mjs", "verovio.mjs"].map(
  (name) => new URL(`../../verovio/${name}`, import.meta.url).href,
);

/**
 * @typedef {import("./engraved-score.js").Copy} Copy
 * @typedef {import("./typesetting.js").Plan} Plan
 * @typedef {import("./typesetting.js").Progress} Progress
 */

/** Each order gives null if it is cancelled, or another is given. */
export class Engraver {
  /** @type {Worker | null} */
  #worker = null;
  #timer = 0;
  /** @type {WebAssembly.Module | undefined} */
  #compiled;
  /** Settles the order in hand. @type {((result: null) => void) | null} */
  #giveUp = null;

  /**
   * @param {Copy} copy
   * @param {Progress} onProgress
   * @returns {Promise<import("../lines/breaking.js").Span[] | null>}
   */
  survey(copy, onProgress) {
    return this.#order(copy, null, onProgress);
  }

  /**
   * @param {Copy} copy
   * @param {Plan} plan
   * @param {Progress} onProgress
   * @returns {Promise<import("./svg-lines.js").Engraving | null>}
   */
  engrave(copy, plan, onProgress) {
    return this.#order(copy, plan, onProgress);
  }

  /**
   * @param {Copy} copy
   * @param {Plan | null} plan
   * @param {Progress} onProgress
   * @returns {Promise<any>}
   */
  #order(copy, plan, onProgress) {
    if (cannot.engraving) return Promise.reject(new Problem(cannot.engraving));
    this.cancel();
    this.#worker ??= new Worker(new URL("engraver-worker.js", import.meta.url), { type: "module" });
    const worker = this.#worker;
    return new Promise((resolve, reject) => {
      this.#giveUp = resolve;
      const fail = (/** @type {string} */ sentence, /** @type {string} */ cause) => {
        if (this.#worker !== worker) return;
        console.warn(cause);
        forget(VEROVIO);
        this.#compiled = undefined;
        reject(new Problem(sentence, { cause }));
        this.cancel();
      };
      worker.onerror = (event) => fail(NOT_LOADED, event.message);
      worker.onmessage = ({ data: { done, result, error, stage, compiled } }) => {
        this.#compiled ??= compiled;
        if (compiled) return;
        if (error) return fail(FAILURES[stage] ?? NOT_DRAWN, error);
        if (result) {
          this.#giveUp = null;
          this.#after(IDLE_SECONDS, () => this.#dismiss());
          return resolve(result);
        }
        const seconds = SILENT_SECONDS * (1 + copy.musicxml.length / 1e6);
        this.#after(seconds, () => fail(NOT_DRAWN, "Verovio hung."));
        onProgress(done);
      };
      this.#after(LOAD_SECONDS, () => fail(NOT_LOADED, "Verovio did not start."));
      Promise.all(VEROVIO.map((url) => (isServedOffline() ? url : download(url)))).then(
        (verovio) => worker.postMessage({ copy, plan, verovio, compiled: this.#compiled }),
        (error) => fail(NOT_LOADED, String(error)),
      );
    });
  }

  cancel() {
    if (!this.#giveUp) return;
    this.#giveUp(null);
    this.#giveUp = null;
    this.#dismiss();
  }

  #dismiss() {
    clearTimeout(this.#timer);
    this.#worker?.terminate();
    this.#worker = null;
  }

  /**
   * @param {number} seconds
   * @param {() => void} action
   */
  #after(seconds, action) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, 1000 * seconds);
  }
}
