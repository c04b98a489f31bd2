// Tells a resting hand from a finger. Android cancels the touches that it takes for palms, but
// only after they have begun, and not all of them. So nothing is done until a touch has lifted.

const PALM_PIXELS = 80; // across: about 14 mm on a 10-inch tablet
const RESTING_MS = 2500;
const TAP_PIXELS = 14;

/** @param {PointerEvent} event */
export function isBroad({ pointerType, width, height }) {
  return pointerType === "touch" && Math.max(width, height) >= PALM_PIXELS;
}

/** One finger, pen or mouse button, from when it comes down. */
export class Contact {
  /** It has gone further than a tap does. */
  hasMoved = false;
  #isPalm;

  /** @param {PointerEvent} down */
  constructor(down) {
    this.from = this.to = down;
    this.#isPalm = isBroad(down);
  }

  get isTouch() {
    return this.from.pointerType === "touch";
  }

  get heldMs() {
    return this.to.timeStamp - this.from.timeStamp;
  }

  /** @param {PointerEvent} event its latest */
  follow(event) {
    this.#isPalm = this.isPalmAt(event.timeStamp) || isBroad(event);
    this.to = event;
    this.hasMoved ||= distance(this.from, event) >= TAP_PIXELS;
  }

  /**
   * A palm has been broad at some time, or has lain still for long.
   * @param {number} [time]
   */
  isPalmAt(time = this.to.timeStamp) {
    const isResting = this.isTouch && !this.hasMoved && time - this.from.timeStamp > RESTING_MS;
    return this.#isPalm || isResting;
  }
}

/**
 * The hand that writes on a page's last line lies on the buttons below it.
 * @param {HTMLElement} bar
 * @param {() => boolean} isWriting
 */
export function shieldFromPalms(bar, isWriting) {
  let isPalm = false;
  /** @param {PointerEvent} event */
  const judge = (event) => {
    if (event.type === "pointerdown") isPalm = false;
    isPalm ||= isBroad(event) || (event.pointerType === "touch" && isWriting());
  };
  for (const type of /** @type {const} */ (["pointerdown", "pointermove", "pointerup"]))
    bar.addEventListener(type, judge);
  /** @param {MouseEvent} event */
  const refuse = (event) => {
    if (!isPalm || !event.detail) return; // a keyboard's clicks have no count
    event.preventDefault();
    event.stopPropagation();
  };
  bar.addEventListener("click", refuse, true);
}

/**
 * @param {PointerEvent} a
 * @param {PointerEvent} b
 */
export function distance(a, b) {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}
