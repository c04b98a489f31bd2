// Files -> scores in the library. A file is stored before it is read, so a reload loses nothing.

import { choose } from "../dialogs.js";
import { inform, Problem, whileBusy } from "../notice.js";
import { Interrupted } from "../python.js";
import { isBackup, restore } from "../storage/backup.js";
import { StorageFull } from "../storage/database.js";
import * as library from "../storage/library.js";
import { fileOf, isRead, pieceOf } from "../storage/pieces.js";
import { isPrinted } from "../storage/printed.js";
import { carryOver } from "../storage/rebarring.js";
import { Retitler, titleOfFile } from "./retitler.js";

const MAX_BYTES = 50_000_000;
const MOST_REFUSALS_SAID = 3;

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
    /** @type {string[]} */
    const refusals = [];
    /** @type {<T>(file: File, work: () => Promise<T>) => Promise<T | null>} */
    const attempt = (file, work) =>
      work().catch((error) => {
        if (!(error instanceof Problem) || this.#python.state === "failed") throw error;
        refusals.push(`${file.name}: ${error.message}`);
        return null;
      });
    const stored = [];
    for (const file of files)
      stored.push({ file, score: await attempt(file, () => this.#store(file)) });
    if (!refusals.length) await onStored?.();
    const added = [];
    for (const { file, score } of stored) {
      const read = score && (await attempt(file, () => this.finish(score)));
      if (read) added.push(read);
    }
    if (refusals.length) {
      const more = refusals.length - MOST_REFUSALS_SAID;
      throw new Problem(
        refusals.slice(0, MOST_REFUSALS_SAID).join(" ") +
          (more > 0 ? ` ${more} more were refused.` : ""),
      );
    }
    if (files.length === 1) return added[0] ?? null;
    if (added.length) inform(`Added ${added.length} ${added.length > 1 ? "scores" : "score"}.`);
    return null;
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

  /** @param {File} file */
  async #store(file) {
    const bytesOf = async (/** @type {Blob} */ blob) => {
      const buffer = await blob.arrayBuffer().catch((cause) => {
        throw new Problem("This cannot be read: choose files, not folders.", { cause });
      });
      return new Uint8Array(buffer);
    };
    if (isBackup(await bytesOf(file.slice(-200)))) {
      inform(`Restored ${await restore(file)} scores.`);
      return null;
    }
    if (file.size > MAX_BYTES)
      throw new Problem("This score is over 50 MB: save it one movement at a time.");
    const bytes = await bytesOf(file);
    const id = await idOf(bytes);
    const score = library.newScore({ file: id, title: titleOfFile(file.name) });
    await library.put({ files: [{ id, name: file.name, bytes }], scores: [score] });
    return score;
  }

  /** @param {Score} unread */
  async #read(unread) {
    try {
      const { bytes } = await fileOf(unread);
      const listing = () => this.#python.call("pieces", {}, { bytes });
      /** @type {string[]} */
      const names = (await whileBusy(`Reading ${unread.title}`, listing)).value;
      const numbers = names.length > 1 ? await choosePieces(unread.title, names) : [1];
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

/**
 * @param {string} title
 * @param {string[]} names
 */
async function choosePieces(title, names) {
  /** @type {number[]} */
  let chosen = [];
  const entry = (/** @type {string} */ label, /** @type {number[]} */ numbers) => ({
    label,
    action: () => {
      chosen = numbers;
    },
  });
  const each = names.map((name, index) => entry(name || `Piece ${index + 1}`, [index + 1]));
  const every = entry(
    `Add all ${names.length}`,
    names.map((_, index) => index + 1),
  );
  await choose(`Choose from ${title}`, [every, ...each]);
  return chosen;
}

/**
 * The same bytes are stored once. Plain HTTP has no hashing, and then each copy is its own.
 * @param {Uint8Array<ArrayBuffer>} bytes
 */
async function idOf(bytes) {
  if (!crypto.subtle) return library.newId();
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
