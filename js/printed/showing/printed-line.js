// A Line that draws itself from a printed page, and knows where on that page each of its places is.

import { svg } from "../../dom.js";
import { STAFF_SPACE } from "../../lines/line.js";
import { fromSpot, toSpot } from "../../storage/printed.js";
import { at, bend, flatten } from "./flattening.js";
import { onStaff } from "./leaves.js";

const NOTEHEAD = { rx: 0.86 * STAFF_SPACE, ry: 0.68 * STAFF_SPACE };

/**
 * @typedef {import("./flattening.js").Point} Point
 * @typedef {import("./flattening.js").Rect} Rect
 * @typedef {import("../../lines/line.js").DrawnBar} DrawnBar
 *
 * @typedef {object} Part A rectangle of the flat page, at a place in a line.
 * @property {Rect} rect
 * @property {Rect} own what belongs to it, rather than to a neighbour that shows the same
 * @property {number} x in the line's units, as are the next three
 * @property {number} y
 * @property {number} width
 * @property {number} height
 * @property {number} units in the page's width
 * @property {number} dots of the screen's, in the page's width
 * @property {Rect[]} tiles larger rectangles that are worth drawing with it
 * @property {Rect} [blank] a corner of it that is left out
 * @property {() => SVGElement} [drawing] to show in its place
 *
 * @typedef {object} Shape
 * @property {number} scale
 * @property {number} width
 * @property {number} height
 * @property {{first: number, end: number}} [span] which of the band's bars; by default, all
 * @property {() => Part[]} parts with the music last. A whole leaf has none until it is measured
 */

export class PrintedLine {
  left = 0;
  strokes = 1;
  /** @type {number | undefined} */
  turnCost;
  /** @type {import("../../lines/line.js").Opening[] | undefined} */
  openings;

  #band;
  #span;
  #pictures;
  /** @type {DrawnBar[] | undefined} */
  #bars;

  /**
   * @param {import("./printing.js").Band} band
   * @param {Shape} shape
   * @param {import("../../storage/printed.js").PageRef} on
   * @param {import("./pictures.js").Pictures} pictures
   */
  constructor(band, { scale, width, height, span, parts }, on, pictures) {
    const { leaf, read } = band;
    this.#band = band;
    this.#span = span ?? { first: 0, end: band.barCount };
    this.#pictures = pictures;
    this.leaf = leaf;
    this.scale = scale;
    this.width = width;
    this.height = height;
    this.parts = parts;
    this.place = band.place + this.#span.first;
    /** @type {import("../../lines/line.js").OnPrint} */
    this.print = {
      page: leaf.page,
      read,
      toPage: (x, y) => this.#toPage(x, y),
      fromPage: (x, y) => this.#fromPage({ x, y }),
      toSpot: (x, y) => {
        const real = this.#toPage(x, y);
        return toSpot(on, leaf, real.x, real.y);
      },
      fromSpot: (spot) =>
        spot.file === on.file && spot.page === on.page
          ? this.#fromPage(fromSpot(spot, leaf))
          : null,
    };
  }

  /** Worked out when they are first needed: a book has thousands. */
  get bars() {
    const { first, end } = this.#span;
    this.#bars ??= Array.from({ length: end - first }, (_, index) => this.#bar(first + index));
    return this.#bars;
  }

  /** @type {import("../../lines/line.js").Line["draw"]} */
  draw(drawn) {
    const holder = drawn.appendChild(svg("g", { class: "print", "data-of": this.leaf.page }));
    this.#pictures.paint(holder, this.leaf, this.parts);
  }

  /** @type {import("../../lines/line.js").Line["light"]} */
  light(drawn, notes) {
    for (const old of drawn.querySelectorAll(".current")) old.remove();
    for (const [id, , x, y] of notes.length ? (this.#band.read?.notes ?? []) : []) {
      if (!notes.includes(id)) continue;
      const { x: cx, y: cy } = inPart(at(this.parts(), -1), flatten(this.leaf.mesh, { x, y }));
      const transform = `rotate(-20 ${cx} ${cy})`;
      drawn.append(svg("ellipse", { class: "note current", cx, cy, ...NOTEHEAD, transform }));
    }
  }

  /**
   * For the endless line.
   * @param {import("./openings.js").PrintedOpening} opening
   * @param {Part} music
   */
  pin(opening, music) {
    const width = opening.width * music.units;
    /** @type {import("../../lines/line.js").Opening["draw"]} */
    const draw = (drawn, across) => {
      const holder = drawn.appendChild(svg("g", {}));
      this.#pictures.paint(holder, this.leaf, () => [opening.part(music, across - width, width)]);
    };
    this.openings = [{ x: 0, width, draw }];
  }

  /**
   * What is beyond the leaf's first or last band belongs to that band.
   * @param {Part} part
   * @param {Point} flat
   */
  owns({ own: [left, top, right, bottom], drawing }, { x, y }) {
    const { cut } = this.#band;
    const { cuts } = this.leaf;
    const isUnder = y >= top || (top === (cut?.top ?? top) && cut === (cuts[0] ?? null));
    const isOver =
      y < bottom || (bottom === (cut?.bottom ?? bottom) && cut === (cuts.at(-1) ?? null));
    return !drawing && x >= left && x < right && isUnder && isOver;
  }

  /**
   * @param {number} index in the band
   * @returns {DrawnBar}
   */
  #bar(index) {
    const { leaf, staves, read, place } = this.#band;
    if (!read) return { bar: place + index, left: 0, right: 0, staves: [0], bottom: 0, onsets: [] };
    const { bar, left, right, onsets = [] } = at(read.bars, index);
    const music = at(this.parts(), -1);
    /** @type {(staff: number, x: number, spaces?: number) => Point} */
    const on = (staff, x, spaces) => inPart(music, onStaff(leaf, at(staves, staff), x, spaces));
    const middle = (left + right) / 2;
    return {
      bar,
      left: Math.max(on(0, left).x, music.x),
      right: on(0, right).x,
      staves: staves.map((_, staff) => on(staff, middle, 2).y),
      numbers: read.staves,
      bottom: on(-1, middle, -2).y,
      onsets: onsets.map(([offset, x]) => [offset, on(0, x).x - STAFF_SPACE / 2]),
    };
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #toPage(x, y) {
    const parts = this.parts();
    const part = parts.findLast((each) => each.x <= x) ?? parts[0];
    return part ? bend(this.leaf.mesh, outOfPart(part, { x, y })) : { x: 0, y: 0 };
  }

  /** @param {Point} real */
  #fromPage(real) {
    const flat = flatten(this.leaf.mesh, real);
    const part = this.parts().findLast((each) => this.owns(each, flat));
    return part && isOnSide(this.leaf, real) ? inPart(part, flat) : null;
  }
}

/**
 * @param {Part} part
 * @param {Point} flat
 * @returns {Point} in the line
 */
export function inPart({ rect, x, y, units }, flat) {
  return { x: x + (flat.x - rect[0]) * units, y: y + (flat.y - rect[1]) * units };
}

/**
 * @param {Part} part
 * @param {Point} point in the line
 * @returns {Point} on the flat page
 */
export function outOfPart({ rect, x, y, units }, point) {
  return { x: rect[0] + (point.x - x) / units, y: rect[1] + (point.y - y) / units };
}

/**
 * @param {import("./leaves.js").Leaf} leaf
 * @param {Point} real
 */
export function isOnSide({ side: [left, right] }, { x }) {
  return (left === 0 || x >= left) && (right === 1 || x < right);
}
