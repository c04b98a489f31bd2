// A printed score's bands -> Lines for a screen. At the usual size each is as it was printed. In
// large print a line is cut at barlines, and in the endless line at every one.

import { breakLines } from "../../lines/breaking.js";
import { STAFF_SPACE } from "../../lines/line.js";
import { MOST_LINE_SHARE, PADDING } from "../../views/arrangement.js";
import { at } from "./flattening.js";
import { onStaff } from "./leaves.js";
import { openingOf } from "./openings.js";
import { PrintedLine } from "./printed-line.js";

const LEAST_WHOLE_PAGE = 0.72; // of the size that fills the width: any smaller, and it takes two screens
const LEAST_WIDTH = 0.6; // of a leaf's, however little is on it
const UPRIGHT_SHAPE = 0.72; // of a page whose own is not known
const WORDS_COST = 2; // of parting a title or a footnote from its music
// These are in staff spaces.
const INDENT = 0.8;
const BARLINE = 0.35; // shown past a barline's middle

/**
 * @typedef {import("./printing.js").Band} Band
 * @typedef {import("./flattening.js").Rect} Rect
 * @typedef {import("./printed-line.js").Part} Part
 * @typedef {import("../../views/arrangement.js").Frame} Frame
 * @typedef {{first: number, end: number, left: number, right: number}} Span Some of a band's bars.
 */

export class Cutting {
  #printing;
  #frame;
  #pictures;
  #column;

  /**
   * @param {import("./printing.js").Printing} printing
   * @param {Frame} frame
   * @param {import("./pictures.js").Pictures} pictures
   */
  constructor(printing, frame, pictures) {
    this.#printing = printing;
    this.#frame = frame;
    this.#pictures = pictures;
    this.#column = frame.width / frame.columns;
  }

