// The Chords switch: has the open score labelled, and lights the label being played.

import { inform, whileBusy } from "../notice.js";
import { keep, recall } from "../storage/cache.js";
import { settingsOf, shownParts } from "./settings.js";

/**
 * @typedef {object} Labelling
 * @property {[bar: number, offset: number, isSure: boolean][]} labels label n is drawn as .chord-n
 * @property {import("./editions.js").Edition} numerals
 * @property {import("./editions.js").Edition} symbols
 */

export class Chords {
  #python;
  #stand;
  #listener;
  /** @type {{score: string, key: string, labelling: Labelling} | null} */
  #known = null;
  #isLabelling = false;
  #current = -1;

  /**
   * @param {import("../python.js").Python} python
   * @param {import("./stand.js").Stand} stand
   * @param {import("../input/listener.js").Listener} listener
   */
  constructor(python, stand, listener) {
    this.#python = python;
    this.#stand = stand;
    this.#listener = listener;
    stand.sheet.decorators.push((drawn) => this.#mark(drawn));
  }

  /**
   * The labelled edition that a score's settings ask for, if it is at hand.
   * @param {import("../storage/library.js").Score} score
   * @param {number[] | null} shown its parts
   */
  async recall(score, shown) {
    const { chords } = settingsOf(score);
    if (chords === "off") return null;
    const key = keyOf(score, shown);
    if (this.#known?.key !== key) {
      const labelling = await recall("readings", key);
      if (!labelling) return null;
      this.#known = { score: score.id, key, labelling };
      this.#current = -1;
    }
    return { name: chords, edition: this.#known.labelling[chords] };
  }

  /**
   * Works out the labels that the open score wants. That holds up Python, so it waits its turn.
   * @returns {Promise<void>}
   */
  async label() {
    const { score, piece, settings } = this.#stand;
    if (!score || !piece || settings.chords === "off") return;
    const shown = shownParts(score, piece);
    if ((await this.recall(score, shown)) || this.#isLabelling) return;
    if (score !== this.#stand.score) return this.label();
    if (this.#listener.active) return inform("The chords will be worked out when listening stops.");
    this.#isLabelling = true;
    const labelling = whileBusy("Working out the chords", () =>
      this.#python.call("chords", { shown }),
    );
    const { value } = await labelling.finally(() => (this.#isLabelling = false));
    if (score === this.#stand.score) {
      this.#known = { score: score.id, key: keyOf(score, shown), labelling: value };
      void keep("readings", this.#known.key, value);
    }
    return this.label(); // another score, or other parts, may have been chosen meanwhile
  }

  /**
   * @param {number | null} bar
   * @param {number | null} offset
   */
  point(bar, offset) {
    const current = this.#labels.findLastIndex(
      ([b, o]) => b < (bar ?? 0) || (b === bar && o <= (offset ?? 0)),
    );
    if (current === this.#current) return;
    this.#current = current;
    for (const { drawn } of this.#stand.sheet.drawn) this.#mark(drawn);
  }

  get #labels() {
    const isShown =
      this.#known?.score === this.#stand.score?.id && this.#stand.settings.chords !== "off";
    return (isShown && this.#known?.labelling.labels) || [];
  }

  /** @param {SVGElement} drawn */
  #mark(drawn) {
    const labels = this.#labels;
    for (const label of labels.length ? drawn.querySelectorAll(".harm[class*=chord-]") : []) {
      const index = Number(label.getAttribute("class")?.match(/chord-(\d+)/)?.[1]);
      label.classList.toggle("doubtful", !labels[index]?.[2]);
      label.classList.toggle("sounding", index === this.#current);
    }
  }
}

/**
 * @param {import("../storage/library.js").Score} score
 * @param {number[] | null} shown
 */
function keyOf({ id }, shown) {
  return `${id} chords ${shown ?? "all"}`;
}
