// Files -> scores in the library. A file is stored before it is read, so a reload loses nothing.

import { CAMERA, chooseFiles, chooseSome } from "../dialogs.js";
import { inform, Problem, whileBusy } from "../notice.js";
import { Interrupted } from "../python.js";
import { StorageFull } from "../storage/database.js";
import * as library from "../storage/library.js";
import { fileOf, isRead, pieceOf } from "../storage/pieces.js";
import { isPrinted } from "../storage/printed.js";
import { carryOver } from "../storage/rebarring.js";
import { store } from "./intake.js";
import { printTools } from "./print-tools.js";
import { Refusals } from "./refusals.js";
import { Retitler } from "./retitler.js";

/** @typedef {import("../storage/library.js").Score} Score */

export class Importer {
  #python;
  #retitler;
  /** @type {Map<string, Promise<Score | null>>} */
  #reading = new Map();

  /** @param {import("../python.js").Python} python */
  constructor(python) {
    this.#python = python;
    this.#retitler = new Retitler(python);
  }

  /**
   * A bad file does not hold up the others.
   * @param {File[]} files
   * @param {() => unknown} [onStored] is called once they are all safe
   * @returns {Promise<Score | null>} the score to open, if one was added alone
   */
  async add(files, onStored) {
    void navigator.storage?.persist?.();
    const refusals = new Refusals();
    const { stored, isOne } = await store(files, refusals);
    if (!refusals.sentences) await onStored?.();
    const added = [];
    const hasFailed = () => this.#python.state === "failed";
    for (const each of stored) {
      const read = await refusals.attempt(each, () => this.finish(each.score), hasFailed);
      if (read) added.push(read);
    }
    if (refusals.sentences) throw new Problem(refusals.sentences);
    if (isOne) return added[0] ?? null;
    if (added.length) inform(`Added ${added.length} ${added.length > 1 ? "scores" : "score"}.`);
    return null;
  }

  /**
   * Call this during a tap.
   * @returns {Promise<Score | undefined>} the score to open, once all its pages are taken
   */
  async photograph() {
    const [first] = await chooseFiles(CAMERA);
    if (!first) return;
    void navigator.storage?.persist?.();
    return (await printTools()).addPhotos(first);
  }

  /**
   * Reads a stored file, if that is still to do. One that is no score is taken out again.
   * @param {Score} score
   * @returns {Promise<Score | null>} null if the user chose none of its pieces
   */
  async finish(score) {
    if (isPrinted(score)) return score;
    // One that has been read shows without waiting for Python, even for a better title.
    if (score.piece !== null) return (await isRead(score)) ? score : this.#retitler.retitled(score);
    const reading =
      this.#reading.get(score.id) ??
      this.#read(score).finally(() => this.#reading.delete(score.id));
    this.#reading.set(score.id, reading);
    return reading;
  }

  /** @param {Score} score its place and settings are put into the piece's bars, if need be */
  async pieceOf(score) {
    const piece = await whileBusy(`Reading ${score.title}`, (progress) => {
      this.#python.on.progress = ({ done }) => progress(done);
      return pieceOf(this.#python, score);
    });
    await carryOver(score, piece);
    return piece;
  }

  /** @param {Score} unread */
  async #read(unread) {
    try {
      const { bytes } = await fileOf(unread);
      const listing = () => this.#python.call("pieces", {}, { bytes });
      /** @type {string[]} */
      const names = (await whileBusy(`Reading ${unread.title}`, listing)).value;
      const numbers = await chooseSome(unread.title, names);
      const held = (await library.all("scores")).filter(
        (s) => s.file === unread.file && !s.deleted,
      );
      const fresh = numbers.filter((number) => held.every(({ piece }) => piece !== number));
      if (numbers.length === 1 && fresh[0])
        return await this.#complete({ ...unread, piece: fresh[0] });
      const scores = fresh.map((piece) =>
        library.newScore({
          file: unread.file,
          piece,
          title: names[piece - 1] || `${unread.title} ${piece}`,
        }),
      );
      await library.put({ scores });
      await library.remove("scores", unread.id);
      return (numbers.length === 1 && held.find(({ piece }) => piece === numbers[0])) || null;
    } catch (error) {
      const isPassing =
        error instanceof Interrupted ||
        error instanceof StorageFull ||
        this.#python.state === "failed";
      if (error instanceof Problem && !isPassing) await library.remove("scores", unread.id);
      throw error;
    }
  }

  /** @param {Score} score */
  async #complete(score) {
    const { title, composer } = await this.pieceOf(score);
    const read = { ...score, title: title || score.title, composer };
    await this.#retitler.noteChecked([read]);
    await library.update("scores", score.id, (held) => {
      for (const field of held.chosen ?? []) read[field] = held[field]; // typed during the reading
      return { piece: read.piece, title: read.title, composer: read.composer };
    });
    return read;
  }
}
