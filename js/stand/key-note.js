// Says under the title that the playing sounds higher or lower than the score.

import { byId } from "../dom.js";

/** @param {string} words Python's, or none */
export function sayKey(words) {
  const note = byId("key-note", HTMLElement);
  if (note.textContent !== words) note.textContent = words;
}
