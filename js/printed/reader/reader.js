// Has one page read by the worker. Whatever that page does to the worker, it gets a reading.

import { fetchGroup, forget, isServedOffline } from "../../downloads.js";
import { Problem } from "../../notice.js";
import { whenDrawn } from "../document.js";
import { ErrandWorker, NotLoaded } from "../errand.js";

const PATIENCE_SECONDS = 180;
const TRIES = 2; // the first may have failed for want of memory
// A worker that runs out of memory can take the tab with it. This outlives them both.
const UNDER_WAY = "turnleaf.page-being-read";
const NO_LINES = { quarter_turns: 0, height: Math.SQRT2, lines: [], inked: [0, 0, 1, Math.SQRT2] };

const worker = new ErrandWorker(new URL("worker.js", import.meta.url), PATIENCE_SECONDS);

// Being closed, or put aside and then ended by the system, is no fault of the page being read.
addEventListener("pagehide", () => noteUnderWay(null));
document.addEventListener("visibilitychange", () => noteUnderWay(null));

/**
 * It rejects only if the reader could not be started.
 * @param {import("./kept.js").PageRef} ref
 * @param {Blob} blob the file's
 * @returns {Promise<Omit<import("./kept.js").Reading, "reader">>}
 */
export async function readPage({ file, page }, blob) {
  const name = `${file} ${page}`;
  try {
    for (let tried = triesCutShort(name); tried < TRIES; tried++) {
      if (!worker.isRunning) await start();
      if (!document.hidden) noteUnderWay({ name, tries: tried + 1 });
      try {
        return {
          ...(await worker.run("read", { file: { name: file, blob }, page })),
          failed: false,
        };
      } catch (error) {
        if (error instanceof NotLoaded) throw error;
        console.warn(error);
        if (error instanceof Problem) break;
      }
    }
  } finally {
    noteUnderWay(null);
  }
  return { text: JSON.stringify(NO_LINES), page: NO_LINES, failed: true };
}

export function endReader() {
  worker.end();
}

async function start() {
  await whenDrawn();
  /** @type {string[]} */
  const urls = [];
  try {
    if (!isServedOffline())
      urls.push(...(await Promise.all([fetchGroup("printed"), fetchGroup("reading")])).flat());
    await worker.run("load");
  } catch (cause) {
    if (!(cause instanceof NotLoaded)) forget(urls);
    throw cause;
  }
}

/** @param {string} name @returns {number} */
function triesCutShort(name) {
  try {
    const noted = JSON.parse(localStorage[UNDER_WAY]);
    return noted.name === name ? noted.tries : 0;
  } catch {
    return 0;
  }
}

/** @param {{name: string, tries: number} | null} attempt */
function noteUnderWay(attempt) {
  try {
    if (attempt) localStorage[UNDER_WAY] = JSON.stringify(attempt);
    else localStorage.removeItem(UNDER_WAY);
  } catch {} // reading is as good without it
}
