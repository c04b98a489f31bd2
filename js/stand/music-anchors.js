// Ties marks to an engraved score's bars and notes.

import { STAFF_SPACE } from "../lines/line.js";
import * as library from "../storage/library.js";
import { drawnBarAt, fromMusic, staffAt, toMusic } from "./anchors.js";

const RIGID_WIDTH = 7 * STAFF_SPACE; // a wider stroke, such as a slur, stretches with the music

/**
 * @param {string} score
 * @param {import("../storage/pieces.js").Piece} piece
 * @param {import("../views/sheet.js").Sheet} sheet
 * @returns {import("./marks.js").Anchors}
 */
export function musicAnchors(score, piece, sheet) {
  return {
    store: "marks",
    load: () => library.all("marks", score),
    has: (/** @type {library.Mark} */ mark) => mark.score === score,
    sizeOf: () => 1,
    place(/** @type {library.Mark} */ { points, staff }, line) {
      /** @type {{x: number, y: number}[][]} */
      const runs = [[]];
      for (const point of points) {
        const spot = fromMusic(piece, line, staff, point);
        if (spot) runs.at(-1)?.push(spot);
        else if (runs.at(-1)?.length) runs.push([]);
      }
      return runs.filter((run) => run.length);
    },
    tie(kind, first, spots) {
      const { line } = first.box;
      const staff = staffAt(drawnBarAt(line, first.x), first.y);
      if (kind === "pencil") {
        const xs = spots.map(({ x }) => x);
        const [left, right] = [Math.min(...xs), Math.max(...xs)];
        const middle = right - left < RIGID_WIDTH ? (left + right) / 2 : undefined;
        // In the endless line, each bar is a line of its own.
        const isEndless = sheet.arrangement?.frame.view === "line";
        const bars = isEndless ? sheet.drawn.flatMap(({ box }) => box.line.bars) : line.bars;
        const whole = { ...line, bars: bars.toSorted((a, b) => a.bar - b.bar) };
        const points = spots.map((spot) => toMusic(piece, whole, staff, spot, middle));
        return { score, staff, points };
      }
      const tied = toMusic(piece, line, staff, first, first.x);
      /** @type {library.Point} */
      const overNote = [tied[0], tied[1], 0.6, tied[3]];
      const isNear =
        Math.abs((fromMusic(piece, line, staff, overNote)?.x ?? 0) - first.x) < 2 * STAFF_SPACE;
      return { score, staff, points: [kind === "fingering" && isNear ? overNote : tied] };
    },
  };
}
