// The Chords switch: has the open score labelled, and lights the label being played.

import { EngravedScore } from "../engraving/engraved-score.js";
import { inform, whileBusy } from "../notice.js";
import { keep, recall } from "../storage/cache.js";
import { settingsOf } from "./settings.js";

/**
 * @typedef {object} Labelling
 * @property {[bar: number, offset: number, isSure: boolean][]} labels label n is drawn as .chord-n
 * @property {string} numerals the score's MusicXML, with Roman numerals
 * @property {string} symbols
 */

export class Chords {
  #python;
  #stand;
  #listener;
  /** @type {{score: string, labelling: Labelling} | null} */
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
   * The edition that a score's settings ask for, if it is at hand.
   * @param {import("../storage/library.js").Score} score
   */
  async recall(score) {
    const { chords } = settingsOf(score);
    if (chords === "off") return null;
    if (this.#known?.score !== score.id) {
      const labelling = await recall("readings", `${score.id} chords`);
      if (!labelling) return null;
      this.#known = { score: score.id, labelling };
      this.#current = -1;
    }
    return { name: chords, musicxml: this.#known.labelling[chords] };
  }

  /**
   * Brings the page in line with the setting. Labelling holds up Python, so it waits its turn.
   * @returns {Promise<void>}
   */
  async update() {
    const { score, piece } = this.#stand;
    if (!score || !piece || this.#isLabelling) return;
    if (this.#stand.settings.chords !== "off" && !(await this.recall(score))) {
      if (this.#listener.active)
        return inform("The chords will be worked out when listening stops.");
      this.#isLabelling = true;
      const labelling = whileBusy("Working out the chords", () => this.#python.call("chords"));
      const { value } = await labelling.finally(() => (this.#isLabelling = false));
      if (score !== this.#stand.score) return this.update();
      this.#known = { score: score.id, labelling: value };
      void keep("readings", `${score.id} chords`, value);
    }
    const edition = await this.recall(score);
    if (score === this.#stand.score)
      await this.#stand.draw(new EngravedScore(score.id, piece, edition));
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