  lines(bands = this.#printing.bands) {
    const { piece } = this.#printing;
    if (this.#frame.view === "line") return this.#endless(bands);
    const lines = bands.flatMap((band) =>
      band.cut ? this.#across(band, band.cut) : this.#whole(band),
    );
    for (const [index, line] of lines.entries()) {
      const isByWords = !line.print.read || !lines[index - 1]?.print.read;
      line.turnCost = isByWords ? WORDS_COST : piece.breaks[line.place - 1]?.[1];
    }
    return lines;
  }

  /**
   * The pixels that a page's width takes.
   * @param {import("./leaves.js").Leaf} leaf
   * @param {Rect} bounds
   * @param {boolean} [isWhole] it must fit on one screen
   */
  #sizeOf({ side }, [left, top, right, bottom], isWhole = false) {
    const { view, height, columns, zoom } = this.#frame;
    const wide = this.#column / Math.max(right - left, LEAST_WIDTH * (side[1] - side[0]));
    const tall = (height - 2 * PADDING - 2) / (bottom - top);
    // A screen on its side already enlarges the page, so each step adds what it would add upright.
    if (zoom > 1 && !isWhole) return wide * (1 + (zoom - 1) * Math.min(1, height / this.#column));
    const wanted = wide * Math.min(zoom, 1);
    const isUpright = columns > 1 || height > this.#column;
    const fits = view !== "scroll" && (isUpright || tall > LEAST_WHOLE_PAGE * wanted);
    return isWhole || fits ? Math.min(wanted, tall) : wanted;
  }

  /**
   * Its margins are known only once it has been drawn, so it takes all the room that it could need.
   * @param {Band} band
   */
  #whole(band) {
    const { view, height } = this.#frame;
    const { leaf } = band;
    const room = height - 2 * PADDING;
    const scale = (leaf.space * this.#column) / STAFF_SPACE / (leaf.side[1] - leaf.side[0]);
    const tallest = view === "line" ? MOST_LINE_SHARE * height : room;
    const width = view === "line" ? Math.min(UPRIGHT_SHAPE * tallest, this.#column) : this.#column;
    const down = view === "scroll" ? Math.min(width / UPRIGHT_SHAPE, room) : tallest;
    const parts = () => {
      if (!leaf.bounds) return [];
      const [left, top, right, bottom] = leaf.bounds;
      const fitted = Math.min(width / (right - left), down / (bottom - top));
      const size = Math.min(this.#sizeOf(leaf, leaf.bounds, true), fitted);
      return [centred(partOf(leaf.bounds, size, scale), width / scale, scale)];
    };
    return this.#line(band, { scale, width: width / scale, height: down / scale, parts });
  }

  /**
   * @param {Band} band
   * @param {import("./leaves.js").Cut} cut
   */
  #across(band, cut) {
    const { leaf, read } = band;
    const bounds = /** @type {Rect} */ (leaf.bounds);
    const [left, , right] = bounds;
    const full = this.#sizeOf(leaf, bounds);
    const isLarge = full * (right - left) > this.#column + 1;
    const size = isLarge && !read ? this.#column / (right - left) : full;
    const scale = (size * leaf.space) / STAFF_SPACE;
    const width = this.#column / scale;
    if (!isLarge || !read) {
      const rect = (/** @type {number} */ bottom) =>
        partOf([left, cut.top, right, bottom], size, scale);
      const part = centred(rect(isLarge ? cut.reach[1] : cut.bottom), width, scale);
      const own = { ...part, own: rect(cut.bottom).own, tiles: isLarge ? [] : [bounds] };
      return [this.#line(band, { scale, width, height: part.height, parts: () => [own] })];
    }
    const spans = this.#spans(band).map((span) => ({
      ...span,
      bar: at(read.bars, span.first).bar,
      width: span.right - span.left,
      opening: span.first ? openingOf(band, span.first).width : 0,
      hasWords: true, // print cannot be squeezed either
      height: 0,
    }));
    const room = this.#column / size - 2 * INDENT * leaf.space;
    const costs = (/** @type {number} */ bar) => this.#printing.piece.breaks[bar - 1] ?? [0, 0];
    const runs = /** @type {(typeof spans)[]} */ (breakLines(spans, room, costs));
    return runs.map((run) => {
      const span = { ...at(run, 0), end: at(run, -1).end, right: at(run, -1).right };
      return this.#piece(band, cut, span, size, width);
    });
  }

  /**
   * A piece of a line, in large print.
   * @param {Band} band
   * @param {import("./leaves.js").Cut} cut
   * @param {Span} span
   * @param {number} size
   * @param {number} least width
   */
  #piece(band, cut, span, size, least) {
    const { space } = band.leaf;
    const scale = (size * space) / STAFF_SPACE;
    const indent = snap(INDENT * STAFF_SPACE, scale);
    const music = this.#music(band, cut, span, size);
    const opening = span.first ? openingOf(band, span.first) : null;
    const x = indent + snap(((opening?.width ?? 0) * size) / scale, scale);
    const signs = opening?.part(music, indent, x - indent);
    const parts = [...(signs ? [signs] : []), { ...music, x }];
    const width = Math.max(least, x + music.width + indent);
    return this.#line(band, { scale, width, height: music.height, span, parts: () => parts });
  }

