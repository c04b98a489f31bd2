// Draws the arranged lines, only those near the screen, and moves the screen over them.

import { byId } from "../dom.js";
import { Drawings } from "./drawings.js";
import { topHalf } from "./hand-turns.js";
import { InsertPane } from "./insert.js";
import { Pinned } from "./pinned.js";
import { Sides } from "./sides.js";

const GLIDE_MS = 320; // the time constant of a smooth move
const AT_REST = 0.02; // of the screen, still to glide
const SETTLE_MS = 120; // after the last scroll by hand
const SPARING_MS = 2000; // after each word that hearing has fallen behind
const SPARING_PAUSE_MS = 250; // between slices, meanwhile
const SLICE_MS = 20; // of drawing ahead between two frames: the cursor may wait this long

/**
 * @typedef {import("./arrangement.js").Arrangement} Arrangement
 * @typedef {import("./arrangement.js").Box} Box
 * @typedef {{box: Box, x: number, y: number}} Spot a place in a line, in its own units
 */

export class Sheet {
  /** The player has scrolled by hand. */
  onScroll = () => {};
  /** A line has been drawn, and may be added to. @type {((drawn: SVGElement, box: Box) => void)[]} */
  decorators = [];
  /** @type {Arrangement | null} */
  arrangement = null;
  /** Where the screen is, or is gliding to. */
  offset = 0;
  /** In a spread. @type {Sides | null} */
  sides = null;
  element = byId("window", HTMLElement);

  #paper = byId("paper", HTMLElement);
  #insert = new InsertPane();
  #pinned = new Pinned(this.element);
  #lines = new Drawings(this.#paper, { onWhole: (drawn, box) => this.#decorate(drawn, box) });
  #insertKey = "";
  /** @type {[import("../python.js").Insert | null, string] | null} */
  #waitingInsert = null;
  /** Where a jump is about to lead, which is drawn ahead. @type {number | null} */
  #likelyOffset = null;
  #at = 0;
  /** The way that the screen last moved. */
  #direction = 1;
  #frame = 0;
  #sparingUntil = 0;
  #isDrawingAhead = false;
  #scrollTimer = 0;

