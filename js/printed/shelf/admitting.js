// A PDF or a picture -> a record for the library. It is checked first, and never read whole.

import { Problem } from "../../notice.js";
import { areSame, fingerprintOf } from "../../storage/checksums.js";
import * as library from "../../storage/library.js";
import { asBlob } from "../../storage/stores.js";
import { openDocument } from "../document.js";
import { MOST_MEGABYTES, MOST_PAGES } from "../drawing/limits.js";

const PROOF_PIXELS = 16;

/**
 * @typedef {object} Admitted
 * @property {library.StoredFile} record
 * @property {number} pageCount
 * @property {string} title
 * @property {string} author
 */

/**
 * @param {File} file
 * @param {{drawn?: boolean}} [proof] a picture may be damaged past its header
 * @returns {Promise<Admitted>}
 */
export async function admit(file, { drawn = false } = {}) {
  const opened = await openDocument([file]);
  try {
    if (drawn) (await opened.draw(1, { width: PROOF_PIXELS })).close();
  } finally {
    opened.close();
  }
  const record = { id: await idOf(file), name: file.name, bytes: file };
  const { pageCount, title, author } = opened;
  return { record, pageCount, title, author };
}

/** @param {number} pictures that are to be one score */
export function checkCount(pictures) {
  const most = MOST_PAGES.toLocaleString("en");
  if (pictures > MOST_PAGES) throw new Problem(`A score can have only ${most} pages: add fewer.`);
}

/** @param {{size: number}[]} packed what one score needs, before it is unpacked */
export function checkSize(packed) {
  const most = MOST_MEGABYTES.toLocaleString("en");
  if (packed.reduce((sum, { size }) => sum + size, 0) > MOST_MEGABYTES * 1e6)
    throw new Problem(`This unpacks to more than ${most} MB: split it into smaller files.`);
}

/**
 * The same bytes are stored once. Plain HTTP has no hashing, and then each copy is its own.
 * @param {Blob} file
 */
async function idOf(file) {
  const fingerprint = crypto.subtle ? await fingerprintOf(file) : library.newId();
  for (let rival = 0; ; rival++) {
    const id = rival ? `${rival}-${fingerprint}` : fingerprint;
    const held = await library.get("files", id);
    if (!held || (await areSame(asBlob(held.bytes), file))) return id;
  }
}
