// The little that "Just play" needs of a printed score, kept so that its pages need not be loaded.

import { keep, recall } from "../../storage/cache.js";
import { filesOf } from "../../storage/library.js";
import { summaryIn } from "../../storage/pieces.js";
import { onPages, printedPages } from "../../storage/printed.js";
import { printedPiece } from "../assembly.js";
import { readersOf } from "../reader/kept.js";

/**
 * @param {import("../../python.js").Python} python
 * @param {import("../../storage/library.js").Score} score
 * @param {() => void} onAsking is called if Python has to work it out
 * @returns {Promise<Uint8Array>} of the pages that have been read or taught, so perhaps empty
 */
export async function printedSummary(python, score, onAsking) {
  const readers = await Promise.all(filesOf(score).map(readersOf));
  const byFile = new Map(filesOf(score).map((file, index) => [file, readers[index]]));
  const read = printedPages(score).map(({ file, page }) => byFile.get(file)?.get(page));
  const lessons = await onPages("lessons", score);
  if (!read.some(Boolean) && !lessons.length) return new Uint8Array();
  const mended = [...lessons, ...(await onPages("corrections", score))];
  const from = JSON.stringify([score.pages, read, mended.map(({ id, changed }) => [id, changed])]);
  const key = `${score.id} printed summary`;
  const known = await recall("readings", key);
  if (known?.from === from) return known.summary;
  onAsking();
  const summary = summaryIn((await printedPiece(python, score)) ?? { summary: "" });
  await keep("readings", key, { from, summary });
  return summary;
}
