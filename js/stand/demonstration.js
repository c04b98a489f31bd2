// "Try it without a piano": sets the stand so that a page will turn, and says what is going on.
// py/turnleaf/demo/recital.py plans the playing.

import { byId, make } from "../dom.js";
import { Problem } from "../notice.js";
import * as library from "../storage/library.js";
import { ZOOMS } from "./settings.js";

const PIECE_NAME = "prelude-in-c"; // it has no repeats, and sounds well from any bar
export const PIECE_ID = `bundled-${PIECE_NAME}`;
const SCREENS_WANTED = 1.3;
const PAGES_PLAYED = 3; // of print, with a cover
const FOUND_AGAIN_SECONDS = 14;

/** @typedef {{rate: number, bar: number, stopSeconds: number, restartSeconds: number}} Outline */

/** The demonstration's piece, for a library that does not have it. It is not put there. */
export async function borrowedScore() {
  try {
    /** @type {{name: string, file: string, title: string, composer: string}[]} */
    const entries = await (await fetch("scores/index.json")).json();
    const entry = entries.find(({ name }) => name === PIECE_NAME);
    return entry && library.newScore({ ...entry, id: PIECE_ID, piece: 1 });
  } catch (cause) {
    const sentence = "The piece could not be fetched: check your connection and try again.";
    throw new Problem(sentence, { cause });
  }
}

export class Demonstration {
  #python;
  #stand;
  // It takes the place of the faded controls, so it covers no music.
  #caption = make("p", { id: "caption", role: "status" });
  /** @type {number[]} */
  #timers = [];
  /** Counts endings, so that what was being prepared before one is dropped. */
  #ended = 0;

  /**
   * @param {import("../python.js").Python} python
   * @param {import("./stand.js").Stand} stand
   */
  constructor(python, stand) {
    this.#python = python;
    this.#stand = stand;
    byId("warning", HTMLElement).after(this.#caption);
  }

  /**
   * @param {() => Promise<void>} [open] puts the demonstration's own piece on the stand
   * @returns {Promise<{outline: Outline, samples: Float32Array<ArrayBuffer>} | null>} null if ended
   */
  async prepare(open) {
    const [stand, ended] = [this.#stand, this.#ended];
    const isOver = () => ended !== this.#ended;
    this.#say("A pianist is about to play.");
    await open?.();
    await stand.print?.whenRead(PAGES_PLAYED);
    if (isOver()) return null;
    // A spread changes its far side so quietly that a newcomer would miss it.
    await stand.borrow({ spread: false, ...(open && { view: "page" }) });
    await this.#enlarge(isOver);
    if (isOver()) return null;
    const bar = open ? 1 : stand.startingBar;
    const { value: outline, bytes } = await this.#python.call("demonstrate", { bar });
    if (isOver() || !bytes) return null;
    stand.goToBar(outline.bar);
    return { outline, samples: new Float32Array(bytes.buffer) };
  }

  /** @param {Outline} outline of the playing, which has just begun */
  narrate({ bar, stopSeconds, restartSeconds }) {
    const turns = (this.#stand.sheet.arrangement?.screenCount ?? 0) > 1;
    const label = this.#stand.piece?.bars[bar - 1]?.label || bar;
    this.#say(`Following by ear from bar ${label}.${turns ? " Watch the page turn." : ""}`);
    /** @type {[number, string][]} */
    const later = [
      [stopSeconds, "A wrong note: the pianist stops…"],
      [restartSeconds, "…and goes back. Turnleaf finds the place."],
      [restartSeconds + FOUND_AGAIN_SECONDS, "To play yourself, tap Stop, then Listen."],
    ];
    this.#timers = later.map(([seconds, words]) =>
      setTimeout(() => this.#say(words), 1000 * seconds),
    );
  }

  end() {
    this.#ended++;
    for (const timer of this.#timers) clearTimeout(timer);
    this.#say("");
    return this.#stand.giveBack();
  }

  /**
   * Music that fits on one screen is made larger until it does not, if it can be.
   * @param {() => boolean} isOver
   */
  async #enlarge(isOver) {
    const stand = this.#stand;
    const usual = stand.settings.zoom;
    while (!isOver() && stand.sheet.arrangement?.screenCount === 1) {
      const { boxes, frame } = stand.sheet.arrangement;
      const { zoom } = stand.settings;
      // Each size is an engraving to wait for, so the right one is guessed from the area covered.
      const area = boxes.reduce((sum, box) => sum + box.width * box.height, 0);
      const wanted = zoom * Math.sqrt((SCREENS_WANTED * frame.width * frame.height) / area);
      const larger = ZOOMS.filter((step) => step > zoom);
      if (!larger.length) return stand.borrow({ zoom: usual });
      await stand.borrow({ zoom: larger.findLast((step) => step <= wanted) ?? larger[0] });
    }
  }

  /** @param {string} words */
  #say(words) {
    this.#caption.textContent = words;
  }
}
