// The tools that make marks. Nothing is stored or deleted until the stroke ends, since what
// began as a finger may turn out to be a palm.

import { ask } from "../dialogs.js";
import { byId, svg } from "../dom.js";
import { guarded } from "../notice.js";
import { pathThrough } from "./marks.js";
import { Contact, shieldFromPalms } from "./palms.js";

/**
 * @typedef {object} Stroke
 * @property {Contact} contact
 * @property {string} tool
 * @property {import("../views/sheet.js").Spot} first
 * @property {number} scale pixels for each of the line's units
 * @property {{x: number, y: number}[]} spots
 * @property {SVGElement} ink
 * @property {import("./marks.js").Mark[]} erased
 */

export class Pencil {
  #stand;
  #bar = byId("pencil-bar", HTMLFormElement);
  /** @type {(() => Promise<unknown>)[]} */
  #undoing = [];
  /** @type {Stroke | null} */
  #stroke = null;
  /** Once a pen has come near, and until the tools are put away, every touch is its hand. */
  #hasPen = false;

  /** @param {import("./stand.js").Stand} stand */
  constructor(stand) {
    this.#stand = stand;
    const score = byId("score", HTMLElement);
    /** @type {(type: `pointer${"down" | "move" | "up" | "cancel"}`, handle: (event: PointerEvent) => unknown) => void} */
    const on = (type, handle) =>
      score.addEventListener(
        type,
        guarded((event) => this.active && handle(event)),
      );
    on("pointerdown", (event) => this.#down(event));
    on("pointermove", (event) => this.#move(event));
    on("pointerup", (event) => this.#end(event));
    on("pointercancel", (event) => this.#end(event));
    shieldFromPalms(this.#bar, () => this.#stroke?.contact.from.pointerType === "pen");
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
    this.#drop();
    this.#hasPen = false;
    this.#undoing = [];
    this.#bar.hidden = !active;
    byId("toolbar", HTMLElement).hidden = active;
    byId("stand", HTMLElement).classList.toggle("marking", active);
    byId(active ? "close-pencil" : "window", HTMLElement).focus();
  }

  /** @param {PointerEvent} event */
  #down(event) {
    const contact = new Contact(event);
    // A touch that has only lain there gives way to the finger that comes to draw.
    const current = this.#stroke?.contact;
    const isBusy = current && (current.hasMoved || !current.isTouch);
    if (contact.isPalmAt() || (contact.isTouch && (this.#hasPen || isBusy))) return;
    this.#drop();
    const { sheet } = this.#stand;
    const first = sheet.spotAt(event);
    if (!first) return;
    const ink = svg("path", { class: "pencil" });
    sheet.drawn.findLast(({ box }) => box === first.box)?.drawn.append(ink);
    const tool = String(new FormData(this.#bar).get("tool"));
    const score = byId("score", HTMLElement); // it is shrunk while a notice shows
    const scale = (first.box.scale * score.getBoundingClientRect().width) / score.offsetWidth;
    this.#stroke = { contact, tool, first, scale, spots: [], ink, erased: [] };
    this.#move(event);
    score.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    if (event.pointerType === "pen") this.#hasPen = true;
    const stroke = this.#stroke;
    if (this.#hasPen && stroke?.contact.isTouch) return this.#drop();
    if (stroke?.contact.from.pointerId !== event.pointerId) return;
    const { contact, tool, first, scale, spots, ink, erased } = stroke;
    contact.follow(event);
    if (contact.isPalmAt()) return this.#drop();
    if (tool === "pencil") {
      const x = first.x + (event.clientX - contact.from.clientX) / scale;
      spots.push({ x, y: first.y + (event.clientY - contact.from.clientY) / scale });
      ink.setAttribute("d", pathThrough(spots));
    } else if (tool === "eraser") {
      const { marks, sheet } = this.#stand;
      const spot = sheet.spotAt(event);
      const mark = spot && marks.at(spot);
      if (!mark) return;
      erased.push(mark);
      marks.hide(erased);
    }
  }

  /** @param {PointerEvent} event a lifting, or a cancelling */
  async #end(event) {
    const stroke = this.#stroke;
    if (stroke?.contact.from.pointerId !== event.pointerId) return;
    const { contact, tool, erased } = stroke;
    const isLifted = event.type === "pointerup";
    if (isLifted) contact.follow(event);
    this.#drop();
    // When a palm has every pointer cancelled, what the pen has drawn so far is still meant.
    const isMeant = isLifted ? !contact.isPalmAt() : !contact.isTouch && contact.hasMoved;
    if (isMeant) await (tool === "eraser" ? this.#erase(erased) : this.#mark(stroke));
  }

  /** @param {Stroke} stroke */
  async #mark({ tool, first, spots }) {
    const { marks } = this.#stand;
    const kind = tool === "pencil" || tool === "text" ? tool : "fingering";
    const tied = marks.tie(kind, first, kind === "pencil" ? spots : [first]);
    if (!tied) return;
    if (kind !== "text") return this.#add({ kind, ...tied, text: kind === "pencil" ? "" : tool });
    const old = marks.at(first);
    const edited = old?.kind === "text" ? old : undefined;
    const text = await ask("Note", { label: "Text", value: edited?.text });
    if (text) await this.#add({ kind, ...tied, ...edited, text }, edited);
  }

  /**
   * @param {Parameters<import("./marks.js").Marks["add"]>[0]} fields
   * @param {import("./marks.js").Mark} [replaced]
   */
  async #add(fields, replaced) {
    const { marks } = this.#stand;
    const { mark, saving } = marks.add(fields);
    this.#undoing.push(() => (replaced ? marks.add(replaced).saving : marks.remove(mark)));
    await saving;
  }

  /** @param {import("./marks.js").Mark[]} erased */
  async #erase(erased) {
    if (!erased.length) return;
    const { marks } = this.#stand;
    this.#undoing.push(() => Promise.all(erased.map((mark) => marks.add(mark).saving)));
    await Promise.all(erased.map((mark) => marks.remove(mark)));
  }

  #drop() {
    this.#stroke?.ink.remove();
    this.#stroke = null;
    this.#stand.marks.hide([]);
  }
}
