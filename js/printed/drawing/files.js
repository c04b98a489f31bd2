// A PDF or a picture, opened in a worker. One is open at a time, so memory stays the same.

import { printedKind } from "../../file-kinds.js";
import { Refusal } from "../serving.js";
import { MOST_MEGABYTES } from "./limits.js";
import { PdfFile } from "./pdf-file.js";
import { PictureFile } from "./picture-file.js";

const NOT_PRINT = "This file is not a PDF or a picture.";
const GONE = "This file can no longer be read from the device: add it again.";

/**
 * @typedef {{name: string, blob: Blob}} NamedFile A name always means the same bytes.
 * @typedef {{kind: "pdf" | "picture", pageCount: number, title: string, author: string}} Description
 * @typedef {{title: string, page: number, depth: number}} Bookmark
 */

/** @type {{name: string, opened: PdfFile | PictureFile} | null} */
let current = null;

/**
 * @template T
 * @param {NamedFile} file
 * @param {(opened: PdfFile | PictureFile) => T | Promise<T>} work
 */
export async function withFile({ name, blob }, work) {
  try {
    if (current?.name !== name || current.opened.isSpent) {
      await closeFile();
      current = { name, opened: await open(blob) };
    }
    return await work(current.opened);
  } catch (error) {
    const isGone = error instanceof DOMException && /^Not(Readable|Found)Error/.test(error.name);
    throw isGone ? new Refusal(GONE) : error;
  }
}

export async function closeFile() {
  const closing = current?.opened.close();
  current = null;
  await closing;
}

/** @param {Blob} blob */
async function open(blob) {
  if (blob.size > MOST_MEGABYTES * 1e6) {
    const most = MOST_MEGABYTES.toLocaleString("en");
    throw new Refusal(`This file is larger than ${most} MB: split it into smaller ones.`);
  }
  const kind = await printedKind(blob);
  if (!kind) throw new Refusal(NOT_PRINT);
  return kind === "pdf" ? PdfFile.open(blob) : PictureFile.open(blob);
}
