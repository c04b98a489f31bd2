// One PDF, or pictures in order, as pages that can be drawn. A worker does all the work.

import { Problem } from "../notice.js";
import { ErrandWorker, NotLoaded } from "./errand.js";

const PATIENCE_SECONDS = 60;
const IDLE_MS = 10_000;
const LULL_MS = 1000;
const MOST_LULLS = 5; // to wait for
const NOT_LOADED =
  "Turnleaf could not load the part that shows PDFs and pictures: check your connection and try again.";
const FAILED =
  "This device could not draw that page: close other apps and try again, or use a smaller copy.";
const MIXED = "A score is one PDF or several pictures: add each PDF by itself.";

/**
 * @typedef {import("./drawing/files.js").Description} Description
 * @typedef {import("./drawing/files.js").NamedFile} NamedFile
 * @typedef {import("./drawing/canvas.js").Framing} Framing
 * @typedef {object} Urgency
 * @property {boolean} [ahead] it is not on the screen yet, and waits behind what is
 * @property {AbortSignal} [signal] drops it, unless it has begun
 */

const worker = new ErrandWorker(new URL("drawing-worker.js", import.meta.url), PATIENCE_SECONDS);
/** @type {{ahead: boolean, run: () => Promise<void>}[]} */
const queue = [];
let isWorking = false;
let holdsFile = false;
let filesNamed = 0;
let documentsOpen = 0;
let idleTimer = 0;
let lastWorked = 0;

/** @param {Blob[]} blobs */
export async function openDocument(blobs) {
  const files = blobs.map((blob) => ({ name: String(++filesNamed), blob }));
  /** @type {Description[]} */
  const descriptions = [];
  for (const file of files) descriptions.push(await ask("describe", { file }));
  const pdf = descriptions.find(({ kind }) => kind === "pdf");
  if (pdf && files.length > 1) throw new Problem(MIXED);
  return new Document(files, pdf);
}

/** Starts the worker, so that a first page comes sooner, and needs no network. */
export function prepareToDraw() {
  return ask("load", {}, { ahead: true });
}

/** Makes the first page quicker still, unless one has already been asked for. */
export async function rehearseDrawing() {
  if (!filesNamed) await ask("rehearse", {}, { ahead: true });
}

/** Resolves at a lull in drawing, so that heavy work need not compete with a page being opened. */
export async function whenDrawn() {
  for (let count = 0; count < MOST_LULLS; count++) {
    if (!isWorking && performance.now() - lastWorked >= LULL_MS) return;
    await new Promise((resolve) => setTimeout(resolve, LULL_MS));
  }
}

/** Pages count from 1. */
export class Document {
  #files;
  #isPdf;
  #isOpen = true;

  /**
   * @param {NamedFile[]} files
   * @param {Description} [pdf]
   */
  constructor(files, pdf) {
    this.#files = files;
    this.#isPdf = Boolean(pdf);
    this.pageCount = pdf?.pageCount ?? files.length;
    this.title = pdf?.title ?? "";
    this.author = pdf?.author ?? "";
    documentsOpen++;
  }

  /**
   * @param {number} page
   * @returns {Promise<import("./drawing/canvas.js").Size>} in a PDF's points, or a picture's pixels
   */
  async size(page) {
    return ask("size", this.#locate(page));
  }

  /**
   * @param {number} page
   * @param {Framing & Urgency} options
   * @returns {Promise<ImageBitmap>}
   */
  async draw(page, { width, crop, quarterTurns, ...urgency }) {
    return ask("draw", { ...this.#locate(page), framing: { width, crop, quarterTurns } }, urgency);
  }

  /** @returns {Promise<import("./drawing/files.js").Bookmark[]>} */
  async bookmarks() {
    return this.#isPdf ? ask("bookmarks", this.#locate(1)) : [];
  }

  close() {
    if (this.#isOpen) documentsOpen--;
    this.#isOpen = false;
    void work();
  }

  /** @param {number} page */
  #locate(page) {
    if (!(page >= 1 && page <= this.pageCount)) throw new RangeError(`There is no page ${page}.`);
    return this.#isPdf ? { file: this.#files[0], page } : { file: this.#files[page - 1], page: 1 };
  }
}

/**
 * @param {string} name an errand of js/printed/drawing-worker.js
 * @param {object} options
 * @param {Urgency} [urgency]
 * @returns {Promise<any>}
 */
function ask(name, options, { ahead = false, signal } = {}) {
  return new Promise((resolve, reject) => {
    const run = async () => {
      if (signal?.aborted) return reject(signal.reason);
      holdsFile = "file" in options;
      await worker.run(name, options).then(resolve, (error) => reject(inWords(error)));
    };
    queue.push({ ahead, run });
    void work();
  });
}

async function work() {
  if (isWorking) return;
  isWorking = true;
  clearTimeout(idleTimer);
  while (queue.length) {
    const urgent = queue.findIndex(({ ahead }) => !ahead);
    await queue.splice(Math.max(urgent, 0), 1)[0]?.run();
  }
  isWorking = false;
  lastWorked = performance.now();
  if (!documentsOpen && holdsFile)
    idleTimer = setTimeout(() => ask("close", {}).catch(console.warn), IDLE_MS);
}

/** @param {unknown} cause */
function inWords(cause) {
  if (cause instanceof Problem) return cause;
  console.warn(cause);
  return new Problem(cause instanceof NotLoaded ? NOT_LOADED : FAILED, { cause });
}
