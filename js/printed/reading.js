// Reads the library's printed pages in the background, those nearest to the musician first.

import { describeRuntime } from "../downloads.js";
import * as library from "../storage/library.js";
import { blobOf, isPrinted, printedPages } from "../storage/printed.js";
import { cannot } from "../support.js";
import { keepReading, lookAgain, readersOf, recallReading } from "./reader/kept.js";
import { endReader, readPage } from "./reader/reader.js";

// While listening, only so many pages are read, so that the follower has the device to itself.
const NEEDED_AHEAD = 3;
const NEEDED_BEHIND = 1;
const POLL_MS = 1000;
const IDLE_MS = 10_000;
const RETRY_MS = 60_000;
const NOT_STARTED =
  "Turnleaf could not start the part that reads printed music: check your connection, and close other tabs.";

/**
 * @typedef {import("./reader/kept.js").PageRef} PageRef
 * @typedef {import("./reader/kept.js").Reading} Reading
 * @typedef {(score: library.Score) => unknown} ScoreWatcher
 */

/** @type {Set<(ref: PageRef, reading: Reading) => void>} */
const pageWatchers = new Set();
/** @type {Set<(sentence: string) => void>} */
const problemWatchers = new Set();
/** Each with what it has been told: by score, of which pages. @type {Map<ScoreWatcher, Map<string, string>>} */
const scoreWatchers = new Map();
/** @type {Set<string>} */
const goneFiles = new Set();
const otherTabs = new BroadcastChannel("turnleaf-pages-read");
/** @type {{pages: PageRef[], index: number}} */
let sight = { pages: [], index: 0 };
/** The latest opened first; null when the library has changed. @type {Promise<library.Score[]> | null} */
let scores = null;
/** @type {{reader: string} | undefined} */
let runtime;
let problem = cannot.python;
let isListening = () => false;
let hasNews = false;
let endWait = () => {};

library.watch((stores) => {
  if (stores.includes("files")) {
    lookAgain();
    goneFiles.clear();
  }
  if (!stores.includes("scores")) return;
  scores = null;
  if (!problem) wake();
});
otherTabs.onmessage = async ({ data: ref }) => {
  lookAgain(ref.file);
  const reading = await recallReading(ref);
  if (reading) tell(ref, reading);
};
addEventListener("online", wake);

/** @param {() => boolean} listening */
export function start(listening) {
  isListening = listening;
  if (!cannot.python) void work();
}

/**
 * @param {PageRef[]} pages
 * @returns {Promise<(Reading | null)[]>} null for a page that no reader has read yet
 */
export async function readingsOf(pages) {
  const readings = await Promise.all(pages.map(recallReading));
  if (readings.includes(null) && !problem) wake();
  return readings;
}

/** @param {PageRef[]} pages */
export async function progressOf(pages) {
  const readers = await readersFor(pages);
  return { read: readers.filter(Boolean).length, total: pages.length, problem };
}

/**
 * @param {PageRef[]} pages the open score's, or none
 * @param {number} index of the one in sight
 */
export function lookAt(pages, index) {
  const isAnother = !sight.pages.length;
  sight = { pages, index };
  if (isAnother || !problem) wake();
}

/** @param {(ref: PageRef, reading: Reading) => void} watcher is told of pages read in any tab */
export function watch(watcher) {
  pageWatchers.add(watcher);
  return () => void pageWatchers.delete(watcher);
}

/** @param {(sentence: string) => void} watcher is told why reading has stopped, or "" */
export function watchProblem(watcher) {
  problemWatchers.add(watcher);
  return () => void problemWatchers.delete(watcher);
}

/**
 * @param {ScoreWatcher} watcher is told of each score whose pages are, or come to be, all read. It
 * is awaited, and is not called while listening.
 */
export function whenScoreRead(watcher) {
  scoreWatchers.set(watcher, new Map());
  wake();
  return () => void scoreWatchers.delete(watcher);
}

async function work() {
  for (;;) {
    hasNews = false;
    try {
      await step();
    } catch (error) {
      console.warn(error);
      endReader();
      become(NOT_STARTED);
      hasNews = false;
      await waitForNews(RETRY_MS);
    }
  }
}