  constructor() {
    this.element.onscroll = () => {
      const now = this.arrangement?.isVertical ? this.element.scrollTop : this.element.scrollLeft;
      if (!this.arrangement || Math.abs(now - this.#at) < 2) return;
      if (this.arrangement.isPaged) return this.#put(this.#at);
      cancelAnimationFrame(this.#frame);
      this.#direction = Math.sign(now - this.#at);
      this.offset = this.#at = now;
      this.#mount();
      clearTimeout(this.#scrollTimer);
      this.#scrollTimer = setTimeout(() => this.onScroll(), SETTLE_MS);
    };
    for (const kind of ["focusin", "close"]) addEventListener(kind, () => this.#dropCaret(), true);
  }

  get hasInsert() {
    return this.#insert.isShown;
  }

  /** Its number, as the player counts: in a spread, each side that is turned is one more. */
  get screenNumber() {
    const { extent = 1, screenCount = 1 } = this.arrangement ?? {};
    return Math.min(this.sides?.first ?? Math.round(this.offset / extent) + 1, screenCount);
  }

  get #onSides() {
    return this.arrangement?.boxes.filter((box) => this.sides?.screens.includes(box.screen)) ?? [];
  }

  get onScreen() {
    return this.sides ? this.#onSides : (this.arrangement?.reaching(this.#at) ?? []);
  }

  get #isSparing() {
    return performance.now() < this.#sparingUntil;
  }

  /** Each line on the sheet or laid over it. */
  get drawn() {
    return [...this.#lines.whole, ...this.#insert.lines];
  }

  /** The first bar on the screen, and the last. Either may be the place of a line with no bars. */
  get barsInSight() {
    const { arrangement, sides } = this;
    const { boxes = [] } = arrangement ?? {};
    const seen = sides?.areInTurn ? this.#onSides : (arrangement?.inSight(this.offset) ?? []);
    const after = boxes[boxes.indexOf(/** @type {Box} */ (seen.at(-1))) + 1];
    const last = Math.max(Math.ceil(after?.firstBar ?? Infinity) - 1, seen.at(-1)?.firstBar ?? 0);
    return { first: seen[0]?.firstBar ?? 1, last };
  }

  /** @param {Arrangement} arrangement */
  load(arrangement) {
    this.clear();
    this.arrangement = arrangement;
    if (arrangement.isSpread) this.sides = new Sides(arrangement.box(Infinity).screen);
    const { view, columns } = arrangement.frame;
    Object.assign(this.element.dataset, { view, columns });
    const length = `${arrangement.length}px`;
    const [width, height] = arrangement.isVertical ? ["100%", length] : [length, "100%"];
    Object.assign(this.#paper.style, { width, height });
  }

  /**
   * The same music in other bars. What is on the screen stays where it is.
   * @param {Arrangement} arrangement
   * @param {(place: number) => number} carry a place into the new bars
   * @returns {(screen: number) => number} the same for screens
   */
  reload(arrangement, carry) {
    const { arrangement: old, offset, sides } = this;
    const top = old?.reaching(offset)[0];
    this.load(arrangement);
    if (!old || !top) return () => 1;
    const carried = (/** @type {number} */ screen) =>
      screen && arrangement.screenOf(carry(old.firstBox(screen).firstBar));
    if (sides && this.sides) this.sides.screens = sides.screens.map(carried);
    const start = arrangement.start(arrangement.box(arrangement.lineOf(carry(top.firstBar))));
    const screen = carried(sides?.own ?? top.screen);
    this.moveTo(old.isPaged ? arrangement.offsetOf(screen) : start + offset - old.start(top));
    return carried;
  }

  clear() {
    cancelAnimationFrame(this.#frame);
    clearTimeout(this.#scrollTimer);
    this.layOver(null);
    this.arrangement = this.sides = this.#likelyOffset = null;
    this.#at = 0;
    this.#pinned.show(null, 0);
    for (const drawings of [this.#lines, this.#insert.copies]) drawings.keep(() => false);
  }

  /**
   * @param {number} offset
   * @param {boolean} [smoothly]
   */
  moveTo(offset, smoothly = false) {
    const { arrangement } = this;
    if (!arrangement) return;
    cancelAnimationFrame(this.#frame);
    this.offset = Math.max(0, Math.min(offset, arrangement.length - arrangement.extent));
    this.#direction = this.offset < this.#at ? -1 : 1;
    this.sides?.arrive(Math.round(this.offset / arrangement.extent) + 1);
    const isNear = Math.abs(this.offset - this.#at) < 1.2 * arrangement.extent;
    const calm = this.#isSparing || matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (!smoothly || arrangement.isPaged || !isNear || calm) return this.#put(this.offset);
    let last = performance.now();
    const glide = () => {
      const now = performance.now();
      const left = (this.offset - this.#at) * Math.exp((last - now) / GLIDE_MS);
      last = now;
      this.#put(Math.abs(left) < 1 ? this.offset : this.offset - left);
      if (this.#at !== this.offset) this.#frame = requestAnimationFrame(glide);
      if (this.#waitingInsert) this.layOver(...this.#waitingInsert);
    };
    this.#frame = requestAnimationFrame(glide);
  }

  /**
   * Glide, but skip at once whatever lies outside these distances behind and ahead of the goal.
   * @param {number} offset
   * @param {number} behind
   * @param {number} ahead
   */
  keepUp(offset, behind, ahead) {
    const from = Math.min(Math.max(this.#at, offset - behind), offset + ahead);
    if (from !== this.#at) this.moveTo(from);
    this.moveTo(offset, true);
  }

  /** @param {number} screen for the side of a spread that the player is not on */
  putBeside(screen) {
    if (!this.sides || screen === this.sides.other) return;
    this.sides.putBeside(screen);
    this.#mount();
  }

  /** For a while, move without gliding and draw ahead slowly: hearing needs the time. */
  spare() {
    this.#sparingUntil = performance.now() + SPARING_MS;
  }

  /** @param {number | null} offset */
  expect(offset) {
    if (offset === this.#likelyOffset) return;
    this.#likelyOffset = offset;
    this.#mount();
  }

  /**
   * @param {import("../python.js").Insert | null} insert
   * @param {string} [caption]
   */
  layOver(insert, caption = "") {
    // In a scroll, the room for it is not free until the music has come to rest.
    const { isVertical: scrolls = false, extent = 0 } = this.arrangement ?? {};
    const isEarly = insert && scrolls && Math.abs(this.offset - this.#at) > AT_REST * extent;
    this.#waitingInsert = isEarly ? [insert, caption] : null;
    if (isEarly) insert = null;
    const column = this.sides?.screens.indexOf(this.sides.own) ?? 0;
    const key = JSON.stringify([insert && { ...insert, room: 0, column }, caption]);
    if (key === this.#insertKey) return;
    this.#insertKey = key;
    this.#insert.takeOff();
    this.#drawAheadSoon();
    if (!insert || !this.arrangement) return;
    this.#insert.show(insert, caption, this.arrangement, { offset: this.offset, column });
    for (const { box, drawn } of this.#insert.lines) this.#decorate(drawn, box);
  }

  /**
   * The line under a pointer, or the nearest.
   * @param {{clientX: number, clientY: number}} pointer
   * @returns {Spot | null}
   */
  spotAt({ clientX, clientY }) {
    const isCovered = this.#insert.isUnder({ clientX, clientY });
    let spot = null;
    let least = Infinity;
    for (const { box, drawn } of isCovered ? this.#insert.lines : this.#lines.whole) {
      const { left, right, top, bottom, width } = drawn.getBoundingClientRect();
      if (right <= 0 || left >= innerWidth) continue;
      const distance = Math.hypot(
        Math.max(left - clientX, clientX - right, 0),
        Math.max(top - clientY, clientY - bottom, 0),
      );
      if (distance >= least) continue;
      least = distance;
      const scale = width / box.line.width;
      spot = { box, x: box.line.left + (clientX - left) / scale, y: (clientY - top) / scale };
    }
    return spot;
  }

  /** @param {number} offset */
  #put(offset) {
    this.#at = offset;
    this.#mount();
    this.element.scrollTo(
      this.arrangement?.isVertical ? { top: offset, left: 0 } : { left: offset, top: 0 },
    );
  }

  /**
   * A tap on a dialog or the library leaves an unseen caret there. Once that is hidden, Chromium
   * searches all the music for somewhere else to put it, in every frame.
   */
  #dropCaret() {
    const isCovered = document.querySelector("dialog[open]");
    if (!isCovered && !this.element.closest("[hidden]")) getSelection()?.removeAllRanges();
  }

  /** What is in sight is drawn now, and what may be next is drawn between frames. */
  #mount() {
    this.#pinned.show(this.arrangement, this.#at);
    for (const box of this.onScreen) this.#lines.draw(box);
    if (this.sides) this.#placeSides(this.sides);
    this.#drawAheadSoon();
  }

  /**
   * The sheet has moved to the player's screen, and the other is brought from its own place.
   * @param {Sides} sides
   */
  #placeSides({ screens }) {
    const { arrangement } = this;
    if (!arrangement) return;
    for (const { box, drawn } of this.#lines.whole) {
      const side = screens.indexOf(box.screen);
      const move = this.#at + (side * arrangement.frame.width) / 2 - arrangement.leftOf(box.screen);
      drawn.style.left = `${box.x + (side < 0 ? 0 : move)}px`;
    }
    const [left = 0, right = 0] = screens;
    this.element.dataset.order = right && right !== left + 1 ? "broken" : "plain";
  }

  #drawAheadSoon() {
    if (this.#isDrawingAhead) return;
    this.#isDrawingAhead = true;
    const pause = this.#isSparing ? SPARING_PAUSE_MS : 0;
    requestAnimationFrame(() => setTimeout(() => this.#drawAhead(), pause));
  }

  /** Lets go of what is far away, and draws the likeliest bars for a slice of time. */
  #drawAhead() {
    this.#isDrawingAhead = false;
    const { arrangement } = this;
    if (!arrangement) return;
    const until = performance.now() + SLICE_MS;
    const { extent, frame } = arrangement;
    const away = (/** @type {number} */ screens) =>
      arrangement.reaching(this.offset + screens * this.#direction * extent);
    const next = [...this.onScreen, ...away(0), ...away(1), ...(this.sides ? away(2) : [])];
    const later = [
      ...arrangement.reaching(this.#likelyOffset ?? this.#at),
      ...away(-1),
      ...away(2),
    ];
    const screen = away(0)[0]?.screen ?? 0;
    const half = frame.view === "half" && topHalf(arrangement, screen, screen + 1);
    const tops = half ? arrangement.boxes.slice(half.first_line, half.first_line + half.count) : [];
    // The second screen behind is kept too, or each change of direction would draw it again.
    const kept = new Set([...next, ...later, ...away(-2)]);
    this.#lines.keep((box) => kept.has(box));
    this.#insert.copies.keep(
      (box) => tops.includes(box) || this.#insert.lines.some((s) => s.box === box),
    );
    /** @type {[Drawings, Box[]][]} */
    const work = [
      [this.#insert.copies, this.#direction > 0 ? tops : []],
      [this.#lines, next],
      [this.#insert.copies, tops],
      [this.#lines, later],
    ];
    for (const [drawings, boxes] of work) {
      for (const box of boxes) {
        while (!drawings.isWhole(box)) {
          // Measuring has it styled and laid out now, within the slice, and not with the next frame.
          drawings.draw(box, 1).getBoundingClientRect();
          if (performance.now() > until || isPressWaiting()) return this.#drawAheadSoon();
        }
      }
    }
  }

  /**
   * @param {SVGElement} drawn
   * @param {Box} box
   */
  #decorate(drawn, box) {
    for (const decorate of this.decorators) decorate(drawn, box);
  }
}

/** Only Chromium can tell. */
function isPressWaiting() {
  return Boolean(/** @type {any} */ (navigator).scheduling?.isInputPending());
}
