// The clefs, key and bar number that stay at the left of the endless line, while it runs under them.

import { svg } from "../dom.js";

const EARLY_PX = 8; // a bar that starts this near the edge is the one that is named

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
