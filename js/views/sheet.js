// Draws the arranged lines, only those near the screen, and moves the screen over them.

import { byId, make } from "../dom.js";
import { Drawings } from "./drawings.js";
import { topHalf } from "./hand-turns.js";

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
  element = byId("window", HTMLElement);

  #paper = byId("paper", HTMLElement);
  #insert = byId("insert", HTMLElement);
  #lines = new Drawings(this.#paper, { onWhole: (drawn, box) => this.#decorate(drawn, box) });
  /** For the insert. Those that are drawn ahead wait outside it. */
  #copies = new Drawings(this.#insert, { areCopies: true });
  /** @type {{box: Box, drawn: SVGElement}[]} */
  #inserted = [];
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
    return !this.#insert.hidden;
  }

  get #isSparing() {
    return performance.now() < this.#sparingUntil;
  }

  /** Each line on the sheet or laid over it. */
  get drawn() {
    return [...this.#lines.whole, ...this.#inserted];
  }

  /** The first bar on the screen, and the last. */
  get barsInSight() {
    const { boxes = [] } = this.arrangement ?? {};
    const seen = this.arrangement?.inSight(this.offset) ?? [];
    const after = boxes[boxes.indexOf(/** @type {Box} */ (seen.at(-1))) + 1];
    return { first: seen[0]?.firstBar ?? 1, last: after ? after.firstBar - 1 : Infinity };
  }

  /** @param {Arrangement} arrangement */
  load(arrangement) {
    this.clear();
    this.arrangement = arrangement;
    const { view, columns } = arrangement.frame;
    Object.assign(this.element.dataset, { view, columns });
    const length = `${arrangement.length}px`;
    const [width, height] = arrangement.isVertical ? ["100%", length] : [length, "100%"];
    Object.assign(this.#paper.style, { width, height });
  }

  clear() {
    cancelAnimationFrame(this.#frame);
    clearTimeout(this.#scrollTimer);
    this.layOver(null);
    this.arrangement = this.#likelyOffset = null;
    this.#at = 0;
    for (const drawings of [this.#lines, this.#copies]) drawings.keep(() => false);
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
    const key = JSON.stringify([insert && { ...insert, room: 0 }, caption]);
    if (key === this.#insertKey) return;
    this.#insertKey = key;
    this.#takeOff();
    this.#insert.hidden = !insert || !this.arrangement;
    if (!insert || !this.arrangement) return;
    const boxes = this.arrangement.boxes.slice(insert.first_line, insert.first_line + insert.count);
    const first = this.arrangement.box(insert.first_line);
    const last = boxes.at(-1) ?? first;
    const { frame } = this.arrangement;
    // Lines from the top of a screen are put where they will be once it has turned.
    const margin =
      frame.view === "half" && this.arrangement.firstBox(first.screen) === first ? first.y : 0;
    const placed = boxes.map((box) => ({ box, down: box.y - first.y }));
    let height = last.y + last.height - first.y;
    if (insert.other_line) {
      const box = this.arrangement.box(insert.other_line);
      placed.push({ box, down: height });
      height += box.height;
    }
    const room = insert.room * frame.height;
    const shrink = Math.min(1, room / height);
    const top = Math.min(margin, room - height * shrink);
    for (const { box, down } of placed) {
      const x = frame.view === "line" ? box.x - first.x : 0;
      const y = top + down * shrink;
      const drawn = this.#copies.draw(box);
      Object.assign(drawn.style, {
        left: `${x * shrink}px`,
        top: `${y}px`,
        width: `${box.width * shrink}px`,
        height: `${box.height * shrink}px`,
      });
      this.#decorate(drawn, box);
      this.#inserted.push({ box, drawn });
    }
    if (caption) this.#insert.append(make("span", {}, caption));
    this.#insert.dataset.edge = insert.edge;
    Object.assign(this.#insert.style, {
      height: `${this.arrangement.coverage(this.offset, insert.edge, top + height * shrink)}px`,
      width: `${100 / frame.columns}%`,
    });
  }

  /**
   * The line under a pointer, or the nearest.
   * @param {{clientX: number, clientY: number}} pointer
   * @returns {Spot | null}
   */
  spotAt({ clientX, clientY }) {
    const cover = this.#insert.getBoundingClientRect();
    const isCovered =
      this.hasInsert &&
      clientY >= cover.top &&
      clientY <= cover.bottom &&
      clientX >= cover.left &&
      clientX <= cover.right;
    let spot = null;
    let least = Infinity;
    for (const { box, drawn } of isCovered ? this.#inserted : this.#lines.whole) {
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

  #takeOff() {
    for (const { drawn } of this.#inserted) drawn.removeAttribute("style");
    this.#inserted = [];
    this.#insert.querySelector(":scope > span")?.remove();
    this.#drawAheadSoon();
  }

  /** What is in sight is drawn now, and what may be next is drawn between frames. */
  #mount() {
    for (const box of this.arrangement?.reaching(this.#at) ?? []) this.#lines.draw(box);
    this.#drawAheadSoon();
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
    const next = [...arrangement.reaching(this.#at), ...away(0), ...away(1)];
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
    this.#copies.keep((box) => tops.includes(box) || this.#inserted.some((s) => s.box === box));
    /** @type {[Drawings, Box[]][]} */
    const work = [
      [this.#copies, this.#direction > 0 ? tops : []],
      [this.#lines, next],
      [this.#copies, tops],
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
