// Where each line of music goes on the sheet that the screen looks at. Distances are in pixels.
//
// A screen is what a view shows when it is at rest, as in py/turnleaf/paging/views.py. In the scroll
// one begins at each line, and in the endless line at each bar. A spread shows two side by side.
// Screens count from 1.

import { breakScreens } from "../lines/breaking.js";

export const PADDING = 10;
const SCROLL_PADDING = 6;
const MOST_STRETCH = 0.2; // of a line's height, added between lines to fill a screen
const MOST_PINNED_SHARE = 0.34; // of the screen's width: any more, and the music needs the room
const SPARE_LINES = 1;
export const MOST_LINE_SHARE = 0.8; // of the screen's height, for the endless line

/**
 * @typedef {object} Frame
 * @property {import("../storage/library.js").ScoreSettings["view"]} view
 * @property {number} width
 * @property {number} height
 * @property {number} columns
 * @property {number} zoom
 * @property {number} scale pixels for each of a line's units
 *
 * @typedef {object} Box
 * @property {import("../lines/line.js").Line} line
 * @property {number} firstBar a fraction, if it has none: see `place` in js/lines/line.js
 * @property {number} x
 * @property {number} y
 * @property {number} width
 * @property {number} height
 * @property {number} scale
 * @property {number} screen
 */

export class Arrangement {
  /**
   * @param {import("../lines/line.js").Line[]} lines
   * @param {Frame} frame
   * @param {(bar: number) => number} [extraCost] of beginning a screen with it
   */
  constructor(lines, frame, extraCost = () => 0) {
    this.frame = frame;
    this.isPaged = frame.view === "page" || frame.view === "half";
    this.isSpread = frame.columns > 1;
    this.isVertical = frame.view === "scroll";
    const isEndless = frame.view === "line";
    const tallest = isEndless ? MOST_LINE_SHARE * frame.height : frame.height - 2 * PADDING;
    /** @type {Box[]} */
    this.boxes = lines.map((line, index) => {
      const across = isEndless ? Infinity : frame.width / frame.columns / line.width;
      const scale = Math.min(line.scale ?? frame.scale, across, tallest / line.height);
      const firstBar = line.place ?? (index ? (line.bars[0]?.bar ?? 1) : 1);
      const size = { width: line.width * scale, height: line.height * scale };
      return { line, firstBar, x: 0, y: 0, ...size, scale, screen: 1 };
    });
    if (this.isPaged) this.#fillScreens(extraCost);
    else this.#string();
    /** How much of the screen's left is given to the clefs and key. */
    this.pinned = pinnedWidth(this.boxes, frame);
    const last = this.box(this.boxes.length - 1);
    /** The sheet's extent along the way that it moves. */
    this.length = this.isPaged
      ? last.screen * frame.width
      : this.start(last) + Math.max(this.size(last), this.extent);
    /** As the player counts them: those that do not overlap, or a spread's pairs. */
    this.screenCount = this.isPaged
      ? Math.max(last.screen + 1 - frame.columns, 1)
      : Math.ceil((this.start(last) + this.size(last)) / this.extent);
  }

  /** The screen's extent along the way that the sheet moves. */
  get extent() {
    return this.isVertical ? this.frame.height : this.frame.width;
  }

  /** @param {Box} box */
  start(box) {
    return this.isVertical ? box.y : box.x;
  }

  /** @param {Box} box */
  size(box) {
    return this.isVertical ? box.height : box.width;
  }

  /** @param {number} index */
  box(index) {
    return /** @type {Box} */ (this.boxes[Math.min(Math.max(index, 0), this.boxes.length - 1)]);
  }

  /**
   * Bars inside a multi-bar rest are not drawn: they count as part of the bar before.
   * @param {number} bar
   */
  lineOf(bar) {
    return this.boxes.findLastIndex((box) => box.firstBar <= bar);
  }

  /** @param {number} bar */
  screenOf(bar) {
    if (this.isPaged) return this.box(this.lineOf(bar)).screen;
    return this.isVertical ? Math.max(this.lineOf(bar), 0) + 1 : bar;
  }

  /** @param {number} screen */
  firstBox(screen) {
    if (this.isPaged) return this.box(this.boxes.findIndex((box) => box.screen === screen));
    return this.box(this.isVertical ? screen - 1 : this.lineOf(screen));
  }

  /** @param {number} screen */
  leftOf(screen) {
    return (screen - 1) * this.frame.width;
  }

  /**
   * How far the sheet is moved to show a screen.
   * @param {number} screen
   */
  offsetOf(screen) {
    if (this.isPaged) return this.leftOf(screen);
    return this.start(this.firstBox(screen)) - (this.pinned || SCROLL_PADDING);
  }

  /**
   * The lines that are on the screen at all.
   * @param {number} offset
   */
  reaching(offset) {
    return this.boxes.filter(
      (box) =>
        this.start(box) + this.size(box) > offset + 1 && this.start(box) < offset + this.extent - 1,
    );
  }

