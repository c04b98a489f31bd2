// What is drawn of the open score: the parts that are chosen, with or without chord labels.

import { keptBy } from "../engraving/condensing.js";
import { EngravedScore } from "../engraving/engraved-score.js";
import { headed } from "../lines/heading.js";
import { report, whileBusy } from "../notice.js";
import { keep, recall } from "../storage/cache.js";
import * as library from "../storage/library.js";
import { barAt } from "../storage/pieces.js";
import { shownParts } from "./settings.js";

/**
 * @typedef {import("../storage/library.js").Score} Score
 * @typedef {import("../storage/pieces.js").Piece} Piece
 * @typedef {Pick<Piece, "musicxml" | "bars" | "breaks" | "staves" | "staffing">} Edition
 *   See py/turnleaf/browser/edition.py.
 * @typedef {{name: string, edition: Edition}} Named
 */

export class Editions {
  #python;
  #stand;
  #chords;

  /**
   * @param {import("../python.js").Python} python
   * @param {import("./stand.js").Stand} stand
   * @param {import("./chords.js").Chords} chords
   */
  constructor(python, stand, chords) {
    this.#python = python;
    this.#stand = stand;
    this.#chords = chords;
  }

  /**
   * As a score's settings ask, but without chord labels that have yet to be worked out.
   * @param {Score} score
   * @param {Piece} piece
   */
  async source(score, piece) {
    const shown = shownParts(score, piece);
    const labelled = await this.#chords.recall(score, shown);
    const name = `${score.id} ${shown ?? "all"} ${labelled?.name ?? "plain"}`;
    const copy = new MarkedCopy(name, score.id, async () => {
      if (labelled) return { name, edition: labelled.edition };
      const edition = shown && (await this.#parts(score, shown));
      return edition ? { name, edition } : { name: `${score.id} all plain`, edition: piece };
    });
    const part = shown?.map((index) => piece.parts[index]).join(", ") ?? "";
    return headed(copy, { title: score.title, composer: score.composer, part });
  }

  /** Tells Python whose notes the cursor can light. It forgets whenever it opens a score. */
  resume() {
    const { score, piece, print } = this.#stand;
    if (!score || !piece || print) return;
    this.#python.tell("show_parts", { shown: shownParts(score, piece) });
  }

  /** Brings the page in line with the settings. */
  async update() {
    try {
      await this.#chords.label();
    } finally {
      const { score, piece, print } = this.#stand;
      const source = score && piece && !print && (await this.source(score, piece));
      if (source && score === this.#stand.score) await this.#stand.draw(source);
    }
  }

  /** @param {number[] | null} shown */
  async show(shown) {
    const { cursor } = this.#stand;
    const storing = this.#stand.change({ shown });
    this.resume();
    cursor.point(cursor.bar, []); // the notes that were lit may be about to go
    await Promise.all([storing, this.update()]);
  }

  /**
   * @param {Score} score
   * @param {number[]} shown
   * @returns {Promise<Edition | null>} null if Python cannot make it: the whole is better than nothing
   */
  async #parts(score, shown) {
    const key = `${score.id} parts ${shown}`;
    const known = await recall("readings", key);
    if (known || score !== this.#stand.score) return known ?? null;
    try {
      const copying = () => this.#python.call("edition", { shown });
      const { value } = await whileBusy("Copying out the part", copying);
      await keep("readings", key, value);
      return value;
    } catch (problem) {
      report(problem);
      return null;
    }
  }
}

/**
 * The Source of an edition's lines, in which no staff is hidden where it has a mark. A new mark is
 * on a staff that shows, so marks need be looked at only when the lines are next asked for.
 */
class MarkedCopy {
  #score;
  #fetch;
  /** @type {Promise<Named> | undefined} */
  #fetching;
  /** @type {EngravedScore | undefined} */
  #engraved;
  #askings = 0;

  /**
   * @param {string} name
   * @param {string} score its id
   * @param {() => Promise<Named>} fetch
   */
  constructor(name, score, fetch) {
    this.name = name;
    this.#score = score;
    this.#fetch = fetch;
  }

  /** @param {Parameters<EngravedScore["lines"]>} asked */
  async lines(...asked) {
    this.cancel();
    const asking = this.#askings;
    this.#fetching ??= this.#fetch();
    const { name, edition } = await this.#fetching;
    const { musicxml, bars, breaks, staves, staffing } = edition;
    const marks = staffing ? await library.all("marks", this.#score) : [];
    if (asking !== this.#askings) return null;
    const kept = keptBy(edition, marks.flatMap(placesIn(edition)));
    const marked = `${name} ${kept.join(" ")}`;
    const copy = { musicxml, bars, breaks, staves, staffing, kept };
    if (marked !== this.#engraved?.name) this.#engraved = new EngravedScore(marked, copy);
    return this.#engraved.lines(...asked);
  }

  cancel() {
    this.#askings++;
    this.#engraved?.cancel();
  }
}

/**
 * @param {Edition} edition
 * @returns {(mark: library.Mark) => import("../engraving/condensing.js").Kept}
 */
function placesIn(edition) {
  return ({ points, staff }) =>
    points.map(([written, offset]) => [barAt(edition, written, offset + 0.001), staff]);
}
