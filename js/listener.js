// The Listen button, the status beside it, and the input that is being followed.

import { byId } from "./dom.js";
import { clearNotice, report } from "./notice.js";

/** @typedef {import("./sound.js").Sound | import("./keyboard.js").Keyboard} Input */

const WORDS = {
  loading: "Loading…",
  failed: "Not loaded",
  ready: "Ready",
  listening: "Listening",
  following: "Following",
  unsure: "Unsure",
};

export class Listener {
  onStop = () => {};

  #python;
  #button = byId("listen", HTMLElement);
  #level = byId("level", HTMLMeterElement);
  /** @type {Input | null} */
  #input = null;
  /** @type {keyof typeof WORDS} */
  #status = "ready";

  /** @param {import("./python.js").Python} python */
  constructor(python) {
    this.#python = python;
    this.draw();
  }

  get active() {
    return this.#input !== null;
  }

  /**
   * Call this during a tap.
   * @template {Input} T
   * @param {new () => T} kind
   * @param {(input: T) => Promise<unknown>} prepare gives the input its source
   * @param {string} [use] the method of Python's `Session` that is to take the input
   */
  async start(kind, prepare, use = "listen") {
    this.stop();
    clearNotice();
    const input = new kind();
    this.#input = input;
    this.#setStatus("loading");
    input.onLevel = (level) => {
      this.#level.value = level;
    };
    input.onEnd = (problem) => {
      this.stop();
      if (problem) report(problem);
    };
    try {
      await prepare(input);
      await input.start((port, options) => this.#python.call(use, options, { port }));
      if (this.#input === input && this.#status === "loading") this.#setStatus("listening");
    } catch (error) {
      if (this.#input !== input) return; // stopped meanwhile, so the failure no longer matters
      this.stop();
      throw error;
    }
  }

  stop() {
    if (!this.#input) return;
    this.#input.close();
    this.#input = null;
    this.#level.value = 0;
    this.#setStatus("ready");
    this.onStop();
  }

  /** @param {import("./python.js").Showing} showing */
  show({ status }) {
    if (this.active && this.#status !== "loading") this.#setStatus(status);
  }

  draw() {
    const { state } = this.#python;
    const status = state === "ready" ? this.#status : state;
    const words = byId("status", HTMLElement);
    if (words.textContent !== WORDS[status]) words.textContent = WORDS[status];
    byId("state", HTMLElement).dataset.status = status;
    byId("score", HTMLElement).classList.toggle("unsure", status === "unsure");
    this.#button.textContent = this.active ? "Stop" : "Listen";
  }

  /** @param {keyof typeof WORDS} status */
  #setStatus(status) {
    this.#status = status;
    this.draw();
  }
}
