// The player's place in the open score: the bar to keep in sight through any zoom, and to open at.

import { noteUse } from "../storage/library.js";
import { barAt } from "../storage/pieces.js";

const SAVE_DELAY_MS = 1000;

/** @typedef {import("../printed/showing/open-print.js").OpenPrint} OpenPrint */

export class Place {
  /** On print, it may be the place of a line with no bars: see js/lines/line.js. */
  bar = 1;
  /** While the stand is borrowed, this is the player's own place, and nothing is stored. */
  #own = 0;
  /** @type {{score: import("../storage/library.js").Score, piece: import("../storage/pieces.js").Piece, print: OpenPrint | null} | null} */
  #open = null;
  #cursorBar = 0;
  #timer = 0;

  constructor() {
    document.addEventListener("visibilitychange", () => this.#save());
  }

  /** Its own, or the next that there is. */
  get wholeBar() {
    return Math.min(Math.ceil(this.bar), this.#open?.piece.bars.length ?? 1);
  }

  /** The bar that a player would start from: a finished piece starts again. */
  get startingBar() {
    return this.wholeBar === this.#open?.piece.bars.length ? 1 : this.wholeBar;
  }

  /**
   * @param {import("../storage/library.js").Score} score
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {OpenPrint | null} print
   * @param {number} [bar] by default, where the player left off
   */
  open(score, piece, print, bar) {
    this.#open = { score, piece, print };
    this.bar = bar ?? print?.recall() ?? barAt(piece, score.place);
  }

  /**
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {(place: number) => number} carry into its bars
   */
  renew(piece, carry) {
    if (this.#open) this.#open.piece = piece;
    this.bar = carry(this.bar);
    this.#own &&= carry(this.#own);
    this.#cursorBar &&= Math.ceil(carry(this.#cursorBar));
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
    const { score, piece, print } = this.#open;
    if (print) return print.remember(this.bar);
    const place = piece.bars[this.startingBar - 1]?.written;
    if (!place || place === score.place) return;
    score.place = place;
    void noteUse(score.id, { place });
  }
}