  /** @param {Band[]} bands */
  #endless(bands) {
    const middleOf = (/** @type {Band} */ { leaf, staves }) => {
      const ends = [at(staves, 0), at(staves, -1)];
      return ends.reduce((sum, staff) => sum + onStaff(leaf, staff, staff.right).y / 2, 0);
    };
    let [above, below] = [0, 0];
    for (const band of bands) {
      if (!band.read || !band.cut) continue;
      above = Math.max(above, (middleOf(band) - band.cut.reach[0]) / band.leaf.space);
      below = Math.max(below, (band.cut.reach[1] - middleOf(band)) / band.leaf.space);
    }
    const height = Math.ceil(above + below) * STAFF_SPACE;
    const scale = Math.min(this.#frame.scale, (MOST_LINE_SHARE * this.#frame.height) / height);
    return bands.flatMap((band) => {
      const { leaf, cut, read } = band;
      if (!cut || !read) return cut ? [] : this.#whole(band);
      const size = (scale * STAFF_SPACE) / leaf.space;
      const down = snap(
        (above - (middleOf(band) - cut.reach[0]) / leaf.space) * STAFF_SPACE,
        scale,
      );
      return this.#spans(band).map((span) => {
        const music = {
          ...this.#music(band, { ...cut, top: Infinity, bottom: 0 }, span, size),
          y: down,
        };
        music.own = this.#music(band, cut, span, size).own;
        const line = this.#line(band, {
          scale,
          width: music.width,
          height,
          span,
          parts: () => [music],
        });
        line.pin(openingOf(band, span.first), music);
        return line;
      });
    });
  }

  /**
   * Each bar or multi-bar rest, from just after one barline to just after the next.
   * @param {Band} band
   * @returns {Span[]}
   */
  #spans(band) {
    const { leaf, staves, read } = band;
    const bars = read?.bars ?? [];
    const spans = [];
    let { left } = openingOf(band, 0);
    for (let first = 0, end = 0; first < bars.length; first = end) {
      end = Math.min(first + Math.max(at(bars, first).count, 1), bars.length);
      const staff = at(staves, 0);
      const x = end < bars.length ? at(bars, end - 1).right : staff.right;
      const right = onStaff(leaf, staff, x).x + (end < bars.length ? BARLINE : 1) * leaf.space;
      spans.push({ first, end, left, right: Math.max(right, left + leaf.space) });
      ({ right: left } = at(spans, -1));
    }
    return spans;
  }

  /**
   * @param {Band} band
   * @param {import("./leaves.js").Cut} cut
   * @param {Span} span
   * @param {number} size
   * @returns {Part}
   */
  #music({ leaf, barCount }, cut, span, size) {
    const [top, bottom] = [Math.min(cut.top, cut.reach[0]), Math.max(cut.bottom, cut.reach[1])];
    const bounds = /** @type {Rect} */ (leaf.bounds);
    const scale = (size * leaf.space) / STAFF_SPACE;
    const [left, right] = [
      span.first ? span.left : -Infinity,
      span.end < barCount ? span.right : Infinity,
    ];
    const margin = 3 * leaf.space; // a brace may be outside a tight crop
    return {
      ...partOf([span.left, top, span.right, bottom], size, scale),
      own: [left, cut.top, right, cut.bottom],
      tiles: [[bounds[0] - margin, top, bounds[2] + margin, bottom]],
    };
  }

  /**
   * @param {Band} band
   * @param {import("./printed-line.js").Shape} shape
   */
  #line(band, shape) {
    return new PrintedLine(
      band,
      shape,
      at(this.#printing.pages, band.leaf.page - 1),
      this.#pictures,
    );
  }
}

/**
 * Its edges are put on the screen's own pixels, so that it is sharp and joins its neighbours.
 * @param {Rect} wanted
 * @param {number} size the pixels that the page's width takes
 * @param {number} scale the pixels in each of the line's units
 * @returns {Part}
 */
function partOf(wanted, size, scale) {
  const rect = /** @type {Rect} */ (wanted.map((edge) => snap(edge, size)));
  const units = size / scale;
  const [width, height] = [(rect[2] - rect[0]) * units, (rect[3] - rect[1]) * units];
  /** @type {Rect} */
  const own = [-Infinity, wanted[1], Infinity, wanted[3]];
  return { rect, own, x: 0, y: 0, width, height, units, dots: size * devicePixelRatio, tiles: [] };
}

/**
 * @param {Part} part
 * @param {number} width
 * @param {number} scale
 */
function centred(part, width, scale) {
  return { ...part, x: snap((width - part.width) / 2, scale) };
}

/**
 * @param {number} length
 * @param {number} scale pixels for each unit of it
 */
function snap(length, scale) {
  const dots = scale * devicePixelRatio;
  return Math.round(length * dots) / dots;
}
