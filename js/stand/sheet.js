// Draws the arranged lines, only those near the screen, and moves the screen over them.

import { byId, make, svg } from "../dom.js";

const GLIDE_MS = 320; // the time constant of a smooth move
const AT_REST = 0.02; // of the screen, still to glide
const SETTLE_MS = 120; // after the last scroll by hand

/**
 * @typedef {import("./arrangement.js").Arrangement} Arrangement
 * @typedef {import("./arrangement.js").Box} Box
 * @typedef {{box: Box, x: number, y: number}} Spot a place in a line, in Verovio's units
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
  /** @type {Map<Box, SVGElement>} */
  #mounted = new Map();
  /** @type {Map<SVGElement, Box>} */
  #inserted = new Map();
  #insertKey = "";
  /** @type {[import("../python.js").Insert | null, string] | null} */
  #waitingInsert = null;
  /** Where a jump is about to lead, which is drawn ahead. @type {number | null} */
  #likelyOffset = null;
  #at = 0;
  #frame = 0;
  #idleTimer = 0;
  #scrollTimer = 0;
  #font = "";

  constructor() {
    this.element.onscroll = () => {
      const now = this.arrangement?.isVertical ? this.element.scrollTop : this.element.scrollLeft;
      if (!this.arrangement || Math.abs(now - this.#at) < 2) return;
      if (this.arrangement.isPaged) return this.#put(this.#at);
      cancelAnimationFrame(this.#frame);
      this.offset = this.#at = now;
      this.#mount();
      clearTimeout(this.#scrollTimer);
      this.#scrollTimer = setTimeout(() => this.onScroll(), SETTLE_MS);
    };
  }

  get hasInsert() {
    return !this.#insert.hidden;
  }

  /** Each line on the sheet or laid over it. */
  get drawn() {
    return [
      ...[...this.#mounted].map(([box, drawn]) => ({ box, drawn })),
      ...[...this.#inserted].map(([drawn, box]) => ({ box, drawn })),
    ];
  }

  /**
   * @param {import("../engraving/svg-lines.js").Engraving} engraving
   * @param {Arrangement} arrangement
   */
  load({ glyphs, font }, arrangement) {
    this.clear();
    this.arrangement = arrangement;
    byId("glyphs", SVGElement).innerHTML = glyphs;
    if (font && !this.#font) document.fonts.add(new FontFace("Leipzig", `url(${font})`));
    this.#font ||= font;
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
    this.#mounted.clear();
    this.#paper.replaceChildren();
  }

  /**
   * @param {number} offset
   * @param {boolean} [smoothly]
   */
  moveTo(offset, smoothly = false) {
    const { arrangement } = this;
    if (!arrangement) return;
    cancelAnimationFrame(this.#frame);
    this.offset = Math.max(0, Math.min(offset, arrangement.length - arrangement.screen));
    const isNear = Math.abs(this.offset - this.#at) < 1.2 * arrangement.screen;
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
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
    const { isVertical: scrolls = false, screen = 0 } = this.arrangement ?? {};
    const isEarly = insert && scrolls && Math.abs(this.offset - this.#at) > AT_REST * screen;
    this.#waitingInsert = isEarly ? [insert, caption] : null;
    if (isEarly) insert = null;
    const key = JSON.stringify([insert?.first_line, insert?.count, insert?.edge, caption]);
    if (key === this.#insertKey) return;
    this.#insertKey = key;
    this.#inserted.clear();
    this.#insert.replaceChildren();
    this.#insert.hidden = !insert || !this.arrangement;
    if (!insert || !this.arrangement) return;
    const boxes = this.arrangement.boxes.slice(insert.first_line, insert.first_line + insert.count);
    const first = this.arrangement.box(insert.first_line);
    const last = boxes.at(-1) ?? first;
    const { frame } = this.arrangement;
    // Lines from the top of a page are put where they will be once the page has turned.
    const margin =
      frame.view === "half" && this.arrangement.firstBox(first.page) === first ? first.y : 0;
    const height = last.y + last.height - first.y;
    const room = insert.room * frame.height;
    const shrink = Math.min(1, room / height);
    const top = Math.min(margin, room - height * shrink);
    for (const box of boxes) {
      const x = frame.view === "line" ? box.x - first.x : 0;
      const drawn = this.#draw(box, x * shrink, top + (box.y - first.y) * shrink, shrink);
      for (const named of drawn.querySelectorAll("[id]")) {
        named.setAttribute("data-copy", named.id);
        named.removeAttribute("id");
      }
      this.#inserted.set(drawn, box);
      this.#insert.append(drawn);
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
    for (const { box, drawn } of this.drawn) {
      if (this.#inserted.has(drawn) !== isCovered) continue;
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

  /** What is in sight is drawn now. What may be next is drawn a line at a time, between frames. */
  #mount() {
    const { arrangement } = this;
    if (!arrangement) return;
    const near = (/** @type {Box} */ box, /** @type {number} */ offset, screens = 0) =>
      arrangement.start(box) + arrangement.size(box) > offset - screens * arrangement.screen + 1 &&
      arrangement.start(box) < offset + (1 + screens) * arrangement.screen - 1;
    const add = (/** @type {Box} */ box) => {
      this.#mounted.set(box, this.#paper.appendChild(this.#draw(box, box.x, box.y, 1)));
    };
    for (const box of arrangement.boxes)
      if (!this.#mounted.has(box) && near(box, this.#at)) add(box);
    const isWanted = (/** @type {Box} */ box) =>
      near(box, this.#at, 1) || near(box, this.#likelyOffset ?? this.#at);
    const tidy = () => {
      this.#idleTimer = 0;
      if (this.arrangement !== arrangement) return this.#mount();
      const spare = [...this.#mounted.keys()].find((box) => !isWanted(box));
      const missing = arrangement.boxes.findLast((box) => isWanted(box) && !this.#mounted.has(box));
      if (missing) add(missing);
      else if (spare) {
        this.#mounted.get(spare)?.remove();
        this.#mounted.delete(spare);
      } else return;
      this.#idleTimer = setTimeout(tidy, 40);
    };
    this.#idleTimer ||= setTimeout(tidy, 100);
  }

  /**
   * @param {Box} box
   * @param {number} x
   * @param {number} y
   * @param {number} shrink
   */
  #draw(box, x, y, shrink) {
    const { left, width, height, markup } = box.line;
    const size = { width: box.width * shrink, height: box.height * shrink };
    const drawn = svg("svg", {
      viewBox: `${left} 0 ${width} ${height}`,
      class: "line",
      "aria-hidden": "true",
      ...size,
    });
    drawn.innerHTML = markup; // Verovio's own drawing, in which a score's words are escaped
    Object.assign(drawn.style, { left: `${x}px`, top: `${y}px` });
    for (const decorate of this.decorators) decorate(drawn, box);
    return drawn;
  }
}
