// The clefs, key and bar number that stay at the left of the endless line, while it runs under them.

import { svg } from "../dom.js";

const MOST_SHARE = 0.34; // of the screen's width: any more, and the music needs the room
const EARLY_PX = 8; // a bar that starts this near the edge is the one that is named

/**
 * @param {import("./arrangement.js").Box[]} boxes
 * @param {import("./arrangement.js").Frame} frame
 * @returns {number} the same all along the line, so that the music does not jolt at a change of key
 */
export function pinnedWidth(boxes, frame) {
  let widest = 0;
  for (const { line, scale } of frame.view === "line" ? boxes : []) {
    for (const { width } of line.openings ?? []) widest = Math.max(widest, width * scale);
  }
  return widest > MOST_SHARE * frame.width ? 0 : Math.ceil(widest);
}

export class Pinned {
  #drawn = svg("svg", { id: "pinned", class: "line", "aria-hidden": "true" });
  /** @type {[unknown?, unknown?]} */
  #showing = [];

  /** @param {HTMLElement} scroller that it is to lie over */
  constructor(scroller) {
    scroller.after(this.#drawn);
  }

  /**
   * @param {import("./arrangement.js").Arrangement | null} arrangement
   * @param {number} offset
   */
  show(arrangement, offset) {
    const width = offset > 0 ? (arrangement?.pinned ?? 0) : 0;
    const edge = offset + width + EARLY_PX;
    const box = width ? arrangement?.boxes.findLast(({ x }) => x <= edge) : undefined;
    const opening = box?.line.openings?.findLast(
      ({ x }) => box.x + (x - box.line.left) * box.scale <= edge,
    );
    if (this.#showing[0] === opening && this.#showing[1] === box) return;
    this.#showing = [opening, box];
    this.#drawn.replaceChildren();
    if (!box || !opening) return;
    this.#drawn.setAttribute("viewBox", `0 0 ${width / box.scale} ${box.line.height}`);
    const style = { top: `${box.y}px`, width: `${width}px`, height: `${box.height}px` };
    Object.assign(this.#drawn.style, style);
    opening.draw(this.#drawn, width / box.scale);
  }
}
