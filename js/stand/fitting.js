// Keeps a score's lines arranged for the size of the screen.

import { guarded } from "../notice.js";
import { Arrangement } from "../views/arrangement.js";
import { frameOf, lineWidth } from "./settings.js";

const RESIZE_DELAY_MS = 150;

export class Fitting {
  /** @type {import("../lines/line.js").Source | null} */
  #source = null;
  #element;
  #stand;
  /** @type {{key: string, lines: import("../lines/line.js").Line[]} | null} */
  #latest = null;
  /** What has been arranged, or is being. */
  #wanted = "";
  /** @type {Promise<void> | null} */
  #work = null;

  /**
   * @param {HTMLElement} element that the music must fit
   * @param {object} stand
   * @param {() => import("../storage/library.js").ScoreSettings} stand.settings
   * @param {(arrangement: Arrangement) => void} stand.onArranged
   */
  constructor(element, stand) {
    this.#element = element;
    this.#stand = stand;
    let timer = 0;
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(
        guarded(() => this.fit()),
        RESIZE_DELAY_MS,
      );
    }).observe(element);
  }

  /** @param {import("../lines/line.js").Source | null} source */
  use(source) {
    if (source?.name !== this.#source?.name) {
      this.#source?.cancel();
      [this.#source, this.#latest, this.#wanted] = [source, null, ""];
    }
    return this.fit();
  }

  /** Resolves once the music is set for the screen as it now is. */
  async fit() {
    const frame = frameOf(this.#stand.settings(), this.#element);
    if (!this.#source || !frame.width || !frame.height) return;
    if (JSON.stringify(frame) !== this.#wanted) {
      this.#wanted = JSON.stringify(frame);
      this.#work = this.#arrange(this.#source, frame);
    }
    for (let awaited; awaited !== this.#work; ) {
      awaited = this.#work;
      await awaited;
    }
  }

  /**
   * @param {import("../lines/line.js").Source} source
   * @param {import("../views/arrangement.js").Frame} frame
   */
  async #arrange(source, frame) {
    this.#element.ariaBusy = "true";
    source.cancel();
    const key = String(lineWidth(frame));
    const lines =
      key === this.#latest?.key ? this.#latest.lines : await source.lines(lineWidth(frame));
    if (!lines) return;
    this.#latest = { key, lines };
    this.#element.ariaBusy = "false";
    this.#stand.onArranged(new Arrangement(lines, frame));
  }
}
