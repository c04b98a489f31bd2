// The open score's pencil marks, fingerings and notes: keeping them and drawing them.

import { svg } from "../dom.js";
import { STAFF_SPACE } from "../lines/line.js";
import * as library from "../storage/library.js";
import { fromMusic } from "./anchors.js";

const ERASER = 1.5 * STAFF_SPACE;

/** @typedef {import("../storage/library.js").Mark} Mark */

export class Marks {
  #sheet;
  /** @type {{score: string, piece: import("../storage/pieces.js").Piece} | null} */
  #open = null;
  /** @type {Mark[]} */
  #stored = [];
  /** Being drawn, or not yet stored, as on a full disk. @type {Set<Mark>} */
  #unsaved = new Set();
  /** The ids of those that the eraser has passed over, while it is still down. @type {string[]} */
  #hidden = [];

  /** @param {import("../views/sheet.js").Sheet} sheet */
  constructor(sheet) {
    this.#sheet = sheet;
    sheet.decorators.push((drawn, box) => this.#draw(drawn, box.line));
    library.watch((stores) => stores.includes("marks") && this.#load());
  }

  get #all() {
    const unsaved = [...this.#unsaved].filter(({ score }) => score === this.#open?.score);
    return [
      ...this.#stored.filter((mark) => unsaved.every(({ id }) => id !== mark.id)),
      ...unsaved,
    ].filter(({ id }) => !this.#hidden.includes(id));
  }

  /** The staff of each, in the whole score. */
  get staves() {
    return this.#all.map(({ staff }) => staff);
  }

  /**
   * @param {string} score
   * @param {import("../storage/pieces.js").Piece} piece
   */
  async open(score, piece) {
    this.#open = { score, piece };
    this.#stored = [];
    await this.#load();
  }

  /**
   * Marks that could not be stored before are tried again with it.
   * @param {Omit<Mark, "id" | "score" | "changed"> & Partial<Mark>} fields
   */
  add(fields) {
    const mark = {
      id: library.newId(),
      score: this.#open?.score ?? "",
      ...fields,
      changed: Date.now(),
    };
    this.#unsaved.add(mark);
    this.#redraw();
    const marks = [...this.#unsaved];
    const saving = library.put({ marks }).then(async () => {
      await this.#load();
      for (const saved of marks) this.#unsaved.delete(saved);
    });
    return { mark, saving };
  }

  /** @param {Mark} mark */
  async remove(mark) {
    for (const held of this.#unsaved) if (held.id === mark.id) this.#unsaved.delete(held);
    this.#stored = this.#stored.filter(({ id }) => id !== mark.id);
    this.#redraw();
    await library.remove("marks", mark.id);
  }

  /** @param {Mark[]} marks to leave out, in place of any that were, without deleting them */
  hide(marks) {
    if (!marks.length && !this.#hidden.length) return;
    this.#hidden = marks.map(({ id }) => id);
    this.#redraw();
  }

  /** @param {import("../views/sheet.js").Spot} spot */
  at({ box, x, y }) {
    return this.#all.findLast((mark) => {
      const spots = this.#place(mark, box.line).flat();
      const reach = mark.kind === "text" ? mark.text.length * 0.9 * STAFF_SPACE : 0;
      return spots.some((from, index) => {
        const to = spots[index + 1] ?? { x: from.x + reach, y: from.y };
        const [dx, dy] = [to.x - from.x, to.y - from.y];
        const along = ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1);
        const share = Math.min(Math.max(along, 0), 1);
        return Math.hypot(from.x + share * dx - x, from.y + share * dy - y) < ERASER;
      });
    });
  }

  async #load() {
    const open = this.#open;
    const stored = open ? await library.all("marks", open.score) : [];
    if (open !== this.#open) return;
    this.#stored = stored;
    this.#redraw();
  }

  #redraw() {
    for (const { box, drawn } of this.#sheet.drawn) this.#draw(drawn, box.line);
  }

  /**
   * @param {Mark} mark
   * @param {import("../lines/line.js").Line} line
   * @returns {{x: number, y: number}[][]} its unbroken runs of points in this line
   */
  #place({ points, staff }, line) {
    /** @type {{x: number, y: number}[][]} */
    const runs = [[]];
    for (const point of points) {
      const spot = this.#open && fromMusic(this.#open.piece, line, staff, point);
      if (spot) runs.at(-1)?.push(spot);
      else if (runs.at(-1)?.length) runs.push([]);
    }
    return runs.filter((run) => run.length);
  }

  /**
   * @param {SVGElement} drawn
   * @param {import("../lines/line.js").Line} line
   */
  #draw(drawn, line) {
    const shapes = this.#all.flatMap((mark) =>
      this.#place(mark, line).map((run) => {
        if (mark.kind === "pencil") return svg("path", { class: "pencil", d: pathThrough(run) });
        return svg(
          "text",
          { class: mark.kind === "text" ? "words" : "fingering", ...run[0] },
          mark.text,
        );
      }),
    );
    drawn.querySelector(".marks")?.remove();
    if (shapes.length) drawn.append(svg("g", { class: "marks" }, ...shapes));
  }
}

/** @param {{x: number, y: number}[]} spots */
export function pathThrough(spots) {
  return `M${spots.map(({ x, y }) => `${Math.round(x)} ${Math.round(y)}`).join("L")}h0`;
}
