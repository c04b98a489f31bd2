// The Source of a printed score's lines. It outlasts each assembly, and keeps what they share.

import { Cutting } from "./cutting.js";
import { at } from "./flattening.js";
import { framedAs, leavesOf, wholeLeaf } from "./leaves.js";
import { Printing } from "./printing.js";

/**
 * @typedef {import("../assembly.js").Assembly} Assembly
 * @typedef {import("../../views/arrangement.js").Frame} Frame
 * @typedef {import("./leaves.js").Leaf} Leaf
 */

export class PrintedSource {
  /** The player's. */
  place = () => 1;
  /** No page is cut, whether or not it has lines. */
  isWhole = false;

  #pages;
  #pictures;
  #askings = 0;
  /** By page, with what they were made from. @type {Map<number, {key: string, leaves: Leaf[]}>} */
  #leaves = new Map();

  /**
   * @param {string} name
   * @param {import("../../storage/printed.js").PrintedPage[]} pages
   * @param {Assembly} assembly
   * @param {import("./pictures.js").Pictures} pictures
   */
  constructor(name, pages, assembly, pictures) {
    this.name = name;
    this.#pages = pages;
    this.#pictures = pictures;
    this.printing = this.printingOf(assembly, []);
  }

  /**
   * @param {Assembly} assembly
   * @param {number[]} inSight pages, which must not move under the player's eye
   * @returns {Printing}
   */
  printingOf(assembly, inSight) {
    const leaves = this.#pages.map((_, index) => {
      const geometry = assembly.geometries[index];
      const leaves = this.#leavesOf(index + 1, geometry ?? null);
      const leaf = at(leaves, 0);
      if (!geometry?.lines.length) return leaves;
      if (this.isWhole || assembly.piece.print.pages[index]?.state !== "read")
        return [
          leaves.length > 1 ? wholeLeaf(leaf.page, leaf.quarter_turns) : { ...leaf, cuts: [] },
        ];
      if (!inSight.includes(leaf.page)) return leaves;
      const shown = at(at(this.printing.leaves, index), 0);
      const held = shown !== leaf && !shown.mesh && framedAs(shown, leaf, geometry);
      return held ? [held] : leaves;
    });
    return new Printing(this.#pages, assembly, leaves);
  }

  /** @param {Frame} frame */
  cut(frame) {
    return new Cutting(this.printing, frame, this.#pictures).lines();
  }

  /**
   * Draws what a screen at this place would show, so that it comes with no blank between.
   * @param {Frame} frame
   * @param {number} place
   */
  prepare(frame, place, printing = this.printing) {
    const { leaf } = printing.bandAt(place);
    const bands = printing.bands.filter((band) => frame.view === "line" || band.leaf === leaf);
    const lines = new Cutting(printing, frame, this.#pictures).lines(bands);
    const first = Math.max(
      lines.findLastIndex((line) => line.place <= place),
      0,
    );
    let room = frame.view === "line" ? frame.width : frame.height;
    const seen = lines.slice(first).filter(({ width, height, scale }) => {
      const isSeen = room > 0;
      room -= (frame.view === "line" ? width : height) * scale;
      return isSeen;
    });
    return this.#pictures.prepare(seen);
  }

  /** @type {import("../../lines/line.js").Source["lines"]} */
  async lines(_, { frame } = {}) {
    const asking = ++this.#askings;
    if (frame) await this.prepare(frame, this.place());
    return frame && asking === this.#askings ? this.cut(frame) : null;
  }

  cancel() {
    this.#askings++;
  }

  /**
   * @param {number} page
   * @param {import("../assembly.js").Geometry | null} geometry
   */
  #leavesOf(page, geometry) {
    const lined = geometry?.lines.length ? geometry : null;
    const turns = at(this.#pages, page - 1).turns ?? geometry?.quarter_turns ?? 0;
    const key = lined ? `${lined.inked} ${lined.lines.length} ${lined.quarter_turns}` : `${turns}`;
    let known = this.#leaves.get(page);
    if (known?.key !== key) {
      known = { key, leaves: lined ? leavesOf(page, lined) : [wholeLeaf(page, turns)] };
      this.#leaves.set(page, known);
    }
    return known.leaves;
  }
}
