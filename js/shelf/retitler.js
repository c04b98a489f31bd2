// Gives stored scores the titles and composers that Turnleaf now finds in their files.
// It reads only the files' headings, once each, and never while the musician is being listened to.

import { Interrupted } from "../python.js";
import { keep, recall } from "../storage/cache.js";
import * as library from "../storage/library.js";
import { fileOf } from "../storage/pieces.js";
import { isPrinted } from "../storage/printed.js";
import { titleOfFile } from "./file-names.js";

const CHECKED = "headings checked";
const PIECES_AT_ONCE = 40;
const PAUSE_MS = 2000;
const SAME_IMPORT_MS = 1000;

/**
 * @typedef {import("../storage/library.js").Score} Score
 * @typedef {{title: string, composer: string}} Heading
 * @typedef {{now: Heading, at_first: Heading, listed: string}} Retitling See score/retitling.py.
 */

export class Retitler {
  #python;
  /** By id, what each score was called once it had been checked. @type {Promise<Map<string, string>>} */
  #checked = recall("readings", CHECKED, { evenIfOld: true }).then((known) => known ?? new Map());
  #timer = 0;
  #isBusy = false;

  /** @param {import("../python.js").Python} python */
  constructor(python) {
    this.#python = python;
    // A restored backup may bring old titles back.
    library.watch((stores) => stores.includes("scores") && this.#soon(0));
    this.#soon(0);
  }

  /**
   * For a score that is about to be shown, and cannot wait its turn.
   * @param {Score} score
   * @returns {Promise<Score>}
   */
  async retitled(score) {
    if (!(await this.#unchecked([score])).length) return score;
    await this.#retitle([score], await library.all("scores")).catch(console.warn);
    return (await library.get("scores", score.id)) ?? score;
  }

  /** @param {Score[]} scores whose headings need no checking, until they change */
  async noteChecked(scores) {
    const checked = await this.#checked;
    for (const score of scores) checked.set(score.id, nameOf(score));
    await keep("readings", CHECKED, checked);
  }

  /** @param {number} delayMs */
  #soon(delayMs) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#work().catch(console.warn), delayMs);
  }

  async #work() {
    if (this.#python.state === "failed") return;
    if (this.#isBusy || !this.#mayAsk) return this.#soon(PAUSE_MS);
    this.#isBusy = true;
    try {
      const all = await library.all("scores");
      let left = await this.#unchecked(all);
      while (left.length && this.#mayAsk) {
        const some = left.filter(({ file }) => file === left[0]?.file).slice(0, PIECES_AT_ONCE);
        await this.#retitle(some, all);
        left = left.filter((score) => !some.includes(score));
      }
      if (left.length) this.#soon(PAUSE_MS);
    } finally {
      this.#isBusy = false;
    }
  }

  get #mayAsk() {
    return this.#python.state === "ready" && !this.#python.watched;
  }

  /** @param {Score[]} scores */
  async #unchecked(scores) {
    const checked = await this.#checked;
    return scores.filter(
      (score) =>
        score.piece &&
        !isPrinted(score) &&
        !score.file.startsWith("bundled-") &&
        checked.get(score.id) !== nameOf(score),
    );
  }

  /**
   * @param {Score[]} scores from one file
   * @param {Score[]} all the library's
   */
  async #retitle(scores, all) {
    const { name, found } = await this.#ask(scores);
    const siblings = all.filter(({ file }) => file === scores[0]?.file);
    const checked = await library.mend(
      scores.map(({ id }) => id),
      (held, index) => {
        const retitling = found[index];
        const cameWithOthers = siblings.some(
          ({ id, added }) => id !== held.id && Math.abs(added - held.added) < SAME_IMPORT_MS,
        );
        const wasOnlyListed = cameWithOthers || held.changed === held.added;
        return retitling ? betterHeading(held, retitling, titleOfFile(name), wasOnlyListed) : {};
      },
    );
    await this.noteChecked(checked);
  }

  /**
   * A file that cannot be read gives nothing, and does not hold up the others.
   * @param {Score[]} scores
   * @returns {Promise<{name: string, found: (Retitling | null)[]}>}
   */
  async #ask(scores) {
    try {
      const { name, bytes } = await fileOf({ file: scores[0]?.file ?? "" });
      const pieces = scores.map(({ piece }) => piece);
      return { name, found: (await this.#python.call("headings", { pieces }, { bytes })).value };
    } catch (error) {
      if (error instanceof Interrupted || this.#python.state === "failed") throw error;
      console.warn(error);
      return { name: "", found: [] };
    }
  }
}

/** @param {Heading} heading */
function nameOf({ title, composer }) {
  return JSON.stringify([title, composer]);
}

/**
 * Only what is still exactly as Turnleaf gave it is replaced.
 * @param {Score} score
 * @param {Retitling} retitling
 * @param {string} fileTitle
 * @param {boolean} wasOnlyListed it came by "Add all", which reads no piece and so no composer
 * @returns {Partial<Heading>}
 */
function betterHeading(score, { now, at_first: first, listed }, fileTitle, wasOnlyListed) {
  const fallback = listed || fileTitle;
  const givenTitles = [first.title || fallback];
  if (wasOnlyListed) givenTitles.push(listed || `${fileTitle} ${score.piece}`);
  const givenComposers = [first.composer, ...(wasOnlyListed ? [""] : [])];
  const isGiven = (/** @type {keyof Heading} */ field, /** @type {string[]} */ given) =>
    given.includes(score[field]) && !score.chosen?.includes(field);
  const title = now.title || (score.title === first.title ? fallback : score.title);
  return {
    ...(isGiven("title", givenTitles) && { title }),
    ...(isGiven("composer", givenComposers) && { composer: now.composer }),
  };
}
