// "Just play": listens from the library, and opens the score that it hears.

import { byId, onTap } from "../dom.js";
import { guarded, Problem } from "../notice.js";
import { Interrupted } from "../python.js";
import * as library from "../storage/library.js";
import { summaryIn, summaryOf } from "../storage/pieces.js";
import { preferences } from "../storage/preferences.js";
import { isPrinted, printedPages } from "../storage/printed.js";
import { printTools } from "./print-tools.js";

const PATIENCE_MS = 20_000;

export class JustPlay {
  #python;
  #importer;
  #dialog = byId("finding", HTMLDialogElement);
  /** The scores in Python's catalogue, in order. @type {string[]} */
  #ids = [];
  #timer = 0;

  /**
   * @param {import("../python.js").Python} python
   * @param {import("./importer.js").Importer} importer
   * @param {import("../input/inputs.js").Inputs} inputs
   * @param {(address: import("../address.js").Address, bar: number) => Promise<void>} open
   */
  constructor(python, importer, inputs, open) {
    this.#python = python;
    this.#importer = importer;
    const isFinding = () => inputs.listener.source?.use === "find";
    onTap("just-play", async () => {
      const starting = inputs.find(() => this.#catalogue());
      this.#say("Getting ready…");
      if (isFinding()) this.#dialog.showModal();
      await starting;
      if (!isFinding()) return;
      this.#say("Start anywhere, in any of your scores.");
      this.#timer = setTimeout(
        () => this.#say("Nothing in the library matches yet. Still listening."),
        PATIENCE_MS,
      );
    });
    this.#dialog.onclose = () => isFinding() && inputs.listener.stop();
    python.on.found = guarded(
      async (/** @type {{index: number, bar: number}} */ { index, bar }) => {
        if (!isFinding()) return;
        inputs.listener.stop();
        await open({ score: this.#ids[index] ?? "" }, bar);
        await inputs.follow();
      },
    );
  }

  close() {
    clearTimeout(this.#timer);
    this.#dialog.close();
  }

  async #catalogue() {
    const scores = (await library.all("scores")).filter(({ piece, deleted }) => piece && !deleted);
    // Of two copies, the one in use is opened, or else a piece rather than its whole book.
    const pagesOf = (/** @type {library.Score} */ score) => printedPages(score).length;
    scores.sort((a, b) => b.opened - a.opened || pagesOf(a) - pagesOf(b));
    const summaries = await Promise.all(scores.map(summaryOf));
    for (const [index, score] of scores.entries()) {
      if (summaries[index]) continue;
      try {
        summaries[index] = await this.#summarise(score);
      } catch (error) {
        if (error instanceof Interrupted || this.#python.state === "failed") throw error;
      }
      if (!this.#dialog.open) return;
    }
    this.#ids = scores.filter((_, index) => summaries[index]?.length).map(({ id }) => id);
    const known = /** @type {Uint8Array<ArrayBuffer>[]} */ (
      summaries.filter((summary) => summary?.length)
    );
    if (!known.length) throw new Problem("There is no score to look for: add one first.");
    const bytes = new Uint8Array(await new Blob(known).arrayBuffer());
    const options = { sizes: known.map(({ length }) => length), settings: preferences() };
    await this.#python.call("catalogue", options, { bytes });
  }

  /** @param {library.Score} score */
  async #summarise(score) {
    const explain = () => this.#say(`Reading ${score.title}, once only…`);
    if (isPrinted(score)) return (await printTools()).printedSummary(this.#python, score, explain);
    explain();
    return summaryIn(await this.#importer.pieceOf(score));
  }

  /** @param {string} words */
  #say(words) {
    byId("finding-words", HTMLElement).textContent = words;
  }
}
