// A PDF, read from its Blob a range at a time.

import { Lacking, Refusal } from "../serving.js";
import { frame } from "./canvas.js";
import { MOST_PAGES } from "./limits.js";
import { carryOnAtOnce, faults, loadPdfjs, OPTIONS } from "./pdfjs.js";

const RANGE_BYTES = 16_384; // finding the bookmarks may read one for each page
// pdf.js keeps every range, font and shared image, so the file is opened afresh after this much.
const SPENT_BYTES = 24e6;
const SPENT_PAGES = 40;
const MOST_BOOKMARKS = 5000;
const DAMAGED = "This PDF is damaged or incomplete: download it or copy it again.";
const DAMAGED_PAGE = "This page of the PDF is damaged: download the PDF or copy it again.";
const LOCKED = "This PDF is locked with a password: save a copy without one, and add that.";
const PROTECTED = "This PDF is locked to its seller's own app: ask the seller for an ordinary PDF.";
const NO_ROOM = "This PDF is too large for this device's memory: split it into smaller ones.";

export class PdfFile {
  #task;
  /** Rejects if the Blob cannot be read, which pdf.js has no way to hear. @type {Promise<never>} */
  #unreadable;
  #bytesRead = 0;
  #bytesToBegin = Infinity;
  #pagesDrawn = 0;
  /** Its images stay decoded. @type {import("pdfjs-dist").PDFPageProxy | null} */
  #lastDrawn = null;

  /** @param {Blob} blob */
  static async open(blob) {
    const file = new PdfFile(await loadPdfjs(), blob);
    try {
      const { numPages } = await file.#attempt(DAMAGED, async (pdf) => pdf);
      if (!numPages) throw new Refusal("This PDF has no pages.");
      if (numPages > MOST_PAGES) {
        const most = MOST_PAGES.toLocaleString("en");
        throw new Refusal(`This PDF has more than ${most} pages: split it into smaller ones.`);
      }
      return file;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /**
   * @param {import("./pdfjs.js").Pdfjs} pdfjs
   * @param {Blob} blob
   */
  constructor(pdfjs, blob) {
    const range = new pdfjs.PDFDataRangeTransport(blob.size, null);
    let isAborted = false;
    range.abort = () => {
      isAborted = true;
    };
    this.#unreadable = new Promise((_, reject) => {
      range.requestDataRange = async (begin, end) => {
        this.#bytesRead += end - begin;
        const bytes = await blob.slice(begin, end).arrayBuffer().catch(reject);
        if (bytes && !isAborted) range.onDataRange(begin, new Uint8Array(bytes));
      };
    });
    const byRanges = { disableAutoFetch: true, disableStream: true, rangeChunkSize: RANGE_BYTES };
    this.#task = pdfjs.getDocument({ ...OPTIONS, ...byRanges, range });
  }

  get isSpent() {
    return this.#bytesRead - this.#bytesToBegin > SPENT_BYTES || this.#pagesDrawn > SPENT_PAGES;
  }

  /** @returns {Promise<import("./files.js").Description>} */
  describe() {
    return this.#attempt(DAMAGED, async (pdf) => {
      /** @type {any} */
      const { info, metadata } = await pdf.getMetadata().catch(() => ({}));
      const title = words(info?.Title) || words(metadata?.get("dc:title"));
      const author = words(info?.Author) || words(metadata?.get("dc:creator"));
      return { kind: "pdf", pageCount: pdf.numPages, title, author };
    });
  }

  bookmarks() {
    return this.#attempt(DAMAGED, async (pdf) => {
      /** @type {import("./files.js").Bookmark[]} */
      const found = [];
      const gather = async (/** @type {any[]} */ entries, /** @type {number} */ depth) => {
        for (const { title, dest, items } of entries) {
          if (found.length >= MOST_BOOKMARKS) return;
          const page = await pageOf(pdf, dest).catch(() => 0);
          if (page >= 1 && page <= pdf.numPages) found.push({ title: words(title), page, depth });
          await gather(items, depth + 1);
        }
      };
      await gather((await pdf.getOutline().catch(() => null)) ?? [], 0);
      return found;
    });
  }

  /** @param {number} number */
  size(number) {
    return this.#attempt(DAMAGED_PAGE, async (pdf) => {
      const { width, height } = (await pdf.getPage(number)).getViewport({ scale: 1 });
      return { width, height };
    });
  }

  /**
   * @param {number} number
   * @param {import("./canvas.js").Framing} framing
   */
  async draw(number, framing) {
    const page = await this.#attempt(DAMAGED_PAGE, (pdf) => pdf.getPage(number));
    if (page !== this.#lastDrawn) {
      this.#lastDrawn?.cleanup();
      this.#lastDrawn = page;
      this.#pagesDrawn++;
      faults.length = 0;
    }
    const viewport = page.getViewport({ scale: 1 });
    const { canvas, context, transform: t } = frame(viewport, framing);
    const transform = [t.a, t.b, t.c, t.d, t.e, t.f];
    const drawing = page.render({ canvas: /** @type {any} */ (canvas), viewport, transform });
    drawing.onContinue = carryOnAtOnce;
    await this.#attempt(DAMAGED_PAGE, () => drawing.promise);
    this.#bytesToBegin = Math.min(this.#bytesToBegin, this.#bytesRead);
    const lacking = faults.find((fault) => fault instanceof Lacking);
    if (lacking) throw lacking;
    // A page that has lost only an ornament is still worth showing.
    if (faults.length && isBlank(context)) throw refusal(faults[0], DAMAGED_PAGE);
    return canvas;
  }

  close() {
    return this.#task.destroy();
  }

  /**
   * @template T
   * @param {string} sentence for a failure with no plainer cause
   * @param {(pdf: import("pdfjs-dist").PDFDocumentProxy) => Promise<T>} work
   */
  #attempt(sentence, work) {
    const working = this.#task.promise.then(work).catch((error) => {
      throw refusal(error, sentence);
    });
    return Promise.race([working, this.#unreadable]);
  }
}

/**
 * @param {any} error
 * @param {string} sentence
 */
function refusal(error, sentence) {
  if (error instanceof Refusal) return error;
  if (error?.name === "PasswordException") return new Refusal(LOCKED);
  if (/encryption|crypto/i.test(error?.message)) return new Refusal(PROTECTED);
  return new Refusal(/allocation failed|out of memory/i.test(error?.message) ? NO_ROOM : sentence);
}

/**
 * @param {import("pdfjs-dist").PDFDocumentProxy} pdf
 * @param {string | any[]} destination
 */
async function pageOf(pdf, destination) {
  const named = typeof destination === "string";
  const [target] = (named ? await pdf.getDestination(destination) : destination) ?? [];
  return 1 + (Number.isInteger(target) ? target : await pdf.getPageIndex(target));
}

/** @param {unknown} value text, or a list of names */
function words(value) {
  const texts = [value].flat().filter((each) => typeof each === "string");
  return texts
    .join(", ")
    .replace(/[\p{Cc}\s]+/gu, " ")
    .trim();
}

/** @param {OffscreenCanvasRenderingContext2D} context */
function isBlank(context) {
  const { width, height } = context.canvas;
  return context.getImageData(0, 0, width, height).data.every((value) => value === 255);
}