async function step() {
  runtime ??= await describeRuntime();
  const { reader } = runtime;
  const inSight = await unread(nearestFirst(isListening()));
  if (inSight) return read(inSight, reader);
  if (isListening()) {
    if (!(await unread(sight.pages))) endReader();
    return waitForNews(POLL_MS);
  }
  await tellOfScores(reader);
  const all = [...nearestFirst(false), ...(await printedScores()).flatMap(printedPages)];
  const next = (await unread(all)) ?? (await unread(all, reader));
  if (next) return hasNews || isListening() ? undefined : read(next, reader);
  become("");
  const ending = setTimeout(endReader, IDLE_MS);
  await waitForNews();
  clearTimeout(ending);
}

/** @param {boolean} neededOnly */
function nearestFirst(neededOnly) {
  const distances = sight.pages.map((ref, at) => {
    const ahead = at - sight.index;
    return { ref, distance: ahead < 0 ? -ahead / NEEDED_BEHIND : ahead / NEEDED_AHEAD };
  });
  return distances
    .filter(({ distance }) => distance <= 1 || !neededOnly)
    .sort((a, b) => a.distance - b.distance)
    .map(({ ref }) => ref);
}

/**
 * The first that has not been read.
 * @param {PageRef[]} pages
 * @param {string} [reader] by this one; by default, by any
 */
async function unread(pages, reader) {
  const readers = await readersFor(pages);
  const isUnread = (/** @type {number} */ at) => (reader ? readers[at] !== reader : !readers[at]);
  return pages.find(({ file }, at) => isUnread(at) && !goneFiles.has(file));
}

/** @param {PageRef[]} pages */
async function readersFor(pages) {
  const byFile = new Map();
  for (const { file } of pages) if (!byFile.has(file)) byFile.set(file, await readersOf(file));
  return pages.map(({ file, page }) => byFile.get(file).get(page));
}

/**
 * @param {PageRef} ref
 * @param {string} reader
 */
async function read({ file, page }, reader) {
  const ref = { file, page };
  const readOnce = async () => {
    lookAgain(file);
    const older = await recallReading(ref);
    const blob = older?.reader !== reader && (await blobIfThere(file));
    if (!blob) return;
    const made = await readPage(ref, blob);
    const reading = { ...((made.failed && older) || made), reader };
    if (!(await blobIfThere(file))) return;
    await keepReading(ref, reading);
    become("");
    tell(ref, reading);
    otherTabs.postMessage(ref);
  };
  // Two tabs then take turns, and neither reads what the other has.
  await (navigator.locks?.request(`turnleaf ${file} ${page}`, readOnce) ?? readOnce());
}

/** @param {string} file */
function blobIfThere(file) {
  return blobOf(file).catch(() => void goneFiles.add(file));
}

/** @param {string} reader */
async function tellOfScores(reader) {
  for (const score of await printedScores()) {
    const readers = await readersFor(printedPages(score));
    if (!readers.every(Boolean)) continue;
    const state = JSON.stringify([score.pages, readers.every((each) => each === reader)]);
    for (const [watcher, told] of scoreWatchers) {
      if (told.get(score.id) === state || isListening()) continue;
      told.set(score.id, state);
      await Promise.resolve(score).then(watcher).catch(console.warn);
    }
  }
}

function printedScores() {
  const latest = (/** @type {library.Score} */ score) => Math.max(score.opened, score.added);
  scores ??= library
    .all("scores")
    .then((all) => all.filter((score) => isPrinted(score) && !score.deleted))
    .then((printed) => printed.sort((a, b) => latest(b) - latest(a)));
  return scores;
}

/**
 * @param {PageRef} ref
 * @param {Reading} reading
 */
function tell(ref, reading) {
  for (const watcher of pageWatchers) queueMicrotask(() => watcher(ref, reading));
}

/** @param {string} sentence */
function become(sentence) {
  if (sentence === problem) return;
  problem = sentence;
  for (const watcher of problemWatchers) queueMicrotask(() => watcher(sentence));
}

function wake() {
  hasNews = true;
  endWait();
}

/** @param {number} [mostMs] */
async function waitForNews(mostMs) {
  if (hasNews) return;
  let timer = 0;
  await new Promise((resolve) => {
    endWait = () => resolve(null);
    if (mostMs) timer = setTimeout(endWait, mostMs);
  });
  clearTimeout(timer);
}
