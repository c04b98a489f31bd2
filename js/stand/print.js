// The stand's way in to js/printed, which is not loaded until a printed score needs it.

import { Problem } from "../notice.js";
import { onPrint } from "../print-loader.js";
import * as library from "../storage/library.js";
import { isPrinted } from "../storage/printed.js";

const NOT_LOADED =
  "Turnleaf could not load the part that shows PDFs and pictures: check your connection and reload the page.";

/**
 * @param {import("../python.js").Python} python
 * @param {import("./stand.js").Stand} stand
 * @param {library.Score} score
 * @returns {Promise<import("../printed/showing/open-print.js").OpenPrint | null>} null if engraved
 */
export async function printOf(python, stand, score) {
  if (!isPrinted(score)) return null;
  const { openPrint } = await import("../printed/showing/open-print.js").catch((cause) => {
    throw new Problem(NOT_LOADED, { cause });
  });
  return openPrint(python, stand, score);
}

/**
 * @param {import("../python.js").Python} python
 * @param {import("./stand.js").Stand} stand
 * @param {import("../input/listener.js").Listener} listener
 */
export function watchPrint(python, stand, listener) {
  listener.whenOpen = async () => {
    await stand.print?.whenOpen();
    if ([undefined, "listen_to_keys"].includes(listener.source?.use)) stand.print?.mentionSilence();
  };
  library.watch((stores) => {
    if (stores.includes("corrections") || stores.includes("lessons")) stand.print?.noteChange();
  });
  // So that a score opens at once and without Python, even for the first time.
  onPrint(async (reading) => {
    const [{ assembleOnce }] = await Promise.all([
      import("../printed/assembly.js"),
      import("../printed/showing/open-print.js"),
    ]);
    reading.whenScoreRead((score) => score.id !== stand.score?.id && assembleOnce(python, score));
  });
}
