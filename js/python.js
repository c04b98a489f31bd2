// Starts the PyScript worker and calls into it. py/turnleaf/browser/worker.py is the other end.

import { make } from "./dom.js";
import { Problem } from "./notice.js";

const START_SECONDS = 120; // Pyodide hangs, with no error, on a damaged file
const FAILED =
  "Turnleaf could not load the part that listens: check your connection and reload the page.";

/**
 * @typedef {object} Showing What the stand should show.
 * @property {number} layout which of the page's own layouts and hand turns this came after
 * @property {number | null} bar
 * @property {string[]} notes ids
 * @property {number} page
 * @property {"listening" | "following" | "unsure"} status
 *
 * @typedef {object} CalibrationProgress
 * @property {number[]} prompts MIDI pitches
 * @property {number} done how many of them have been heard
 * @property {object | null} result
 *
 * @typedef {{json: string, bytes?: Uint8Array<ArrayBuffer>}} Message
 * @typedef {{value: any, bytes?: Uint8Array<ArrayBuffer>}} Reply
 */

export class Python {
  /** @type {"loading" | "ready" | "failed"} */
  state = "loading";
  /** The share of the runtime that has been downloaded. */
  progress = 0;
  onChange = () => {};
  /** @type {(showing: Showing) => void} */
  onShowing = () => {};
  /** @type {(progress: CalibrationProgress) => void} */
  onCalibration = () => {};
  /** @type {(problem: Problem) => void} */
  onProblem = () => {};

  #channel = new MessageChannel();
  /** @type {Map<number, PromiseWithResolvers<Reply>>} */
  #waiting = new Map();
  #calls = 0;

  constructor() {
    this.#channel.port1.onmessage = (event) => this.#receive(event.data);
    this.ready = this.#start().then(
      () => this.#become("ready"),
      (cause) => {
        console.warn(cause);
        this.#become("failed");
        throw new Problem(FAILED, { cause });
      },
    );
  }

  /**
   * Calls are carried out in order, as soon as Python is up.
   * @param {string} name a method of the Python class `Session`
   * @param {object} [options] its keyword arguments
   * @param {{bytes?: Uint8Array, port?: MessagePort}} [extras]
   * @returns {Promise<Reply>}
   */
  async call(name, options = {}, { bytes, port } = {}) {
    await this.ready;
    const id = ++this.#calls;
    /** @type {PromiseWithResolvers<Reply>} */
    const reply = Promise.withResolvers();
    this.#waiting.set(id, reply);
    const json = JSON.stringify({ id, name, options });
    this.#channel.port1.postMessage(bytes ? { json, bytes } : { json }, port ? [port] : []);
    return reply.promise;
  }

  /** @param {Message} message */
  #receive({ json, bytes }) {
    const { id, event, value, error } = JSON.parse(json);
    const reply = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (error) (reply?.reject ?? this.onProblem)(new Problem(error));
    else if (reply) reply.resolve({ value, bytes });
    else if (event === "calibration") this.onCalibration(value);
    else this.onShowing(value);
  }

  /** @param {"ready" | "failed"} state */
  #become(state) {
    this.state = state;
    this.onChange();
  }

  async #start() {
    await this.#download();
    const pyscript = await import(new URL("../pyscript/core.js", import.meta.url).href);
    /** @type {Worker} */
    const worker = await new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error("Python did not start in time.")), START_SECONDS * 1000);
      pyscript.hooks.main.onWorker.add(
        (/** @type {unknown} */ _, /** @type {{ready: Promise<Worker>}} */ xworker) =>
          xworker.ready.then(resolve, reject),
      );
      const script = make("script", { type: "py", src: "./python/worker.py" });
      script.toggleAttribute("worker");
      script.setAttribute("config", "./pyscript.toml");
      document.body.append(script);
    });
    worker.postMessage("connect", [this.#channel.port2]);
  }

  /** Fetching ahead of Pyodide fills the HTTP cache, shows progress, and finds failures at once. */
  async #download() {
    /** @type {Record<string, number>} */
    const sizes = await (await fetch("runtime.json")).json();
    const total = Object.values(sizes).reduce((sum, size) => sum + size);
    const downloads = Object.keys(sizes).map(async (path) => {
      const response = await fetch(path);
      if (!response.ok || !response.body) throw new Error(`${path}: HTTP ${response.status}`);
      const count = (/** @type {Uint8Array} */ chunk) => {
        this.progress += chunk.length / total;
        this.onChange();
      };
      await response.body.pipeTo(new WritableStream({ write: count }));
    });
    await Promise.all(downloads);
  }
}
