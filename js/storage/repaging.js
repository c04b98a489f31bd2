// Changes to a printed score's pages. One that is taken out goes to the bin, with its marks.

import { result } from "./database.js";
import { addMissing } from "./merging.js";
import { newPrintedScore, printedPages, runsOf } from "./printed.js";
import { writeFiles } from "./stores.js";

/** @typedef {import("./printed.js").PrintedPage} PrintedPage */

/**
 * @param {PrintedPage} one
 * @param {PrintedPage} other
 */
export function isSamePage(one, other) {
  return one.file === other.file && one.page === other.page;
}

/**
 * @param {string} id a score's
 * @param {(pages: PrintedPage[]) => PrintedPage[]} change is not made if it would leave no page
 * @param {object} options
 * @param {string} options.bin an id for the deleted score that gathers what is taken out
 * @param {import("./library.js").StoredFile[]} [options.files] those that new pages need
 */
export function repage(id, change, { bin, files = [] }) {
  return writeFiles(files, ["files", "scores"], async (store, storable) => {
    const scores = store("scores");
    const held = await result(scores.get(id));
    const pages = held ? change(printedPages(held)) : [];
    if (!pages.length) return;
    await addMissing(store("files"), storable);
    scores.put({ ...held, pages: runsOf(pages), changed: Date.now() });
    const binned = printedPages((await result(scores.get(bin))) ?? {});
    const out = [...binned, ...printedPages(held)].filter(
      (page) => !pages.some((kept) => isSamePage(kept, page)),
    );
    const title = `${held.title}: removed pages`;
    if (out.length) scores.put(newPrintedScore(out, { id: bin, title, deleted: Date.now() }));
    else scores.delete(bin);
  });
}
