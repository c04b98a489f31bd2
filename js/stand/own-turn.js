// A foot that is already on its way down cannot be called back. So a turn by hand that comes just
// after Turnleaf's own, and goes the same way, is the same turn and not a second one.

const SAME_TURN_MS = 2000;
const AFTER_NOTE_MS = 1000; // players turn at a page's last notes, however early it has gone

/** The latest turn that Turnleaf made by itself. Times are on the clock of events. */
export class OwnTurn {
  /** @type {{direction: number, until: number, undo?: () => unknown, isRunOn?: boolean} | null} */
  #turn = null;
  /** The notes played since that turn, until one is on the new page. @type {Set<string> | null} */
  #leftBehind = null;
  #pressedAt = -Infinity;

  /**
   * @param {number} direction 1 or -1
   * @param {() => unknown} [undo] what a turn the other way should do, if not just turn
   */
  note(direction, undo) {
    this.#turn = { direction, until: performance.now() + SAME_TURN_MS, undo };
    this.#leftBehind = new Set();
  }

  /**
   * Music that glides moves all the time, and must not swallow one press after another.
   * @param {number} direction
   */
  noteGlide(direction) {
    if (performance.now() - this.#pressedAt > SAME_TURN_MS) this.note(direction);
  }

  /**
   * A setlist has run on. That takes time to show, and counts from when it does.
   * @param {() => unknown} undo
   * @param {Promise<unknown>} showing
   */
  async noteRunOn(undo, showing) {
    const turn = { direction: 1, until: Infinity, undo, isRunOn: true };
    [this.#turn, this.#leftBehind] = [turn, null];
    await showing.finally(() => (turn.until = performance.now() + SAME_TURN_MS));
  }

  /**
   * The turn stays fresh while the player finishes the page that has gone.
   * @param {string} place of the cursor
   * @param {boolean} isShown
   */
  hear(place, isShown) {
    if (isShown) this.#leftBehind = null;
    if (!this.#turn || !this.#leftBehind || this.#leftBehind.has(place)) return;
    this.#leftBehind.add(place);
    this.#turn.until = Math.max(this.#turn.until, performance.now() + AFTER_NOTE_MS);
  }

  /** The player is well into a piece, so no pedal can still be meant for the one before. */
  hearUnderWay() {
    if (this.#turn?.isRunOn && this.#turn.until < Infinity) this.forget();
  }

  /** Only a setlist's running on outlasts the score that it turned from. */
  leaveScore() {
    if (!this.#turn?.isRunOn) this.forget();
  }

  forget() {
    this.#turn = null;
  }

  /**
   * Only the first turn by hand is an answer: a second one is meant.
   * @param {number} direction
   * @param {number} time
   * @returns {(() => unknown) | undefined} what to do in place of turning
   */
  answer(direction, time) {
    const turn = this.#turn;
    [this.#turn, this.#pressedAt] = [null, performance.now()];
    if (!turn || time > turn.until) return undefined;
    return direction === turn.direction ? () => {} : turn.undo;
  }
}
