// No message covers notes: while one shows under the score, the music shrinks to make room.
// It is not set afresh, so every bar stays on its screen.

import { byId } from "../dom.js";

/**
 * For the strip above a jump's line.
 * @param {import("../storage/pieces.js").Piece} piece
 * @param {import("../python.js").Scene} scene
 */
export function captionOf(piece, { next_bar: next, skip_bar: skip, insert }) {
  const name = (/** @type {number} */ bar) => piece.bars[bar - 1]?.label || bar;
  if (!insert) return "";
  if (!skip) return next ? `Next: bar ${name(next)}` : "";
  return next && insert.other_line
    ? `Next: bar ${name(next)} or ${name(skip)}`
    : `No repeat: bar ${name(skip)}`;
}

export function keepMessagesOffTheMusic() {
  const score = byId("score", HTMLElement);
  const messages = [byId("warning", HTMLElement), byId("notice", HTMLElement)];
  const observer = new ResizeObserver(() => {
    const { offsetTop: top, offsetHeight: height } = score;
    const tops = messages.map((message) =>
      message.offsetHeight ? message.getBoundingClientRect().top : Infinity,
    );
    const share = (Math.min(...tops) - top) / height;
    score.style.scale = share < 1 ? String(share) : "";
  });
  for (const element of [score, ...messages]) observer.observe(element);
}
