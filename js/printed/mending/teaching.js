// "Teach by playing": Python listens while the musician turns by hand, and each page is kept as
// it is turned from. py/turnleaf/browser/teacher.py is the other end.

import { choose } from "../../dialogs.js";
import { byId, make } from "../../dom.js";
import { guarded, inform } from "../../notice.js";
import { preferences } from "../../storage/preferences.js";
import { button } from "../shelf/controls.js";
import { LessonChange } from "./lessons.js";
import { counted } from "./words.js";

const NOTHING_HEARD =
  "Too little was heard to learn from, so nothing has changed: check the input in Listening settings.";

/** @typedef {import("./lessons.js").Taught} Taught */

export class Teaching {
  #python;
  #print;
  #inputs;
  #change;
  #page = 0;
  #notes = 0;
  #isOver = false;
  /** Python has been told that it has begun. @type {Promise<unknown> | null} */
  #begun = null;
  /** What to undo when it is over. @type {(() => void)[]} */
  #stops = [];
  #words = make("p", { id: "teaching" });

  /**
   * @param {import("../../python.js").Python} python
   * @param {import("../../storage/library.js").Score} score
   * @param {import("../showing/open-print.js").OpenPrint} print
   * @param {import("../../input/inputs.js").Inputs} inputs
   */
  constructor(python, score, print, inputs) {
    this.#python = python;
    this.#print = print;
    this.#inputs = inputs;
    this.#change = new LessonChange(score);
  }

  get active() {
    return this.#stops.length > 0;
  }

  /** From the page in sight. Call this during a tap. */
  async start() {
    const starting = this.#inputs.listenFor("teach", () => (this.#begun ??= this.#begin()));
    if (this.#inputs.listener.active) this.#showControls();
    await starting;
  }

  /** The pages that have been turned from stay taught. */
  end() {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#inputs.listener.stop();
    for (const stop of this.#stops.splice(0)) stop();
  }

  async #begin() {
    await this.#print.whenOpen();
    const release = await this.#print.showWhole();
    if (this.#isOver) return release();
    this.#page = this.#print.pageInSight;
    this.#stops.push(release, this.#print.watch(guarded(() => this.#noteTurn())));
    this.#python.on.teaching = ({ notes }) => {
      this.#notes = notes;
      this.#describe();
    };
    const { a4, calibration } = preferences();
    const options = { began: Date.now(), page: this.#page, settings: { a4, calibration } };
    await this.#python.call("begin_teaching", options);
  }

  #showControls() {
    const screen = byId("stand", HTMLElement);
    const finish = Object.assign(
      button("Finish", () => this.#finish()),
      { className: "primary" },
    );
    const buttons = [button("Cancel", () => this.#cancel()), finish];
    byId("toolbar", HTMLElement).before(this.#words);
    byId("controls", HTMLElement).append(...buttons);
    screen.classList.add("teaching");
    this.#describe();
    this.#stops.push(() => {
      for (const element of [this.#words, ...buttons]) element.remove();
      screen.classList.remove("teaching");
      byId("window", HTMLElement).focus();
    });
  }

  #describe() {
    const heard = this.#notes ? `${counted(this.#notes, "note")} heard.` : "";
    const words = this.#page ? `Play, and turn the pages yourself. ${heard}` : "One moment…";
    if (this.#words.textContent !== words) this.#words.textContent = words;
  }

  async #noteTurn() {
    const page = this.#print.pageInSight;
    if (page === this.#page) return;
    this.#page = page;
    await this.#python.call("teach_turn", { page });
    const lessons = await this.#lessons(false);
    if (!this.#isOver) await this.#change.set(lessons);
  }

  /**
   * @param {boolean} withLast the page that shows
   * @returns {Promise<Taught[]>}
   */
  async #lessons(withLast) {
    return (await this.#python.call("lessons", { with_last: withLast })).value;
  }

  async #cancel() {
    this.end();
    await this.#change.set([]);
    inform("Nothing has changed.");
  }

  async #finish() {
    const page = this.#page;
    this.end();
    if (!page) return;
    const [all, turned] = await Promise.all([this.#lessons(true), this.#lessons(false)]);
    if (!all.length) return inform(NOTHING_HEARD);
    let kept = all;
    await this.#change.set(kept);
    // A page is turned where its lesson ends, so half a lesson would turn it too soon.
    const hasMore = page < this.#print.pages.length;
    const isNew = (/** @type {Taught[]} */ some) => some.some((each) => each.page === page);
    if (hasMore && isNew(all) && !isNew(turned))
      await choose(`Did you play page ${page} to its end?`, [
        { label: "Yes", detail: "Keep what was heard on it", action: () => {} },
        { label: "No", detail: "Leave that page as it was", action: () => (kept = turned) },
      ]);
    await this.#change.set(kept);
    await this.#print.refresh();
    if (!kept[0]) return;
    this.#print.goToPage(kept[0].page);
    inform(`Turnleaf has learned ${counted(kept.length, "page")}: tap Listen, and play.`, {
      label: "Undo",
      action: () => this.#change.set([]),
    });
  }
}
