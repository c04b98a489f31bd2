// The page's end of a worker that does one thing at a time. js/printed/serving.js is the other.

import { answerWorker } from "../downloads.js";
import { Problem } from "../notice.js";

/** The worker lacks some part of the app, so the fault is not in what it was given. */
export class NotLoaded extends Error {}

/** The worker is started when it is needed, and let go if it fails or hangs. */
export class ErrandWorker {
  #script;
  #patienceSeconds;
  /** @type {Worker | null} */
  #worker = null;
  #isLoaded = false;
  /** @type {{resolve: (value: any) => void, reject: (error: Error) => void} | null} */
  #waiting = null;

  /**
   * @param {URL} script
   * @param {number} patienceSeconds for one errand
   */
  constructor(script, patienceSeconds) {
    this.#script = script;
    this.#patienceSeconds = patienceSeconds;
  }

  /**
   * It rejects with a `Problem` if the worker refuses. Wait for one errand before giving another.
   * @param {string} name
   * @param {object} [options]
   * @returns {Promise<any>}
   */
  run(name, options = {}) {
    this.#worker ??= this.#start();
    this.#worker.postMessage({ name, options });
    // Ticks are counted, not time: a sleeping tablet stops this and the worker alike.
    let seconds = 0;
    const watchdog = setInterval(() => {
      if (++seconds >= this.#patienceSeconds) this.#fail("It gave no answer.");
    }, 1000);
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
    }).finally(() => clearInterval(watchdog));
  }

  get isRunning() {
    return Boolean(this.#worker);
  }

  end() {
    this.#worker?.terminate();
    this.#worker = null;
    this.#isLoaded = false;
  }

  #start() {
    const worker = new Worker(this.#script, { type: "module" });
    const fail = (/** @type {string} */ cause) => worker === this.#worker && this.#fail(cause);
    answerWorker(worker, fail);
    worker.addEventListener("error", ({ message }) => fail(message));
    worker.addEventListener("message", ({ data: { outcome, value } }) => {
      if (worker !== this.#worker) return;
      if (outcome === "loaded") this.#isLoaded = true;
      if (outcome === "done") this.#waiting?.resolve(value);
      if (outcome === "refused") this.#waiting?.reject(new Problem(value));
      if (outcome === "lacking") this.#isLoaded = false;
      if (outcome === "lacking" || outcome === "failed") fail(value);
    });
    return worker;
  }

  /** @param {string} cause */
  #fail(cause) {
    const error = this.#isLoaded ? new Error(cause) : new NotLoaded(cause);
    this.end();
    this.#waiting?.reject(error);
  }
}
