// The pages of a score, with the buttons that move, turn and remove them. Each change is stored at once.

import { chooseFiles } from "../../dialogs.js";
import { make } from "../../dom.js";
import { printedKind } from "../../file-kinds.js";
import { Problem, report } from "../../notice.js";
import { byName } from "../../shelf/file-names.js";
import { Refusals } from "../../shelf/refusals.js";
import * as library from "../../storage/library.js";
import { printedPages } from "../../storage/printed.js";
import { isSamePage, repage } from "../../storage/repaging.js";
import { admit, checkCount } from "./admitting.js";
import { button } from "./controls.js";
import { PageGrid } from "./page-grid.js";

const NOT_A_PICTURE = "This is not a picture: only JPEG and PNG files can be added as pages.";

/** @typedef {import("../../storage/printed.js").PrintedPage} PrintedPage */

export class PageEditor {
  #id;
  #grid;
  #bin = library.newId();
  #status = make("span", { className: "hint", role: "status" });
  #undo = button("Undo", () => {});
  /** Changes are made one after another, each to what the last one left. */
  #queue = Promise.resolve();

  /**
   * @param {string} id a score's
   * @param {boolean} arePictures
   */
  constructor(id, arePictures) {
    this.#id = id;
    const grid = new PageGrid(arePictures);
    this.#grid = grid;
    const earlier = button("Earlier", () => this.#soon(() => this.#move(grid.chosen - 1)));
    const later = button("Later", () => this.#soon(() => this.#move(grid.chosen + 1)));
    const turn = button("Turn", () => this.#soon(() => this.#turn(false)));
    const turnAll = button("Turn all", () => this.#soon(() => this.#turn(true)));
    const remove = button("Remove", () => this.#soon(() => this.#remove()));
    const tools = arePictures ? [earlier, later, turn, remove] : [turn, turnAll];
    grid.onDrag = (to) => this.#soon(() => this.#move(to));
    // Not `disabled`, which would take the keyboard's focus away.
    grid.onChoose = () => {
      earlier.ariaDisabled = String(grid.chosen === 0);
      later.ariaDisabled = String(grid.chosen === grid.pages.length - 1);
      remove.ariaDisabled = String(grid.pages.length < 2);
    };
    this.parts = [
      grid.element,
      make("div", { className: "page-tools", role: "group", ariaLabel: "This page" }, ...tools),
      make("div", { className: "row said" }, this.#status, this.#undo),
    ];
  }

  /**
   * @param {PrintedPage[]} pages
   * @param {string} news
   */
  open(pages, news) {
    this.#grid.show(pages, 0);
    this.#say(news);
  }

  /** @param {{emptyBin: boolean}} options */
  async close({ emptyBin }) {
    await this.#queue;
    this.#grid.close();
    if (emptyBin) await library.remove("scores", this.#bin);
  }

  /** @param {Parameters<typeof chooseFiles>[0]} kind */
  async add(kind) {
    const files = (await chooseFiles(kind)).sort((a, b) => byName(a.name, b.name));
    if (!files.length) return;
    this.#soon(async () => {
      checkCount(this.#grid.pages.length + files.length);
      this.#say("Adding…");
      const refusals = new Refusals();
      for (const file of files) await refusals.attempt(file, () => this.#append(file));
      this.#say(refusals.sentences || `There are now ${this.#grid.pages.length} pages.`);
    });
  }

  /** @param {File} file */
  async #append(file) {
    if ((await printedKind(file)) !== "picture") throw new Problem(NOT_A_PICTURE);
    const { record } = await admit(file, { drawn: true });
    const page = { file: record.id, page: 1 };
    const held = this.#grid.pages.findIndex((other) => isSamePage(other, page));
    if (held >= 0) throw new Problem(`This is already page ${held + 1}.`);
    await this.#change((pages) => [...without(pages, page), page], Infinity, [record]);
  }

  /** @param {number} to */
  async #move(to) {
    const { pages, chosen } = this.#grid;
    const page = pages[chosen];
    if (!page || !pages[to] || to === chosen) return;
    await this.#change((held) => without(held, page).toSpliced(to, 0, page), to);
    this.#say(`Page ${chosen + 1} is now page ${to + 1}.`);
  }

  /** @param {boolean} all */
  async #turn(all) {
    const { pages, chosen } = this.#grid;
    const page = pages[chosen];
    const turned = (/** @type {PrintedPage} */ each) =>
      all || (page && isSamePage(each, page))
        ? { ...each, turns: ((each.turns ?? 0) + 1) % 4 }
        : each;
    await this.#change((held) => held.map(turned), chosen);
    this.#say(`Turned ${all ? "every page" : `page ${chosen + 1}`} clockwise.`);
  }

  async #remove() {
    const { pages, chosen } = this.#grid;
    const page = pages[chosen];
    if (!page || pages.length < 2) return;
    await this.#change((held) => without(held, page), chosen);
    this.#say(`Removed page ${chosen + 1}.`, async () => {
      await this.#change((held) => without(held, page).toSpliced(chosen, 0, page), chosen);
      this.#say(`Put page ${chosen + 1} back.`);
    });
  }

  /**
   * @param {(pages: PrintedPage[]) => PrintedPage[]} change
   * @param {number} chosen the page to be chosen after it
   * @param {library.StoredFile[]} [files]
   */
  async #change(change, chosen, files = []) {
    await repage(this.#id, change, { bin: this.#bin, files });
    this.#grid.show(printedPages((await library.get("scores", this.#id)) ?? {}), chosen);
  }

  /** @param {() => Promise<void>} work whose problem is said here, since the dialog covers notices */
  #soon(work) {
    this.#queue = this.#queue
      .then(work)
      .catch((error) => (error instanceof Problem ? this.#say(error.message) : report(error)));
  }

  /**
   * @param {string} sentence
   * @param {() => Promise<void>} [undo]
   */
  #say(sentence, undo) {
    this.#status.textContent = sentence;
    if (this.#undo.matches(":focus")) this.#grid.focus();
    this.#undo.hidden = !undo;
    this.#undo.onclick = () => undo && this.#soon(undo);
  }
}

/**
 * @param {PrintedPage[]} pages
 * @param {PrintedPage} page
 */
function without(pages, page) {
  return pages.filter((other) => !isSamePage(other, page));
}
