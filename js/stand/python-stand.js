// What the stand tells Python of the open score. A printed one may show before Python can have it.

import { preferences } from "../storage/preferences.js";

/**
 * @typedef {import("../storage/library.js").ScoreSettings} ScoreSettings
 * @typedef {import("../views/arrangement.js").Arrangement} Arrangement
 */

export class PythonStand {
  /** Counts changes made on this side, so that a report from before the latest one is ignored. */
  layout = 0;
  /** That count as Python was last sent to a bar of this score. @type {number | null} */
  sentToBar = null;

  #python;
  #barCount = 0;

  /** @param {import("../python.js").Python} python */
  constructor(python) {
    this.#python = python;
  }

  /**
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {ScoreSettings} settings
   * @param {number} bar
   * @param {number} [shift] of a player's bar from the last Piece to this, if they are to be kept
   */
  open({ packed, musicxml, bars }, settings, bar, shift) {
    this.#barCount = packed ? bars.length : 0;
    const options = { packed, settings: listening(settings), bar };
    if (shift !== undefined) this.#python.tell("reopen", { ...options, shift });
    else if (packed) this.#python.tell("open", options, new TextEncoder().encode(musicxml));
  }

  close() {
    this.#barCount = 0;
    this.sentToBar = null;
    this.layout++;
  }

  /** @param {ScoreSettings} settings */
  configure(settings) {
    if (this.#barCount) return this.#python.call("configure", { settings: listening(settings) });
  }

  /**
   * @param {Arrangement} arrangement
   * @param {number} screen
   * @param {{lead: string, pins: [number, number][]}} turning
   */
  layOut(arrangement, screen, turning) {
    const described = { ...arrangement.describe(), ...turning };
    this.#tell("lay_out", { arrangement: described, screen: this.#whole(arrangement, screen) });
  }

  /**
   * @param {Arrangement} arrangement
   * @param {number} screen
   */
  turnByHand(arrangement, screen) {
    this.#tell("turn_by_hand", { screen: this.#whole(arrangement, screen) });
  }

  /** @param {number} bar */
  goToBar(bar) {
    this.#tell("go_to_bar", { bar });
    this.sentToBar = this.layout;
  }

  /**
   * In the endless line, Python has a screen for each bar, and none for a cover.
   * @param {Arrangement} arrangement
   * @param {number} screen
   */
  #whole({ frame }, screen) {
    return frame.view === "line" ? Math.min(Math.ceil(screen), this.#barCount) : screen;
  }

  /**
   * @param {string} name
   * @param {object} options
   */
  #tell(name, options) {
    this.layout++;
    if (this.#barCount) this.#python.tell(name, { ...options, layout: this.layout });
  }
}

/** @param {ScoreSettings} settings */
function listening({ parts }) {
  const { method, a4, calibration } = preferences();
  return { method, a4, calibration, parts };
}
