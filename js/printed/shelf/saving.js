// A printed score's files, as they were added, for another app or the device's downloads.

import { download } from "../../dom.js";
import { printedKind } from "../../file-kinds.js";
import { whileBusy } from "../../notice.js";
import { safeName } from "../../storage/backup.js";
import { crcOf } from "../../storage/checksums.js";
import { filesOf } from "../../storage/library.js";
import { storedFile } from "../../storage/pieces.js";
import { asBlob } from "../../storage/stores.js";
import { zip } from "../../storage/zip.js";

/** By first byte. Other apps go by a file's name and type, which Turnleaf never relied on. */
const PICTURES = new Map([
  [0xff, { type: "image/jpeg", endings: [".jpg", ".jpeg"] }],
  [0x89, { type: "image/png", endings: [".png"] }],
  [0x52, { type: "image/webp", endings: [".webp"] }],
]);
const PDF = { type: "application/pdf", endings: [".pdf"] };
const OTHER = { type: "application/octet-stream", endings: [""] };

/** @typedef {import("../../storage/library.js").Score} Score */

/**
 * Several pictures go as one zip, which can be added again as the same score.
 * @param {Score} score
 */
export async function save(score) {
  const files = await originalsOf(score);
  if (files[0] && files.length === 1) return download(files[0], files[0].name);
  const members = await whileBusy("Saving", async (progress) => {
    const summed = [];
    for (const content of files) {
      progress(summed.length / files.length);
      summed.push({ path: content.name, content, crc: await crcOf(content) });
    }
    return summed;
  });
  download(zip(members), `${safeName(score.title)}.zip`);
}

/**
 * What is too much for the share sheet is saved instead.
 * @param {Score} score
 */
export async function share(score) {
  try {
    await navigator.share({ files: await originalsOf(score), title: score.title });
  } catch (error) {
    if (!(error instanceof DOMException && error.name === "AbortError")) await save(score);
  }
}

/** @param {Score} score whose pictures are named in the order of its pages */
function originalsOf(score) {
  const ids = filesOf(score);
  const originals = ids.map(async (file, index) => {
    const stored = await storedFile({ file });
    const blob = asBlob(stored.bytes);
    const [firstByte = 0] = new Uint8Array(await blob.slice(0, 1).arrayBuffer());
    const kind = (await printedKind(blob)) === "pdf" ? PDF : (PICTURES.get(firstByte) ?? OTHER);
    const number = String(index + 1).padStart(String(ids.length).length, "0");
    const name = ids.length > 1 ? `${safeName(score.title)} ${number}` : stored.name;
    const hasEnding = kind.endings.some((ending) => name.toLowerCase().endsWith(ending));
    return new File([blob], hasEnding ? name : name + kind.endings[0], { type: kind.type });
  });
  return Promise.all(originals);
}
