// The Listen button, the status beside it, and the sound that is being followed.

import { byId } from "./dom.js";
import { clearNotice, report } from "./notice.js";
import { Sound } from "./sound.js";

const WORDS = {
  loading: "Loading…",
  failed: "Not loaded",
  ready: "Ready",
  listening: "Listening",
  following: "Following",
  unsure: "Unsure",
};

export class Listener {
  #python;
  #button = byId("listen", HTMLElement);
  #level = byId("level", HTMLMeterElement);
  /** @type {Sound | null} */
  #sound = null;
  /** @type {keyof typeof WORDS} */
  #status = "ready";

  /** @param {import("./python.js").Python} python */
  constructor(python) {
    this.#python = python;
    this.draw();
  }

  get active() {
    return this.#sound !== null;
  }

  /**
   * Call this during a tap.
   * @param {(sound: Sound) => Promise<unknown>} choose gives the sound its source
   */
  async start(choose) {
    this.stop();
    clearNotice();
    const sound = new Sound();
    this.#sound = sound;
    this.#setStatus("loading");
    sound.onLevel = (level) => {
      this.#level.value = level;
    };
    sound.onEnd = (problem) => {
      this.stop();
      if (problem) report(problem);
    };
    try {
      await choose(sound);
      await sound.start((port, rate) => this.#python.call("listen", { rate }, { port }));
      if (this.#sound === sound && this.#status === "loading") this.#setStatus("listening");
    } catch (error) {
      if (this.#sound !== sound) return; // stopped meanwhile, so the failure no longer matters
      this.stop();
      throw error;
    }
  }

  stop() {
    this.#sound?.close();
    this.#sound = null;
    this.#level.value = 0;
    this.#setStatus("ready");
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
