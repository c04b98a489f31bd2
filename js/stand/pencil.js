// The tools that make marks.

import { ask } from "../dialogs.js";
import { byId, svg } from "../dom.js";
import { STAFF_SPACE } from "../engraving/svg-lines.js";
import { guarded } from "../notice.js";
import { drawnBarAt, fromMusic, staffAt, toMusic } from "./anchors.js";
import { pathThrough } from "./marks.js";

const RIGID_WIDTH = 7 * STAFF_SPACE; // a wider stroke, such as a slur, stretches with the music

/** @typedef {import("./sheet.js").Spot} Spot */

export class Pencil {
  #stand;
  #bar = byId("pencil-bar", HTMLFormElement);
  /** @type {(() => Promise<unknown>)[]} */
  #undoing = [];
  /** @type {{pointer: number, first: Spot, origin: PointerEvent, spots: {x: number, y: number}[], ink: SVGElement} | null} */
  #stroke = null;

  /** @param {import("./stand.js").Stand} stand */
  constructor(stand) {
    this.#stand = stand;
    const score = byId("score", HTMLElement);
    score.addEventListener(
      "pointerdown",
      guarded((event) => this.active && this.#down(event)),
    );
    score.addEventListener(
      "pointermove",
      guarded((event) => this.active && this.#move(event)),
    );
    score.addEventListener(
      "pointerup",
      guarded((event) => this.active && this.#up(event)),
    );
    score.addEventListener("pointercancel", () => this.#drop());
    byId("undo-mark", HTMLElement).onclick = guarded(() => this.#undoing.pop()?.());
    byId("open-pencil", HTMLElement).onclick = () => this.show(true);
    byId("close-pencil", HTMLElement).onclick = () => this.show(false);
  }

  get active() {
    return !this.#bar.hidden;
  }

  /** @param {boolean} active */
  show(active) {
    if (active === this.active) return;
    this.#undoing = [];
    this.#bar.hidden = !active;
    byId("toolbar", HTMLElement).hidden = active;
    byId("stand", HTMLElement).classList.toggle("marking", active);
    byId(active ? "close-pencil" : "window", HTMLElement).focus();
  }

  get #tool() {
    return String(new FormData(this.#bar).get("tool"));
  }

  /** @param {PointerEvent} event */
  async #down(event) {
    if (this.#stroke && event.pointerType !== "pen") return; // a palm, resting
    this.#drop();
    const { sheet } = this.#stand;
    const first = sheet.spotAt(event);
    if (!first) return;
    const ink = svg("path", { class: "pencil" });
    sheet.drawn.findLast(({ box }) => box === first.box)?.drawn.append(ink);
    this.#stroke = { pointer: event.pointerId, first, origin: event, spots: [], ink };
    byId("score", HTMLElement).setPointerCapture(event.pointerId);
    await this.#move(event);
  }

  /** @param {PointerEvent} event */
  async #move(event) {
    if (this.#stroke?.pointer !== event.pointerId) return;
    const { first, origin, spots, ink } = this.#stroke;
    if (this.#tool === "eraser") return this.#erase(event);
    if (this.#tool !== "pencil") return;
    const x = first.x + (event.clientX - origin.clientX) / first.box.scale;
    spots.push({ x, y: first.y + (event.clientY - origin.clientY) / first.box.scale });
    ink.setAttribute("d", pathThrough(spots));
  }

  /** @param {PointerEvent} event */
  async #up(event) {
    const { piece, marks, sheet } = this.#stand;
    if (this.#stroke?.pointer !== event.pointerId || !piece) return;
    const { first, spots } = this.#stroke;
    const [tool, { line }] = [this.#tool, first.box];
    this.#drop();
    const staff = staffAt(drawnBarAt(line, first.x), first.y);
    const tied = toMusic(piece, line, staff, first, first.x);
    if (tool === "pencil") {
      const xs = spots.map(({ x }) => x);
      const [left, right] = [Math.min(...xs), Math.max(...xs)];
      const middle = right - left < RIGID_WIDTH ? (left + right) / 2 : undefined;
      // In the endless line, each bar is a line of its own.
      const isEndless = sheet.arrangement?.frame.view === "line";
      const bars = isEndless ? sheet.drawn.flatMap(({ box }) => box.line.bars) : line.bars;
      const whole = { ...line, bars: bars.toSorted((a, b) => a.bar - b.bar) };
      const points = spots.map((spot) => toMusic(piece, whole, staff, spot, middle));
      await this.#add({ kind: "pencil", staff, points, text: "" });
    } else if (tool === "text") {
      const old = marks.at(first);
      const edited = old?.kind === "text" ? old : undefined;
      const text = await ask("Note", { label: "Text", value: edited?.text });
      if (!text) return;
      await this.#add({ kind: "text", staff, points: [tied], ...edited, text }, edited);
    } else if (tool !== "eraser") {
      /** @type {import("../storage/library.js").Point} */
      const overNote = [tied[0], tied[1], 0.6, tied[3]];
      const isNear =
        Math.abs((fromMusic(piece, line, staff, overNote)?.x ?? 0) - first.x) < 2 * STAFF_SPACE;
      await this.#add({ kind: "fingering", staff, points: [isNear ? overNote : tied], text: tool });
    }
  }

  /**
   * @param {Parameters<import("./marks.js").Marks["add"]>[0]} fields
   * @param {import("../storage/library.js").Mark} [replaced]
   */
  async #add(fields, replaced) {
    const { marks } = this.#stand;
    const { mark, saving } = marks.add(fields);
    this.#undoing.push(() => (replaced ? marks.add(replaced).saving : marks.remove(mark)));
    await saving;
  }

  /** @param {PointerEvent} event */
  async #erase(event) {
    const { marks, sheet } = this.#stand;
    const spot = sheet.spotAt(event);
    const mark = spot && marks.at(spot);
    if (!mark) return;
    this.#undoing.push(() => marks.add(mark).saving);
    await marks.remove(mark);
  }

  #drop() {
    this.#stroke?.ink.remove();
    this.#stroke = null;
  }
}