  /**
   * The lines that are mostly on the screen.
   * @param {number} offset
   */
  inSight(offset) {
    const seen = this.boxes.filter((box) => {
      const shown =
        Math.min(this.start(box) + this.size(box), offset + this.extent) -
        Math.max(this.start(box), offset > 0 ? offset + this.pinned : 0);
      return shown > 0.8 * Math.min(this.size(box), this.extent - this.pinned);
    });
    const nearest = this.boxes.findLastIndex((box) => this.start(box) <= offset + this.extent / 2);
    return seen.length ? seen : [this.box(nearest)];
  }

  /**
   * The lines that a player at this bar can see, and a few that come next.
   * @param {number} bar
   * @returns {[first: number, end: number]}
   */
  linesAround(bar) {
    const offset = this.offsetOf(this.screenOf(bar));
    const screens = this.isPaged ? Array.from(Array(this.frame.columns).keys()) : [-0.3, 0.3];
    const seen = screens.flatMap((away) => this.reaching(offset + away * this.extent));
    const lines = [this.lineOf(bar), ...seen.map((box) => this.boxes.indexOf(box))];
    return [Math.min(...lines), Math.min(Math.max(...lines) + 1 + SPARE_LINES, this.boxes.length)];
  }

  /**
   * Where a turn by hand leads. The scroll and the endless line keep some of what was showing.
   * @param {number} offset
   * @param {number} direction 1 or -1
   * @returns {number | null} a screen, or null at either end
   */
  turnFrom(offset, direction) {
    const seen = this.inSight(offset);
    const [first, last] = [
      this.boxes.indexOf(seen[0] ?? this.box(0)),
      this.boxes.indexOf(seen.at(-1) ?? this.box(0)),
    ];
    if (direction > 0 ? last === this.boxes.length - 1 : first === 0 && offset < 1) return null;
    if (this.isPaged) return this.box(first).screen + direction;
    const stride = Math.max(last - first, 1);
    return this.screenOf(this.box(first + direction * stride).firstBar);
  }

  /**
   * The height for an insert that needs this much: it covers whole lines, since half of one confuses.
   * @param {number} offset
   * @param {string} edge
   * @param {number} height
   */
  coverage(offset, edge, height) {
    if (this.frame.view === "line") return height;
    const reaches = this.inSight(offset).map((box) => {
      const top = box.y - (this.isVertical ? offset : 0);
      const near = edge === "top" ? top : this.frame.height - top - box.height;
      return near < height - 1 ? near + box.height : 0;
    });
    return Math.max(height, ...reaches);
  }

  /** As py/turnleaf/browser/arrangement.py takes it. */
  describe() {
    const { view, height, width } = this.frame;
    const lines = this.boxes.map((box) => [
      Math.ceil(box.firstBar),
      box.y / height,
      (box.y + box.height) / height,
      box.screen,
      box.x / width,
      (box.x + box.width) / width,
    ]);
    return { view, lines, isSpread: this.isSpread };
  }

  /** @param {(bar: number) => number} extraCost */
  #fillScreens(extraCost) {
    const costOf = (/** @type {Box} */ box) => (box.line.turnCost ?? 0) + extraCost(box.firstBar);
    const { width, height, columns } = this.frame;
    const room = height - 2 * PADDING;
    const screens = byLeaf(this.boxes).flatMap((boxes) => breakScreens(boxes, room, costOf));
    for (const [index, boxes] of screens.entries()) {
      const wanted = boxes.reduce((sum, box) => sum + box.height, 0);
      const shrink = Math.min(1, room / wanted);
      const stretch = boxes[0]?.line.leaf ? 0 : MOST_STRETCH;
      const gap = Math.min(room - shrink * wanted, stretch * wanted) / boxes.length;
      const x = this.leftOf(index + 1) + ((1 - shrink) * width) / columns / 2;
      let y = PADDING + gap / 2;
      for (const box of boxes) {
        const size = { width: box.width * shrink, height: box.height * shrink };
        Object.assign(box, size, { scale: box.scale * shrink, screen: index + 1, x, y });
        y += box.height + gap;
      }
    }
  }

  #string() {
    let along = SCROLL_PADDING;
    for (const box of this.boxes) {
      if (this.isVertical) box.y = along;
      else Object.assign(box, { x: along, y: (this.frame.height - box.height) / 2 });
      along += this.size(box);
    }
  }
}

/** @param {Box[]} boxes */
function byLeaf(boxes) {
  /** @type {Box[][]} */
  const runs = [];
  for (const box of boxes) {
    const run = runs.at(-1);
    if (run && run[0]?.line.leaf === box.line.leaf) run.push(box);
    else runs.push([box]);
  }
  return runs;
}

/**
 * The room for clefs and keys at the left of the endless line.
 * @param {Box[]} boxes
 * @param {Frame} frame
 * @returns {number} the same all along the line, so that the music does not jolt at a change of key
 */
function pinnedWidth(boxes, frame) {
  let widest = 0;
  for (const { line, scale } of frame.view === "line" ? boxes : []) {
    for (const { width } of line.openings ?? []) widest = Math.max(widest, width * scale);
  }
  return widest > MOST_PINNED_SHARE * frame.width ? 0 : Math.ceil(widest);
}
