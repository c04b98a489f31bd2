// The open score's corrections: where each now falls among its bars, and changes that can be undone.

import * as library from "../../storage/library.js";
import { fromSpot, keepOnPage, onPages, toSpot } from "../../storage/printed.js";
import { at, middleAt } from "../showing/flattening.js";

/**
 * @typedef {import("../../storage/printed.js").Correction} Correction
 * @typedef {import("../../storage/printed.js").CorrectionFields} Fields
 * @typedef {import("../../storage/printed.js").Spot} Spot
 * @typedef {import("../assembly.js").ReadLine} ReadLine
 * @typedef {import("../assembly.js").ReadBar} ReadBar
 * @typedef {{line: ReadLine, bar: ReadBar}} Found
 * @typedef {{correction: Correction, first: number, last: number}} Placed among the bars
 */

export class Corrections {
  /** @type {Correction[]} */
  #all = [];
  /** @type {{added: Correction[], removed: Correction[]}[]} */
  #changes = [];
  /** Kept, since each line that is drawn asks. @type {{printing: object, all: Placed[]} | null} */
  #placed = null;
  #score;
  #print;

  /**
   * @param {library.Score} score
   * @param {import("../showing/open-print.js").OpenPrint} print
   */
  constructor(score, print) {
    this.#score = score;
    this.#print = print;
  }

  get canUndo() {
    return this.#changes.length > 0;
  }

  async load() {
    this.#all = await onPages("corrections", this.#score);
    this.#placed = null;
  }

  /**
   * @param {number} number
   * @returns {Found | null} unless it is on a page that is unread or taught
   */
  find(number) {
    const line = this.#print.piece.print.lines.findLast(({ bars }) => at(bars, 0)?.bar <= number);
    const bar = line?.bars.find(({ bar }) => bar === number);
    return line && bar ? { line, bar } : null;
  }

  /**
   * @param {number} first bar
   * @param {number} [last]
   * @returns {Placed[]} those that touch these bars
   */
  within(first, last = first) {
    const { printing } = this.#print.source;
    if (this.#placed?.printing !== printing) {
      const all = this.#all.flatMap((correction) => {
        const [a, b] = [correction, correction.to ?? correction].map((s) => printing.placeOf(s));
        return a && b ? { correction, first: Math.min(a, b), last: Math.max(a, b) } : [];
      });
      this.#placed = { printing, all };
    }
    return this.#placed.all.filter((each) => each.first <= last && each.last >= first);
  }

  /**
   * @param {Found} found
   * @param {number} [staff] in its line
   * @param {number} [x] on the upright page; by default, the middle of the bar
   * @returns {Spot}
   */
  spotIn({ line, bar }, staff = 0, x = middleOf(line, bar, staff)) {
    const geometry = this.#geometryOf(line);
    const y = middleAt(at(at(geometry.lines, line.index).staves, staff), x);
    return toSpot(at(this.#print.pages, line.page - 1), geometry, x, y);
  }

  /**
   * @param {ReadLine} line
   * @param {Spot} spot
   * @returns {{staff: number, x: number}} the nearest of its staves, and where on the upright page
   */
  onStaff(line, spot) {
    const geometry = this.#geometryOf(line);
    const { x, y } = fromSpot(spot, geometry);
    const away = at(geometry.lines, line.index).staves.map((s) => Math.abs(middleAt(s, x) - y));
    return { staff: away.indexOf(Math.min(...away)), x };
  }

  /**
   * Resolves once the stand has taken it in.
   * @param {(Spot & Fields) | null} made
   * @param {Correction[]} removed
   */
  async change(made, removed) {
    const added = made ? [await keepOnPage("corrections", made)] : [];
    this.#changes.push({ added, removed });
    await this.#remove(removed);
  }

  /** @returns {Promise<Correction | undefined>} the one that has gone, or come back */
  async undo() {
    const { added = [], removed = [] } = this.#changes.pop() ?? {};
    if (removed.length) await library.put({ corrections: removed });
    await this.#remove(added);
    return added[0] ?? removed[0];
  }

  /** @param {Correction[]} corrections */
  async #remove(corrections) {
    for (const { id } of corrections) await library.remove("corrections", id);
    await this.load();
    await this.#print.refresh();
  }

  /** @param {ReadLine} line */
  #geometryOf({ page }) {
    return /** @type {import("../assembly.js").Geometry} */ (this.#print.geometries[page - 1]);
  }
}

/**
 * On a photo, a bar's ends differ from staff to staff.
 * @param {ReadLine} line
 * @param {ReadBar} bar
 * @param {number} staff
 * @returns {[left: number, right: number]}
 */
export function endsOf(line, bar, staff) {
  const [edges, index] = [at(line.edges, staff), line.bars.indexOf(bar)];
  return [at(edges, index), at(edges, index + 1)];
}

/** @type {(line: ReadLine, bar: ReadBar, staff: number) => number} */
export function middleOf(line, bar, staff) {
  const [left, right] = endsOf(line, bar, staff);
  return (left + right) / 2;
}
