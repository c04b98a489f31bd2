// Draws one page of the score with its cursor, and finds the bar under a finger.

import { make } from "./dom.js";
import { Engraver } from "./engraver.js";

const REACH_PIXELS = 40; // a tap this far outside a bar's staves still means that bar
const BAND_MARGIN_PIXELS = 12;

/** @typedef {import("./shelf.js").Piece} Piece */

export class ScoreView {
  /** The first bar of each page. Empty until a layout is ready. @type {number[]} */
  firstBars = [];
  page = 1;
  /** @type {number | null} */
  bar = null;

  #element;
  #engraver = new Engraver();
  #band = make("div", { className: "bar-band", hidden: true });
  /** @type {string[]} */
  #notes = [];
  /** Where each bar of the drawn page is, within the element. @type {Map<number, DOMRect>} */
  #boxes = new Map();
  #layouts = 0;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
  }

  /** Forget the piece, and any work still under way for it. */
  clear() {
    this.#layouts++;
    this.firstBars = [];
    this.page = 1;
    this.#boxes.clear();
    this.#element.replaceChildren();
    delete this.#element.dataset.page;
    this.point(null, []);
  }

  /**
   * Engrave to fit the element, keeping the place.
   * @param {Piece} piece
   * @returns {Promise<boolean>} false if a newer layout has taken over
   */
  async layOut({ musicxml, barCount }) {
    const layout = ++this.#layouts;
    const { clientWidth: width, clientHeight: height } = this.#element;
    const scale = Math.min(innerWidth, innerHeight) < 500 ? 0.38 : 0.55;
    this.#element.ariaBusy = "true";
    try {
      const firstBars = await this.#engraver.layOut({ musicxml, barCount, width, height, scale });
      if (layout !== this.#layouts) return false;
      const cursorShows = this.bar !== null && this.pageOf(this.bar) === this.page;
      const kept = (cursorShows ? this.bar : this.firstBars[this.page - 1]) ?? 1;
      this.firstBars = firstBars;
      this.page = this.pageOf(kept);
      return true;
    } finally {
      if (layout === this.#layouts) this.#element.ariaBusy = "false";
    }
  }

  /** @param {number} bar */
  pageOf(bar) {
    return this.firstBars.findLastIndex((first) => first <= bar) + 1;
  }

  /** @param {number} page */
  async turnTo(page) {
    const layout = this.#layouts;
    this.page = page;
    if (this.#element.ariaBusy === "true") return; // the new layout will be drawn when it is ready
    const svg = await this.#engraver.draw(page);
    if (layout !== this.#layouts || page !== this.page) return;
    this.#element.innerHTML = svg;
    this.#element.prepend(this.#band);
    this.#element.dataset.page = String(page);
    this.#measureBars();
    this.point(this.bar, this.#notes);
    if (page < this.firstBars.length) await this.#engraver.draw(page + 1);
  }

  /**
   * @param {number | null} bar
   * @param {string[]} notes ids
   */
  point(bar, notes) {
    this.bar = bar;
    this.#notes = notes;
    this.#element.dataset.bar = String(bar ?? "");
    for (const note of this.#element.querySelectorAll(".current")) note.classList.remove("current");
    for (const id of notes) document.getElementById(id)?.classList.add("current");
    const box = this.#boxes.get(bar ?? 0);
    this.#band.hidden = !box;
    if (!box) return;
    Object.assign(this.#band.style, {
      left: `${box.x}px`,
      top: `${box.y - BAND_MARGIN_PIXELS}px`,
      width: `${box.width}px`,
      height: `${box.height + 2 * BAND_MARGIN_PIXELS}px`,
    });
  }

  /**
   * @param {MouseEvent} event
   * @returns {number | null}
   */
  barAt({ clientX, clientY }) {
    const origin = this.#element.getBoundingClientRect();
    const [x, y] = [clientX - origin.x, clientY - origin.y];
    let nearest = null;
    let least = REACH_PIXELS;
    for (const [bar, { left, right, top, bottom }] of this.#boxes) {
      const distance = Math.hypot(
        Math.max(left - x, x - right, 0),
        Math.max(top - y, y - bottom, 0),
      );
      if (distance < least) [nearest, least] = [bar, distance];
    }
    return nearest;
  }

  /** By the staff lines: a bar's own box would take in slurs that run on into other bars. */
  #measureBars() {
    const origin = this.#element.getBoundingClientRect();
    this.#boxes.clear();
    for (const measure of this.#element.querySelectorAll(".measure[id^='bar-']")) {
      const lines = measure.querySelectorAll(":scope > .staff > path");
      const first = lines[0]?.getBoundingClientRect();
      const last = lines[lines.length - 1]?.getBoundingClientRect();
      if (!first || !last) continue;
      const box = new DOMRect(
        first.x - origin.x,
        first.y - origin.y,
        first.width,
        last.bottom - first.y,
      );
      this.#boxes.set(Number(measure.id.slice("bar-".length)), box);
    }
  }
}
