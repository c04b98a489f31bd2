// The player's place in the open score: the bar to keep in sight through any zoom, and to open at.

import { noteUse } from "../storage/library.js";
import { barAt } from "../storage/pieces.js";

const SAVE_DELAY_MS = 1000;

export class Place {
  bar = 1;
  /** While the stand is borrowed, this is the player's own place, and nothing is stored. */
  #own = 0;
  /** @type {{score: import("../storage/library.js").Score, piece: import("../storage/pieces.js").Piece} | null} */
  #open = null;
  #cursorBar = 0;
  #timer = 0;

  constructor() {
    document.addEventListener("visibilitychange", () => this.#save());
  }

  /** The bar that a player would start from: a finished piece starts again. */
  get startingBar() {
    return this.bar === this.#open?.piece.bars.length ? 1 : this.bar;
  }

  /**
   * @param {import("../storage/library.js").Score} score
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {number} [bar] by default, where the player left off
   */
  open(score, piece, bar) {
    this.#open = { score, piece };
    this.bar = bar ?? barAt(piece, score.place);
  }

  close() {
    this.#save();
    [this.#open, this.#own] = [null, 0];
  }

  lend() {
    this.#save();
    this.#own ||= this.bar;
  }

  /** @returns {number} the bar that the player was at */
  takeBack() {
    const own = this.#own;
    this.#own = 0;
    return own;
  }

  /**
   * It goes with the cursor while that shows, and otherwise stays on the screen.
   * @param {number} cursorBar
   * @param {{first: number, last: number}} inSight
   */
  follow(cursorBar, { first, last }) {
    const isShown = (/** @type {number} */ bar) => bar >= first && bar <= last;
    if (cursorBar !== this.#cursorBar && isShown(cursorBar)) this.bar = cursorBar;
    else if (!isShown(this.bar)) this.bar = isShown(cursorBar) ? cursorBar : first;
    this.#cursorBar = cursorBar;
    this.#timer ||= setTimeout(() => this.#save(), SAVE_DELAY_MS);
  }

  #save() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    if (!this.#open || this.#own) return;
    const { score, piece } = this.#open;
    const place = piece.bars[this.startingBar - 1]?.written;
    if (!place || place === score.place) return;
    score.place = place;
    void noteUse(score.id, { place });
  }
}
