// Files that were chosen together -> the library, each according to what it holds. None needs Python.

import { chooseSome } from "../dialogs.js";
import { printedKind } from "../file-kinds.js";
import { inform, Problem, whileBusy } from "../notice.js";
import { isBackup, restore } from "../storage/backup.js";
import { sha256Of } from "../storage/checksums.js";
import * as library from "../storage/library.js";
import { isZip, unzip } from "../storage/zip.js";
import { DAMAGED_ZIP, printIn } from "./archives.js";
import { titleOfFile } from "./file-names.js";
import { printTools } from "./print-tools.js";

const MAX_NOTATION_BYTES = 50_000_000;

/** @typedef {{name: string, score: library.Score}} Stored With the name of the file that it came in. */

/**
 * @param {File[]} files
 * @param {import("./refusals.js").Refusals} refusals
 * @returns {Promise<{stored: Stored[], isOne: boolean}>} and whether that was all one thing
 */
export async function store(files, refusals) {
  /** @type {Stored[]} */
  const stored = [];
  /** @type {File[]} */
  const pictures = [];

  /**
   * @param {File} file
   * @returns {Promise<unknown>}
   */
  async function take(file) {
    const { name } = file;
    const kind = await printedKind(file).catch(refuseUnreadable);
    if (kind === "picture") return pictures.push(file);
    if (kind === "pdf")
      return stored.push({ name, score: await (await printTools()).addPdf(file) });
    const members = await membersOf(file);
    if (members && isBackup(members)) return restoreBackup(file);
    const contents = members && (await printIn(members));
    if (contents) return unpack(name, contents);
    stored.push({ name, score: await storeNotation(file) });
  }

  /**
   * @param {string} name
   * @param {import("./archives.js").Contents} contents
   */
  async function unpack(name, { files: packed, pictures: pages }) {
    const tools = await printTools();
    const names = packed.map((file) => titleOfFile(file.name));
    if (pages.length) names.push(pages.length > 1 ? `${pages.length} pictures` : "The picture");
    for (const number of await chooseSome(titleOfFile(name), names)) {
      const file = packed[number - 1];
      await refusals.attempt(file ?? { name }, async () => {
        if (!file) return stored.push({ name, score: await tools.addPacked(pages, name) });
        tools.checkSize([file]);
        return take(await whileBusy(`Unpacking ${file.name}`, file.unpack));
      });
    }
  }

  for (const file of files) await refusals.attempt(file, () => take(file));
  if (pictures[0]) {
    const adding = async () => (await printTools()).addPictures(pictures, refusals);
    const scores = (await refusals.attempt(pictures[0], adding)) ?? [];
    stored.push(...scores.map((score) => ({ name: score.title, score })));
  }
  const isOne = stored.length === 1 && (files.length === 1 || files.length === pictures.length);
  return { stored, isOne };
}

/** @param {Blob} file */
export async function restoreBackup(file) {
  const count = await restore(file);
  inform(`Restored ${count} ${count === 1 ? "score" : "scores"}.`);
}

/**
 * @param {unknown} cause
 * @returns {never}
 */
function refuseUnreadable(cause) {
  throw new Problem("This cannot be read: choose files, not folders.", { cause });
}

/**
 * Python says what is wrong with a zip that is small enough for it.
 * @param {Blob} file
 */
async function membersOf(file) {
  if (!(await isZip(file).catch(refuseUnreadable))) return null;
  return unzip(file).catch((cause) => {
    if (file.size > MAX_NOTATION_BYTES) throw new Problem(DAMAGED_ZIP, { cause });
    return null;
  });
}

/**
 * The same bytes are stored once. Plain HTTP has no hashing, and then each copy is its own.
 * @param {File} file
 */
async function storeNotation(file) {
  if (file.size > MAX_NOTATION_BYTES)
    throw new Problem("This score is over 50 MB: save it one movement at a time.");
  const id = crypto.subtle ? await sha256Of(file).catch(refuseUnreadable) : library.newId();
  const score = library.newScore({ file: id, title: titleOfFile(file.name) });
  await library.put({ files: [{ id, name: file.name, bytes: file }], scores: [score] });
  return score;
}
