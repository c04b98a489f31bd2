// Lines from elsewhere, laid over music that is not needed, under a caption that has its own strip.

import { byId, make } from "../dom.js";
import { Drawings } from "./drawings.js";

const CAPTION_HEIGHT = 24;

/** @typedef {import("./arrangement.js").Box} Box */

export class InsertPane {
  element = byId("insert", HTMLElement);
  /** Those that are drawn ahead wait out of sight. */
  copies = new Drawings(this.element, { areCopies: true });
  /** @type {{box: Box, drawn: SVGElement}[]} */
  lines = [];

  get isShown() {
    return !this.element.hidden;
  }

  takeOff() {
    for (const { drawn } of this.lines) drawn.removeAttribute("style");
    this.lines = [];
    this.element.querySelector(":scope > span")?.remove();
    this.element.hidden = true;
  }

  /**
   * @param {import("../python.js").Insert} insert
   * @param {string} caption
   * @param {import("./arrangement.js").Arrangement} arrangement
   * @param {{offset: number, column: number}} over the screen, and its side of a spread
   */
  show(insert, caption, arrangement, { offset, column }) {
    const boxes = arrangement.boxes.slice(insert.first_line, insert.first_line + insert.count);
    const first = arrangement.box(insert.first_line);
    const last = boxes.at(-1) ?? first;
    const { frame } = arrangement;
    const heading = (first.line.headroom ?? 0) * first.scale; // which is left out
    const placed = boxes.map((box) => ({ box, down: box.y - first.y - heading }));
    let height = last.y + last.height - first.y - heading;
    if (insert.other_line) {
      const box = arrangement.box(insert.other_line);
      placed.push({ box, down: height });
      height += box.height;
    }
    const room = insert.room * frame.height;
    const strip = caption ? CAPTION_HEIGHT : 0;
    const shrink = Math.min(1, (room - strip) / height);
    // Lines from the top of a screen are put where they will be once it has turned.
    const isTop = frame.view === "half" && arrangement.firstBox(first.screen) === first;
    const top = Math.max(Math.min(isTop ? first.y + heading : 0, room - height * shrink), strip);
    for (const { box, down } of placed) {
      const x = box.x - (frame.view === "line" ? first.x : arrangement.leftOf(box.screen));
      const drawn = this.copies.draw(box);
      Object.assign(drawn.style, {
        left: `${x * shrink}px`,
        top: `${top + down * shrink}px`,
        width: `${box.width * shrink}px`,
        height: `${box.height * shrink}px`,
      });
      this.lines.push({ box, drawn });
    }
    if (caption) this.element.append(make("span", {}, caption));
    this.element.hidden = false;
    this.element.dataset.edge = insert.edge;
    Object.assign(this.element.style, {
      height: `${arrangement.coverage(offset, insert.edge, top + height * shrink)}px`,
      width: `${100 / frame.columns}%`,
      left: `${(100 * column) / frame.columns}%`,
    });
  }

  /** @param {{clientX: number, clientY: number}} pointer */
  isUnder({ clientX: x, clientY: y }) {
    const { left, right, top, bottom } = this.element.getBoundingClientRect();
    return this.isShown && y >= top && y <= bottom && x >= left && x <= right;
  }
}
