// Keeps a score's lines arranged for the size of the screen. After a rotation the old lines are
// refitted. Then the player's own lines come at the new width, and then the rest.

import { guarded } from "../notice.js";
import { Arrangement } from "../views/arrangement.js";
import { frameOf, lineWidth } from "./settings.js";

const RESIZE_DELAY_MS = 50;
const REFIT_DELAY_MS = 100; // for cached lines to come, or the engraver to be set going, first
const PINNED_GAIN = 0.6; // for a screen that begins where the player has pinned a turn
const KEPT_GAIN = 100; // more than any other cost

/**
 * @typedef {import("../lines/line.js").Line} Line
 * @typedef {import("../views/arrangement.js").Frame} Frame
 * @typedef {{first: number, through: number}} Kept Bars that must stay at the top of one screen.
 */

export class Fitting {
  /** @type {import("../lines/line.js").Source | null} */
  #source = null;
  #element;
  #stand;
  /** @type {{frame: Frame, lines: Line[], isWhole: boolean} | null} */
  #latest = null;
  /** What has been arranged, or is being. */
  #wanted = "";
  /** @type {Promise<void> | null} */
  #work = null;

  /**
   * @param {HTMLElement} element that the music must fit
   * @param {object} stand
   * @param {() => import("../storage/library.js").ScoreSettings} stand.settings
   * @param {() => number[]} stand.pinned bars that follow a pinned turn
   * @param {() => number} stand.place the player's bar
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

  /**
   * The Source's bars have been numbered afresh.
   * @param {Arrangement} old
   * @param {(place: number) => number} carry
   * @param {{first: number, last: number}} inSight in the old bars
   */
  renew({ frame }, carry, { first, last }) {
    const lines = this.#source?.cut?.(frame) ?? [];
    const through = frame.columns > 1 || last === Infinity ? first : last;
    return this.#arrangement(lines, frame, { first: carry(first), through: carry(through) });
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
   * @param {Frame} frame
   */
  async #arrange(source, frame) {
    source.cancel();
    const [latest, width] = [this.#latest, lineWidth(frame)];
    if (latest?.isWhole && !source.cut && lineWidth(latest.frame) === width)
      return this.#finish(latest.lines, frame);
    this.#element.ariaBusy = "true";
    /** @type {Arrangement | undefined} */
    let early;
    /** @type {Kept | undefined} */
    let kept;
    /** @type {import("../lines/line.js").Preview} */
    const preview = {
      choose: (blanks) => {
        const guess = this.#arrangement(blanks, frame);
        kept = this.#keptIn(guess);
        return guess.linesAround(kept.through);
      },
      show: (lines) => {
        this.#latest = { frame, lines, isWhole: false };
        early = this.#arrangement(lines, frame, early ? this.#keptIn(early) : kept);
        this.#stand.onArranged(early);
      },
    };
    const coming = source.lines(width, { pinned: this.#stand.pinned(), preview, frame });
    const wanted = this.#wanted;
    const refitting = setTimeout(() => {
      const isRotated = latest?.frame.view === frame.view && latest.frame.width !== frame.width;
      if (isRotated && !source.cut && !early && wanted === this.#wanted)
        this.#stand.onArranged(this.#arrangement(latest.lines, frame));
    }, REFIT_DELAY_MS);
    const lines = await coming.finally(() => clearTimeout(refitting));
    if (lines) this.#finish(lines, frame, early && this.#keptIn(early));
  }

  /**
   * @param {Line[]} lines
   * @param {Frame} frame
   * @param {Kept} [kept]
   */
  #finish(lines, frame, kept) {
    this.#latest = { frame, lines, isWhole: true };
    this.#element.ariaBusy = "false";
    this.#stand.onArranged(this.#arrangement(lines, frame, kept));
  }

  /**
   * What the player is reading must not move when better lines come.
   * @param {Arrangement} arrangement
   * @returns {Kept}
   */
  #keptIn(arrangement) {
    const through = this.#stand.place();
    return { first: arrangement.firstBox(arrangement.screenOf(through)).firstBar, through };
  }

  /**
   * @param {Line[]} lines
   * @param {Frame} frame
   * @param {Kept} [kept]
   */
  #arrangement(lines, frame, { first, through } = { first: 0, through: 0 }) {
    const pinned = this.#stand.pinned();
    return new Arrangement(lines, frame, (bar) => {
      if (bar >= first && bar <= through) return bar === first ? -KEPT_GAIN : KEPT_GAIN;
      return pinned.includes(bar) ? -PINNED_GAIN : 0;
    });
  }
}
