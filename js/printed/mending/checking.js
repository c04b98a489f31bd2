// "Check the reading": what was read shows over the print, and a tap on a bar corrects it.

import { byId, make, svg } from "../../dom.js";
import { inform } from "../../notice.js";
import { band } from "../../stand/cursor.js";
import { button } from "../shelf/controls.js";
import { at } from "../showing/flattening.js";
import { BarDialog } from "./bar-dialog.js";
import { iconButton } from "./controls.js";
import { isDoubtful, quietSigns, wholeReading } from "./overlay.js";
import { counted, describe } from "./words.js";

const CLICK_MS = 300; // a hold gives no click

/** By a page's state. @type {Record<string, string>} */
const NOTHING_TO_CHECK = {
  unread: "This page has not been read yet.",
  blank: "No music was found on this page. If it has some, teach it by playing.",
  taught: "This page was taught by playing, so Turnleaf follows what it heard.",
};

/** @typedef {import("../assembly.js").ReadLine} ReadLine */

export class Checking {
  #stand;
  #print;
  #corrections;
  #dialog;
  #words = make("p", { role: "status" });
  #next = button("Next doubt", () => this.#goToNextDoubt());
  #correct = button("Correct", () => this.#openBar(this.#stand.startingBar));
  #undo = iconButton("undo", "Undo", () => this.#undoLast());
  #done = Object.assign(
    button("Done", () => this.show(false)),
    { className: "primary" },
  );
  #panel;
  /** The line that was last stepped to. @type {{page: number, index: number} | null} */
  #doubt = null;

  /**
   * @param {import("../../stand/stand.js").Stand} stand
   * @param {import("../showing/open-print.js").OpenPrint} print
   * @param {import("./corrections.js").Corrections} corrections
   * @param {() => unknown} teach
   */
  constructor(stand, print, corrections, teach) {
    this.#stand = stand;
    this.#print = print;
    this.#corrections = corrections;
    this.#dialog = new BarDialog(stand, corrections);
    this.#dialog.onChange = () => this.redraw();
    const turns = [-1, 1].map((direction) => {
      const [name, label] = direction > 0 ? ["next", "Next page"] : ["previous", "Previous page"];
      const turn = iconButton(name, label, ({ timeStamp }) => stand.turn(direction, timeStamp));
      return Object.assign(turn, { className: "quiet roomy" });
    });
    const tools = [this.#next, this.#correct, button("Teach", teach), make("span", {}), ...turns];
    const bar = make("div", { className: "bar" }, ...tools, this.#undo, this.#done);
    const naming = { id: "checking", ariaLabel: "Check the reading", hidden: true };
    this.#panel = make("section", naming, this.#words, bar);
    byId("stand", HTMLElement).append(this.#panel);
  }

  get active() {
    return !this.#panel.hidden;
  }

  get doubtful() {
    return this.#print.piece.print.lines.filter(isDoubtful);
  }

  /** @param {boolean} active */
  show(active) {
    if (active === this.active) return;
    this.#panel.hidden = !active;
    this.#doubt = this.#dialog.cutFrom = null;
    byId("toolbar", HTMLElement).hidden = active;
    (active ? this.#done : byId("window", HTMLElement)).focus();
    this.redraw();
  }

  close() {
    this.show(false);
    this.#panel.remove();
  }

  /** @param {PointerEvent} event on a bar */
  async tap(event) {
    const spot = this.#stand.sheet.spotAt(event);
    const print = spot?.box.line.print;
    if (!spot || !print?.read) return;
    const bars = spot.box.line.bars;
    // The clefs at the left of a piece of a line stand for those of its first bar.
    const x = Math.max(spot.x, at(bars, 0).left + 1);
    const y = Math.min(Math.max(spot.y, at(at(bars, 0).staves, 0)), at(bars, 0).bottom);
    // The click that follows a touch would otherwise land on the dialog.
    await new Promise((resolve) => {
      addEventListener("click", resolve, { once: true, signal: AbortSignal.timeout(CLICK_MS) });
      setTimeout(resolve, CLICK_MS);
    });
    this.#open(print.toSpot(x, y), event.clientY);
  }

  redraw() {
    for (const { drawn, box } of this.#stand.sheet.drawn) this.decorate(drawn, box);
    this.describe();
  }

  /**
   * @param {SVGElement} drawn
   * @param {import("../../views/arrangement.js").Box} box
   */
  decorate(drawn, { line }) {
    for (const old of drawn.querySelectorAll(".reading")) old.remove();
    const { read } = line.print ?? {};
    const staves = read && this.#print.geometries[read.page - 1]?.lines[read.index]?.staves;
    if (!read || !staves || !line.bars.length) return;
    const corrected = this.#corrections.within(at(line.bars, 0).bar, at(line.bars, -1).bar);
    const { under, over } = this.active
      ? wholeReading(line, read, corrected, staves)
      : { under: [], over: quietSigns(line, read, corrected) };
    const chosen = line.bars.find(({ bar }) => bar === this.#dialog.bar);
    if (chosen) over.push(band(chosen, { class: "chosen" }));
    if (this.active && isDoubtful(read) && this.#isSteppedTo(read))
      over.push(band({ ...at(line.bars, 0), right: at(line.bars, -1).right }, { class: "asked" }));
    if (under.length) drawn.prepend(svg("g", { class: "reading under" }, ...under));
    if (over.length) drawn.append(svg("g", { class: "reading" }, ...over));
  }

  describe() {
    if (!this.active) return;
    const words = this.#sentence();
    if (this.#words.textContent !== words) this.#words.textContent = words;
    this.#next.ariaDisabled = String(!this.doubtful.length);
    this.#correct.ariaDisabled = String(!this.#print.showsBars);
    this.#undo.ariaDisabled = String(!this.#corrections.canUndo);
  }

  #sentence() {
    if (this.#dialog.cutFrom) return "Now tap the last bar to be left out. You can turn the page.";
    const { doubtful } = this;
    const { first, last } = this.#stand.barsInSight;
    const index = doubtful.findIndex((line) => this.#isSteppedTo(line));
    const line = doubtful[index];
    if (line && at(line.bars, 0).bar <= last && at(line.bars, -1).bar >= first)
      return `${index + 1} of ${doubtful.length}, at bar ${at(line.bars, 0).bar}. ${line.doubts.join(" ")}`;
    const { pages, followed } = this.#print.piece.print;
    const nothing = NOTHING_TO_CHECK[at(pages, this.#print.pageInSight - 1).state];
    if (nothing) return nothing;
    const isPart = followed[1] - followed[0] + 1 < pages.length;
    const isEarly = pages.some(({ state }) => state === "unread");
    const where = isPart ? " near this page" : isEarly ? " so far" : "";
    const doubts = doubtful.length
      ? counted(doubtful.length, "doubtful line")
      : "No doubtful lines";
    return `${doubts}${where}. Tap a bar to correct its clef, key or repeats, or to make a cut.`;
  }

  /** @param {ReadLine} line */
  #isSteppedTo({ page, index }) {
    return page === this.#doubt?.page && index === this.#doubt.index;
  }

  #goToNextDoubt() {
    const { first, last } = this.#stand.barsInSight;
    const stepped = this.#print.piece.print.lines.find((line) => this.#isSteppedTo(line));
    const after = stepped ? at(stepped.bars, 0).bar : 0;
    const from = after >= first && after <= last ? after + 1 : first;
    const line = this.doubtful.find(({ bars }) => at(bars, 0).bar >= from) ?? this.doubtful[0];
    if (!line) return;
    this.#doubt = { page: line.page, index: line.index };
    this.#stand.goToBar(at(line.bars, 0).bar);
    this.redraw();
  }

  /** @param {number} bar */
  #openBar(bar) {
    const found = this.#corrections.find(bar);
    if (found) this.#open(this.#corrections.spotIn(found, 0, found.bar.onsets[0]?.[1]), 0);
  }

  /**
   * @param {import("../../storage/printed.js").Spot} spot
   * @param {number} y on the screen
   */
  #open(spot, y) {
    const bar = this.#print.source.printing.placeOf(spot) ?? 0;
    if (this.#corrections.find(bar)?.line.clefs.length)
      this.#dialog.open(spot, y > innerHeight / 2);
  }

  async #undoLast() {
    const undone = await this.#corrections.undo();
    if (!undone) return;
    const bar = this.#print.source.printing.placeOf(undone) ?? 0;
    const { first, last } = this.#stand.barsInSight;
    if (bar < first || bar > last) inform(`Undone, at bar ${Math.ceil(bar)}. ${describe(undone)}.`);
    this.redraw();
  }
}
