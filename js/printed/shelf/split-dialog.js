// Splits a book into scores, by its bookmarks or by pages. They all share its file, and its marks.

import { showForm } from "../../dialogs.js";
import { make } from "../../dom.js";
import { inform } from "../../notice.js";
import * as library from "../../storage/library.js";
import { newPrintedScore, printedFiles, printedPages } from "../../storage/printed.js";
import { isSamePage } from "../../storage/repaging.js";
import { openDocument } from "../document.js";
import { tablesOfContents } from "./contents.js";
import { button, row } from "./controls.js";
import { PieceList } from "./piece-list.js";

const HINT =
  "Each becomes a score, with the marks on its pages. The book stays until you delete it.";

/**
 * @typedef {import("./contents.js").Entry} Entry
 * @typedef {import("../../storage/printed.js").PrintedPage} PrintedPage
 */

/** @param {library.Score} book */
export async function splitBook(book) {
  const pages = printedPages(book);
  const marked = tablesOfContents(await bookmarksOf(book), pages.length);
  const tables = [...marked, [{ title: "", first: 1, last: pages.length }]];
  const list = new PieceList(pages);
  const ways = marked.map(({ length }) => new Option(`By bookmarks: ${length} pieces`));
  const way = make("select", { ariaLabel: "Split" }, ...ways, new Option("By pages"));
  const fill = () => list.fill(tables[way.selectedIndex] ?? []);
  Object.assign(way, { hidden: !marked.length, onchange: fill });
  fill();
  const done = make("button", { className: "primary", value: "done" }, "Split");
  const { dialog, answer } = showForm(
    "Split into pieces",
    "wide",
    ...[make("p", { className: "hint" }, HINT), way, list.element],
    row(
      button("Another piece", () => list.extend()),
      button("Cancel", () => dialog.close()),
      done,
    ),
  );
  done.focus(); // not a title, or a keyboard would cover the list
  const isDone = await answer;
  list.close();
  if (isDone) await addPieces(book, list.entries);
}

/**
 * @param {library.Score} book
 * @returns {Promise<import("./contents.js").Bookmark[]>} by its own pages, which may be few of its file's
 */
async function bookmarksOf(book) {
  if (library.filesOf(book).length > 1) return [];
  const { blobs, numbers } = await printedFiles(book);
  const opened = await openDocument(blobs);
  const bookmarks = await opened.bookmarks().finally(() => opened.close());
  return bookmarks
    .map((bookmark) => ({ ...bookmark, page: numbers.indexOf(bookmark.page) + 1 }))
    .filter(({ page }) => page);
}

/**
 * Those that an earlier splitting made are not made again.
 * @param {library.Score} book
 * @param {Entry[]} entries
 */
async function addPieces(book, entries) {
  const all = printedPages(book);
  const pieces = entries.map(({ title, first, last }) => {
    const pages = all.slice(first - 1, last);
    const isIn = (/** @type {PrintedPage} */ spot) => pages.some((page) => isSamePage(page, spot));
    const pinSpots = book.settings.pinSpots?.filter((spots) => spots.every(isIn));
    const range = first < last ? `pages ${first}–${last}` : `page ${first}`;
    return newPrintedScore(pages, {
      title: title || `${book.title}, ${range}`,
      composer: book.composer,
      settings: { ...book.settings, ...(pinSpots && { pinSpots }) },
      ...(book.spot && isIn(book.spot) && { spot: book.spot }),
    });
  });
  const keyOf = (/** @type {library.Score} */ { title, pages }) => JSON.stringify([title, pages]);
  const held = new Set((await library.all("scores")).filter((s) => !s.deleted).map(keyOf));
  // A millisecond apart, so that the newest first is the book's own order.
  const now = Date.now();
  const scores = pieces
    .filter((piece) => !held.has(keyOf(piece)))
    .map((piece, index) => ({ ...piece, added: now - index }));
  await library.put({ scores });
  const count = `${scores.length} ${scores.length === 1 ? "score" : "scores"}`;
  inform(scores.length ? `Added ${count}.` : "Those pieces are in the library already.");
}
