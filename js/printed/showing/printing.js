// A printed score as one assembly has it: its bands in order, and where each is among the bars.
//
// A place is a bar's number or, for a band that has no bars, a fraction between the bars around it.
// Places change with each assembly. Spots, which are on a file's page, never do.

import { fromSpot, toSpot } from "../../storage/printed.js";
import { at, flatten, middleAt } from "./flattening.js";

/**
 * @typedef {import("../assembly.js").Assembly} Assembly
 * @typedef {import("../assembly.js").ReadLine} ReadLine
 * @typedef {import("../../storage/printed.js").Spot} Spot
 * @typedef {import("./leaves.js").Leaf} Leaf
 *
 * @typedef {object} Band
 * @property {Leaf} leaf
 * @property {import("./leaves.js").Cut | null} cut null for the whole leaf
 * @property {ReadLine | null} read
 * @property {import("./flattening.js").Staff[]} staves
 * @property {number} place of its beginning
 * @property {number} barCount
 */

export class Printing {
  /** @type {Band[]} */
  bands = [];

  /**
   * @param {import("../../storage/printed.js").PrintedPage[]} pages
   * @param {Assembly} assembly
   * @param {Leaf[][]} leaves of each page
   */
  constructor(pages, { piece, geometries }, leaves) {
    this.pages = pages;
    this.piece = piece;
    this.leaves = leaves;
    const reads = new Map(piece.print.lines.map((read) => [`${read.page} ${read.index}`, read]));
    let next = 1;
    for (const [index, { firstBar, barCount }] of piece.print.pages.entries()) {
      const own = at(leaves, index).flatMap((leaf) =>
        (leaf.cuts.length ? leaf.cuts : [null]).map((cut) => ({ leaf, cut })),
      );
      next = Math.max(next, firstBar);
      for (const [order, { leaf, cut }] of own.entries()) {
        const found = cut && reads.get(`${index + 1} ${cut.index}`);
        const read = found?.bars.length ? found : null;
        const count = read?.bars.length ?? (!cut && own.length === 1 ? barCount : 0);
        const between = (index + (order + 1) / (own.length + 1)) / pages.length;
        const staves = (read && geometries[index]?.lines[read.index]?.staves) || [];
        const place = count ? next : next - 1 + between;
        this.bands.push({ leaf, cut, read, staves, place, barCount: count });
        next += count;
      }
    }
  }

  /** @param {number} place */
  bandAt(place) {
    return this.bands.findLast((band) => band.place <= place) ?? at(this.bands, 0);
  }

  /** @param {number} page */
  startOf(page) {
    return (this.bands.find(({ leaf }) => leaf.page >= page) ?? at(this.bands, -1)).place;
  }

  /**
   * A page's very corner stands for its beginning, whichever way up it turns out to be.
   * @param {number} place
   * @returns {Spot}
   */
  spotOf(place) {
    const band = this.bandAt(place);
    const { leaf, cut, read, staves } = band;
    const { file, page } = at(this.pages, leaf.page - 1);
    const bar = read?.bars[Math.floor(place - band.place)];
    if (bar) {
      const x = (bar.left + bar.right) / 2;
      return toSpot({ file, page }, leaf, x, middleAt(at(staves, 0), x));
    }
    if (!leaf.height || band.place === this.startOf(leaf.page)) return { file, page, x: 0, y: 0 };
    const y = cut ? (cut.top + cut.bottom) / 2 : leaf.height / 2;
    return toSpot({ file, page }, leaf, (leaf.side[0] + leaf.side[1]) / 2, y);
  }

  /**
   * @param {Spot} spot
   * @returns {number | undefined} unless it is on no page of this score
   */
  placeOf(spot) {
    const index = this.pages.findIndex(
      ({ file, page }) => file === spot.file && page === spot.page,
    );
    if (index < 0) return undefined;
    const upright = at(this.leaves, index).find(({ height }) => height);
    if (!upright || (!spot.x && !spot.y)) return this.startOf(index + 1);
    const real = fromSpot(spot, upright);
    const leaf = at(this.leaves, index).findLast(({ side }) => side[0] <= real.x) ?? upright;
    const { y } = flatten(leaf.mesh, real);
    const own = this.bands.filter((band) => band.leaf === leaf);
    const { read, place } = own.findLast(({ cut }) => cut && cut.top <= y) ?? at(own, 0);
    return read?.bars.findLast(({ left }) => left <= real.x)?.bar ?? place;
  }

  /**
   * @param {Printing} earlier
   * @param {number} place in that
   */
  carry(earlier, place) {
    const { leaf, read, place: first } = earlier.bandAt(place);
    const found = this.placeOf(earlier.spotOf(place)) ?? 1;
    // A taught page's bars are nowhere on it.
    const later = this.bandAt(found);
    const isKept = !read && !later.read && later.leaf.page === leaf.page;
    return isKept ? found + Math.max(Math.min(place - first, later.barCount - 1), 0) : found;
  }
}
