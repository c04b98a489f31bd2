// Draws a take's tempo against time.

import { svg } from "../dom.js";

const LEFT = 44;
const RIGHT = 16;
const EDGE = 8;

/** @typedef {import("./review.js").PlayedBar} PlayedBar */

/** @param {PlayedBar} bar */
export function troubleOf(bar) {
  if (bar.is_restart) return "restarted";
  return bar.stopped_seconds ? "stopped" : bar.is_slow ? "slowed" : "";
}

export class Curve {
  #element;
  #seconds = 1;
  #now = svg("line", { class: "now", y2: "100%" });

  /** @param {SVGElement} element */
  constructor(element) {
    this.#element = element;
  }

  /** @param {import("./review.js").Review} review */
  draw({ seconds, bars }) {
    this.#seconds = seconds;
    const tempi = bars.flatMap((bar) => bar.quarters_per_minute ?? []).toSorted((a, b) => a - b);
    const usual = Math.round(tempi[tempi.length >> 1] ?? 60);
    const height = this.#element.clientHeight - 2 * EDGE;
    const top = Math.min(Math.max(1.25 * usual, tempi.at(-1) ?? 0), 2 * usual);
    const y = (/** @type {number} */ tempo) => EDGE + height * (1 - Math.min(tempo / top, 1));
    const rules = [usual, Math.round(usual / 2), 0].flatMap((tempo) => [
      svg("line", { class: "rule", x1: LEFT, x2: this.#x(seconds), y1: y(tempo), y2: y(tempo) }),
      svg("text", { x: LEFT - 6, y: y(tempo) + 4, "text-anchor": "end" }, String(tempo)),
    ]);
    let path = "";
    const troubles = [];
    for (const [index, bar] of bars.entries()) {
      const [x, end] = [this.#x(bar.seconds), this.#x(bars[index + 1]?.seconds ?? bar.seconds + 1)];
      const [tempo, trouble] = [bar.quarters_per_minute, troubleOf(bar)];
      if (tempo) path += `${path && !bar.is_restart ? "L" : "M"}${(x + end) / 2} ${y(tempo)}h0`;
      if (trouble)
        troubles.push(svg("rect", { class: trouble, x, y: EDGE, width: end - x, height }));
    }
    this.#element.replaceChildren(
      ...troubles,
      ...rules,
      svg("path", { class: "curve", d: path }),
      this.#now,
    );
    this.#element.ariaLabel = `Tempo: usually ${usual} quarter notes a minute`;
    this.point(0);
    return usual;
  }

  /** @param {number} seconds */
  point(seconds) {
    for (const name of ["x1", "x2"]) this.#now.setAttribute(name, String(this.#x(seconds)));
  }

  /** @param {number} clientX */
  secondsAt(clientX) {
    const share = (clientX - LEFT) / (this.#element.clientWidth - LEFT - RIGHT);
    return this.#seconds * Math.min(Math.max(share, 0), 1);
  }

  /** @param {number} seconds */
  #x(seconds) {
    return LEFT + ((this.#element.clientWidth - LEFT - RIGHT) * seconds) / this.#seconds;
  }
}
