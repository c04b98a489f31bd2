// Keeps the cursor at its place across the endless line.

import { xOf } from "./anchors.js";

// How far across the screen it is held, however fast the playing.
const CURSOR_ACROSS = { least: 0.05, usual: 0.22, most: 0.6 };

/**
 * @param {import("../views/sheet.js").Sheet} sheet
 * @param {import("../storage/pieces.js").Piece} piece
 * @param {number} bar
 * @param {number} offset
 */
export function glideTo(sheet, piece, bar, offset) {
  const { arrangement } = sheet;
  const box = arrangement?.box(arrangement.lineOf(bar));
  const drawn = box?.line.bars.find((each) => each.bar === bar);
  if (!arrangement || !box || !drawn) return;
  const x = box.x + (xOf(piece, drawn, offset) - box.line.left) * box.scale;
  const { extent, pinned } = arrangement;
  const least = pinned + CURSOR_ACROSS.least * extent;
  const usual = Math.max(CURSOR_ACROSS.usual * extent, least + CURSOR_ACROSS.least * extent);
  sheet.keepUp(x - usual, CURSOR_ACROSS.most * extent - usual, usual - least);
}
