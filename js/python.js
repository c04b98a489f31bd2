// Calls into the PyScript worker, and replaces it if it dies or hangs.
// py/turnleaf/browser/worker.py is the other end.

import { fetchGroup, forget } from "./downloads.js";
import { Problem, whileBusy } from "./notice.js";
import { startWorker } from "./pyscript.js";
import { cannot } from "./support.js";

const FAILED =
  "Turnleaf could not load the part that listens: check your connection and reload the page.";
const NOT_INSTALLED = {
  music21:
    "Turnleaf could not load the part that converts scores and names chords: check your connection and try again.",
  printed:
    "Turnleaf could not load the part that follows printed music: check your connection and try again.",
};
const DIED = "Turnleaf's listening part stopped, and has been started again: try that once more.";
const QUICK_CALLS = ["ping", "lay_out", "turn_by_hand", "go_to_bar", "listen", "listen_to_keys"];
const QUICK_SECONDS = 7;
const SLOW_SECONDS = 120; // with no word at all, not even of progress

/**
 * @typedef {object} Insert
 * @property {number} first_line
 * @property {number} count
 * @property {"top" | "bottom"} edge
 * @property {number} room
 * @property {number | null} [other_line] one more, below them
 *
 * @typedef {object} Scene
 * @property {number | null} next_bar
 * @property {Insert | null} insert
 * @property {number | null} top_line
 * @property {number | null} skip_bar
 * @property {number | null} beside
 *
 * @typedef {object} Showing What the stand should show.
 * @property {number} layout which of the page's own layouts and hand turns this came after
 * @property {number | null} bar
 * @property {number | null} offset
 * @property {string[]} notes ids
 * @property {number} screen
 * @property {"listening" | "following" | "unsure"} status
 * @property {Scene | null} scene
 * @property {boolean} finished
 * @property {string} key_note how the playing sounds against the score, if not as written
 * @property {boolean} behind with the sound, so that the page should draw no more than it must
 *
 * @typedef {{json: string, bytes?: Uint8Array<ArrayBuffer>}} Message
 * @typedef {keyof typeof NOT_INSTALLED} Group What Python is given only when it needs it.
 * @typedef {{value: any, bytes?: Uint8Array<ArrayBuffer>, needs?: Group}} Reply
 * @typedef {{name: string, resolve: (reply: Reply) => void, reject: (problem: Problem) => void}} Call
 */

/** A call was lost with the worker. */
export class Interrupted extends Problem {}

export class Python {
  /** @type {"loading" | "ready" | "failed"} */
  state = "loading";
  /** The share of the runtime that has been downloaded. */
  progress = 0;
  /** While this is set, the worker is checked on even when nothing is asked of it. */
  watched = false;
  onChange = () => {};
  /** A new worker is starting, and knows nothing. */
  onRestart = () => {};
  /** @type {(problem: Problem) => void} */
  onProblem = () => {};
  /** By the name that Python's `Session` announces. @type {Record<string, (value: any) => unknown>} */
  on = {};

  /** @type {Worker | null} */
  #worker = null;
  #port = new MessageChannel().port1;
  /** @type {Map<number, Call>} */
  #waiting = new Map();
  #calls = 0;
  #silentSeconds = 0;
  /** @type {Map<Group, Promise<void>>} */
  #installed = new Map();

  constructor() {
    this.ready = this.#start();
    // Ticks are counted, not time: a sleeping tablet stops this and the worker alike.
    setInterval(() => this.#check(), 1000);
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
    // A worker that has died while idle is then found out soon, however slow this call may be.
    if (!this.#waiting.size && !QUICK_CALLS.includes(name)) this.#send("ping", {}).catch(() => {});
    const reply = await this.#send(name, options, bytes, port);
    if (!reply.needs) return reply;
    if (!this.#installed.has(reply.needs))
      this.#installed.set(reply.needs, this.#install(reply.needs));
    await this.#installed.get(reply.needs);
    return this.call(name, options, { bytes });
  }

  /**
   * @param {string} name
   * @param {object} options
   * @param {Uint8Array} [bytes]
   * @param {MessagePort} [port]
   * @returns {Promise<Reply>}
   */
  #send(name, options, bytes, port) {
    const id = ++this.#calls;
    const json = JSON.stringify({ id, name, options });
    this.#port.postMessage(bytes ? { json, bytes } : { json }, port ? [port] : []);
    return new Promise((resolve, reject) => this.#waiting.set(id, { name, resolve, reject }));
  }

  /**
   * A call whose result does not matter, and which is made again after a restart.
   * @param {string} name
   * @param {object} [options]
   * @param {Uint8Array} [bytes]
   */
  tell(name, options, bytes) {
    this.call(name, options, { bytes }).catch((problem) => {
      if (this.state !== "failed" && !(problem instanceof Interrupted)) this.onProblem(problem);
    });
  }

  async #start() {
    try {
      if (cannot.python) throw new Problem(cannot.python);
      this.#worker = await startWorker((done) => {
        this.progress = done;
        this.onChange();
      });
    } catch (cause) {
      console.warn(cause);
      this.#become("failed");
      throw cause instanceof Problem ? cause : new Problem(FAILED, { cause });
    }
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    port1.onmessage = (event) => this.#receive(event.data);
    this.#worker.postMessage("connect", [port2]);
    this.#become("ready");
  }

  /** @param {Group} group */
  async #install(group) {
    /** @type {string[]} */
    let urls = [];
    const install = async (/** @type {(done: number) => void} */ progress) => {
      urls = await fetchGroup(group, (done) => progress(0.7 * done));
      await this.call("install", { group, urls });
    };
    try {
      // The other is small, and comes in a moment.
      await (group === "music21" ? whileBusy("Loading the converter", install) : install(() => {}));
    } catch (cause) {
      this.#installed.delete(group);
      forget(urls);
      throw new Interrupted(NOT_INSTALLED[group], { cause });
    }
  }

  #check() {
    if (this.state !== "ready") return;
    if (!this.#waiting.size) {
      this.#silentSeconds = 0;
      if (this.watched) this.tell("ping");
      return;
    }
    const [oldest] = this.#waiting.values();
    const isQuick = QUICK_CALLS.includes(oldest?.name ?? "");
    if (++this.#silentSeconds >= (isQuick ? QUICK_SECONDS : SLOW_SECONDS)) this.#restart();
  }

  #restart() {
    const lost = [...this.#waiting.values()];
    this.#waiting.clear();
    this.#worker?.terminate();
    this.#port.close();
    this.#installed.clear();
    this.#silentSeconds = 0;
    this.#become("loading");
    this.ready = this.#start();
    this.ready.catch(this.onProblem);
    this.onRestart();
    for (const { reject } of lost) reject(new Interrupted(DIED));
  }

  /** @param {Message} message */
  #receive({ json, bytes }) {
    this.#silentSeconds = 0;
    const { id, event, error, value, needs } = JSON.parse(json);
    const reply = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (error) (reply?.reject ?? this.onProblem)(new Problem(error));
    else if (reply) reply.resolve({ value, bytes, needs });
    else this.on[event]?.(value);
  }

  /** @param {Python["state"]} state */
  #become(state) {
    this.state = state;
    this.onChange();
  }
}
