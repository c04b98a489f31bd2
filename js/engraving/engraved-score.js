// The Source of lines for a score that has MusicXML: the cache, or else the engraver.

import { whileBusy } from "../notice.js";
import { keep, recall } from "../storage/cache.js";
import { EngravedLine } from "./engraved-line.js";
import { Engraver } from "./engraver.js";

/** @typedef {import("../stand/editions.js").Edition & {kept: import("./condensing.js").Kept}} Copy An edition, as a player has marked it. */

const engraver = new Engraver();
let hasFont = false;

export class EngravedScore {
  #copy;
  #askings = 0;

  /**
   * @param {string} name begins with the score's id
   * @param {Copy} copy
   */
  constructor(name, copy) {
    this.name = name;
    this.#copy = copy;
  }

  /** @param {number} width */
  async lines(width) {
    this.cancel();
    const asking = this.#askings;
    const key = `${this.name} ${width}`;
    /** @type {import("./svg-lines.js").Engraving | null | undefined} */
    let engraving = await recall("engravings", key);
    if (!engraving && asking === this.#askings) {
      const order = { ...this.#copy, width: width / 10 };
      engraving = await whileBusy("Setting the page", (progress) =>
        engraver.engrave(order, progress),
      );
      if (engraving) void keep("engravings", key, engraving);
    }
    if (!engraving || asking !== this.#askings) return null;
    if (engraving.font && !hasFont) {
      document.fonts.add(new FontFace("Leipzig", `url(${engraving.font})`));
      hasFont = true;
    }
    return engraving.lines.map((cut) => new EngravedLine(cut));
  }

  cancel() {
    this.#askings++;
    engraver.cancel();
  }
}
