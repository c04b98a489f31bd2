// The open score's pencil marks, fingerings and notes: keeping them and drawing them.

import { svg } from "../dom.js";
import { STAFF_SPACE } from "../lines/line.js";
import * as library from "../storage/library.js";

const ERASER = 1.5 * STAFF_SPACE;

/**
 * @typedef {library.Mark | import("../storage/printed.js").PageMark} Mark
 * @typedef {import("../lines/line.js").Line} Line
 * @typedef {{x: number, y: number}} Point in a line
 *
 * @typedef {object} Anchors What a score's marks are tied to: its music, or its printed pages.
 * @property {"marks" | "pageMarks"} store
 * @property {() => Promise<Mark[]>} load
 * @property {(mark: any) => boolean} has
 * @property {(mark: any, line: Line) => Point[][]} place its unbroken runs of points in this line
 * @property {(mark: any, line: Line) => number} sizeOf its letters, as a share of the usual
 * @property {(kind: Mark["kind"], first: import("../views/sheet.js").Spot, points: Point[]) => object | null} tie
 *   the fields that say where a new mark is
 */

export class Marks {
  #sheet;
  /** @type {Anchors | null} */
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
    library.watch((stores) => stores.includes(this.#open?.store ?? "") && this.#load());
  }

  get #all() {
    const unsaved = [...this.#unsaved].filter((mark) => this.#open?.has(mark));
    return [
      ...this.#stored.filter((mark) => unsaved.every(({ id }) => id !== mark.id)),
      ...unsaved,
    ].filter(({ id }) => !this.#hidden.includes(id));
  }

  /** The staff of each, in the whole score. */
  get staves() {
    return this.#all.flatMap((mark) => ("staff" in mark ? mark.staff : []));
  }

  /** @param {Anchors} anchors */
  async open(anchors) {
    this.#open = anchors;
    this.#stored = [];
    await this.#load();
  }

  /** @type {Anchors["tie"]} */
  tie(kind, first, points) {
    return this.#open?.tie(kind, first, points) ?? null;
  }

  /**
   * Marks that could not be stored before are tried again with it.
   * @param {Pick<Mark, "kind" | "text">} fields with those that `tie` gave
   */
  add(fields) {
    const mark = /** @type {Mark} */ ({ id: library.newId(), ...fields, changed: Date.now() });
    this.#unsaved.add(mark);
    this.redraw();
    const marks = [...this.#unsaved];
    const batch = {
      marks: marks.filter((held) => "score" in held),
      pageMarks: marks.filter((held) => "file" in held),
    };
    const saving = library.put(batch).then(async () => {
      await this.#load();
      for (const saved of marks) this.#unsaved.delete(saved);
    });
    return { mark, saving };
  }

  /** @param {Mark} mark */
  async remove(mark) {
    for (const held of this.#unsaved) if (held.id === mark.id) this.#unsaved.delete(held);
    this.#stored = this.#stored.filter(({ id }) => id !== mark.id);
    this.redraw();
    await library.remove("score" in mark ? "marks" : "pageMarks", mark.id);
  }

  /** @param {Mark[]} marks to leave out, in place of any that were, without deleting them */
  hide(marks) {
    if (!marks.length && !this.#hidden.length) return;
    this.#hidden = marks.map(({ id }) => id);
    this.redraw();
  }

  /** @param {import("../views/sheet.js").Spot} spot */
  at({ box, x, y }) {
    return this.#all.findLast((mark) => {
      const spots = this.#open?.place(mark, box.line).flat() ?? [];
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
    const stored = (await open?.load()) ?? [];
    if (open !== this.#open) return;
    this.#stored = stored;
    this.redraw();
  }

  redraw() {
    for (const { box, drawn } of this.#sheet.drawn) this.#draw(drawn, box.line);
  }

  /**
   * @param {SVGElement} drawn
   * @param {import("../lines/line.js").Line} line
   */
  #draw(drawn, line) {
    const shapes = this.#all.flatMap((mark) =>
      (this.#open?.place(mark, line) ?? []).map((run) => {
        if (mark.kind === "pencil") return svg("path", { class: "pencil", d: pathThrough(run) });
        const kind = mark.kind === "text" ? "words" : "fingering";
        const text = svg("text", { class: kind, ...run[0] }, mark.text);
        text.style.setProperty("--size", String(this.#open?.sizeOf(mark, line)));
        return text;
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
