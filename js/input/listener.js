// The Listen button, the status beside it, and the input that is being followed.

import { byId } from "../dom.js";
import { clearNotice, report } from "../notice.js";
import { Interrupted } from "../python.js";
import { cannot } from "../support.js";
import { InputLost } from "./sound.js";

const RETRY_MS = 1500;
const METER_MS = 1200; // the longest that the meter waits for the cursor to move
const WORDS = {
  loading: "Loading…",
  failed: "Not loaded",
  ready: cannot.sound ? "MIDI only" : "Ready",
  listening: "Listening",
  following: "Following",
  unsure: "Unsure",
  reconnecting: "Waiting…",
};

/**
 * @typedef {import("./sound.js").Sound | import("./keyboard.js").Keyboard} Input
 *
 * @typedef {object} Source
 * @property {new () => any} kind
 * @property {(input: any) => Promise<unknown>} prepare gives the input its source
 * @property {string} [use] the method of Python's `Session` that is to take the input
 * @property {boolean} [live] a device, which is opened again whenever it is lost
 */

export class Listener {
  /** Listening has begun or ended. */
  onChange = () => {};
  /** Python may not have the open score yet. @type {() => Promise<unknown> | undefined} */
  whenOpen = () => undefined;
  /** @type {Source | null} */
  source = null;

  #python;
  #button = byId("listen", HTMLElement);
  #meters = document.querySelectorAll("meter");
  #warning = byId("warning", HTMLElement);
  /** @type {Input | null} */
  #input = null;
  /** @type {keyof typeof WORDS} */
  #status = "ready";
  /** Why the input is away, from when it goes until it is heard again. @type {string | null} */
  #waiting = null;
  #levelWarning = "";
  #level = 0;
  #meterDrawnAt = 0;
  #retryTimer = 0;

  /** @param {import("../python.js").Python} python */
  constructor(python) {
    this.#python = python;
    this.draw();
  }

  get active() {
    return this.source !== null;
  }

  /**
   * Call this during a tap.
   * @param {Source} source
   */
  async start(source) {
    this.stop();
    clearNotice();
    this.source = source;
    this.#python.watched = true;
    this.#setStatus("loading");
    this.onChange();
    try {
      await this.#open(source);
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  stop() {
    if (!this.source) return;
    this.#close();
    this.source = this.#waiting = null;
    this.#python.watched = false;
    this.#setStatus("ready");
    this.onChange();
  }

  /** Python has been started again. A device is opened afresh; a recording stops. */
  resume() {
    if (this.source?.live) this.#reconnect("", 0);
    else this.stop();
  }

  /** @param {import("../python.js").Showing} showing */
  show({ status }) {
    if (["listening", "following", "unsure"].includes(this.#status)) this.#setStatus(status);
    this.#drawMeter();
  }

  draw() {
    const { state } = this.#python;
    const own = this.#waiting === null ? this.#status : "reconnecting";
    const status = state === "ready" ? own : state;
    const warning = this.#waiting ?? this.#levelWarning;
    if (this.#warning.textContent !== warning) this.#warning.textContent = warning;
    const words = byId("status", HTMLElement);
    if (words.textContent === WORDS[status] && this.#button.dataset.active === String(this.active))
      return;
    words.textContent = WORDS[status];
    byId("state", HTMLElement).dataset.status = status;
    byId("score", HTMLElement).classList.toggle("unsure", status === "unsure");
    this.#button.textContent = this.active ? "Stop" : "Listen";
    this.#button.dataset.active = String(this.active);
  }

  /** @param {Source} source */
  async #open(source) {
    /** @type {Input} */
    const input = new source.kind();
    this.#input = input;
    input.onLevel = (level, warning = "") => {
      this.#level = level;
      // Frames of its own would cost a slow tablet as much as hearing does, so it shares the cursor's.
      const isPlaying = this.#status === "following" || this.#status === "unsure";
      if (!isPlaying || performance.now() > this.#meterDrawnAt + METER_MS) this.#drawMeter();
      if (warning === this.#levelWarning) return;
      this.#levelWarning = warning;
      this.draw();
    };
    input.onWait = (why) => {
      if ((why || null) === this.#waiting) return;
      this.#waiting = why || null;
      this.draw();
    };
    input.onEnd = (problem) => (problem ? this.#reconnect(problem.message) : this.stop());
    try {
      await source.prepare(input);
      await this.whenOpen();
      await input.start((port, options) =>
        this.#python.call(source.use ?? "listen", options, { port }),
      );
      if (this.#input === input) this.#setStatus("listening");
    } catch (error) {
      if (this.#input === input) throw error; // otherwise it has been closed, and no longer matters
    }
  }

  /**
   * @param {string} warning
   * @param {number} [delay]
   */
  #reconnect(warning, delay = RETRY_MS) {
    const { source } = this;
    if (!source) return;
    this.#close();
    this.#waiting = warning;
    this.draw();
    this.#retryTimer = setTimeout(async () => {
      if (document.hidden) return this.#reconnect(warning);
      try {
        await this.#open(source);
      } catch (error) {
        if (error instanceof InputLost || error instanceof Interrupted)
          return this.#reconnect(warning);
        this.stop();
        report(error);
      }
    }, delay);
  }

  #close() {
    clearTimeout(this.#retryTimer);
    this.#input?.close();
    this.#input = null;
    this.#level = 0;
    this.#drawMeter();
    this.#levelWarning = "";
  }

  #drawMeter() {
    for (const meter of this.#meters) meter.value = this.#level;
    this.#meterDrawnAt = performance.now();
  }

  /** @param {keyof typeof WORDS} status */
  #setStatus(status) {
    this.#status = status;
    this.draw();
  }
}
