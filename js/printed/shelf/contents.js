// A book's bookmarks -> the pieces in it.

/**
 * @typedef {{title: string, page: number, depth: number}} Bookmark
 * @typedef {{title: string, first: number, last: number}} Entry Its pages, from 1 in the book.
 */

/**
 * @param {Bookmark[]} bookmarks in the outline's order
 * @param {number} pageCount
 * @returns {Entry[][]} each way of splitting it, from the coarsest: sonatas, and then movements
 */
export function tablesOfContents(bookmarks, pageCount) {
  const depths = [...new Set(bookmarks.map(({ depth }) => depth))].sort((a, b) => a - b);
  /** @type {Entry[][]} */
  const tables = [];
  let [coarsest, count] = [0, 1];
  for (const depth of depths) {
    if (!tables.length) coarsest = depth;
    const table = entriesOf(startsAt(bookmarks, coarsest, depth), pageCount);
    if (table.length > count) tables.push(table);
    count = Math.max(count, table.length);
  }
  return tables;
}

/**
 * The deepest bookmarks down to a depth, each named after those that it is under.
 * @param {Bookmark[]} bookmarks
 * @param {number} coarsest any above this names only the whole book
 * @param {number} deepest
 */
function startsAt(bookmarks, coarsest, deepest) {
  const shallow = bookmarks.filter(({ depth }) => depth <= deepest);
  /** @type {string[]} */
  const path = [];
  return shallow.flatMap(({ title, page, depth }, index) => {
    path.length = depth;
    path.push(title.trim());
    if ((shallow[index + 1]?.depth ?? 0) > depth) return [];
    return [{ title: path.slice(Math.min(coarsest, depth)).filter(Boolean).join(": "), page }];
  });
}

/**
 * A piece runs to the page before the next. An index may list them in any order.
 * @param {{title: string, page: number}[]} starts
 * @param {number} pageCount
 */
function entriesOf(starts, pageCount) {
  return starts
    .toSorted((a, b) => a.page - b.page)
    .map(({ title, page }, index, sorted) => {
      const next = sorted[index + 1]?.page ?? pageCount + 1;
      return { title, first: page, last: Math.max(next - 1, page) };
    });
}
