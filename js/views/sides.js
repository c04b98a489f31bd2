// Which two screens a spread shows. One that is in sight never moves to the other side.

export class Sides {
  /** The left one and the right. A piece of one screen has 0 on the right. */
  screens = [0, 0];
  /** The one that the player is on. */
  own = 0;

  #count;

  /** @param {number} count of screens */
  constructor(count) {
    this.#count = count;
  }

  get other() {
    return this.screens[1 - this.screens.indexOf(this.own)] ?? 0;
  }

  get areInTurn() {
    return Math.abs(this.own - this.other) === 1;
  }

  /** The earlier of two that follow each other, or else the player's. */
  get first() {
    return this.areInTurn ? Math.max(Math.min(this.own, this.other), 1) : this.own;
  }

  /** @param {number} screen */
  arrive(screen) {
    this.own = screen;
    if (this.screens.includes(screen)) return;
    const other = screen < this.#count ? screen + 1 : screen - 1;
    const held = this.screens.indexOf(other);
    const isOtherLeft = other > 0 && (held < 0 ? other < screen : held === 0);
    this.screens = isOtherLeft ? [other, screen] : [screen, other];
  }

  /** @param {number} screen for the side that the player is not on */
  putBeside(screen) {
    if (screen <= this.#count && screen !== this.own)
      this.screens[1 - this.screens.indexOf(this.own)] = screen;
  }

  /**
   * @param {number} direction 1 or -1
   * @returns {number | null} the earlier of the two that a turn by hand shows; null at either end
   */
  turn(direction) {
    const first = this.areInTurn || direction < 0 ? this.first + direction : this.own;
    return first >= 1 && first < this.#count ? first : null;
  }
}
