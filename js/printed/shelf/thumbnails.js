// Small pictures of pages, drawn only as they come into sight, so a whole book takes no more memory.

import { make } from "../../dom.js";
import { blobOf } from "../../storage/printed.js";
import { openDocument } from "../document.js";

const WIDTH_PIXELS = 280;
const MOST_KEPT = 120;

/** @typedef {import("../../storage/printed.js").PrintedPage} PrintedPage */

export class Thumbnails {
  /** By file. @type {Map<string, ReturnType<typeof openDocument>>} */
  #documents = new Map();
  /** @type {WeakMap<Element, PrintedPage>} */
  #pages = new WeakMap();
  /** Those that are drawn or on their way, oldest first. @type {Map<Element, AbortController>} */
  #drawings = new Map();
  /** @type {Set<Element>} */
  #inSight = new Set();
  #observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) this.#inSight.add(target);
      else this.#inSight.delete(target);
      if (isIntersecting && !this.#drawings.has(target)) void this.#draw(target);
      if (!isIntersecting && !target.firstChild) this.#drop(target);
    }
    const spare = [...this.#drawings.keys()].filter((frame) => !this.#inSight.has(frame));
    for (const frame of spare.slice(0, -MOST_KEPT)) this.#drop(frame);
  });

  /** An empty one, for `show`. */
  frame() {
    const frame = make("span", { className: "thumbnail" });
    this.#observer.observe(frame);
    return frame;
  }

  /**
   * @param {HTMLElement} frame
   * @param {PrintedPage} page
   */
  show(frame, page) {
    const shown = this.#pages.get(frame);
    this.#pages.set(frame, page);
    frame.style.setProperty("--turns", String(page.turns ?? 0));
    if (shown?.file === page.file && shown.page === page.page) return;
    this.#drop(frame);
    if (this.#inSight.has(frame)) void this.#draw(frame);
  }

  close() {
    this.#observer.disconnect();
    for (const frame of this.#drawings.keys()) this.#drop(frame);
    for (const opening of this.#documents.values())
      opening.then((opened) => opened.close()).catch(() => {}); // its thumbnail has said so
  }

  /** @param {Element} frame */
  async #draw(frame) {
    const page = this.#pages.get(frame);
    if (!page) return;
    const drawing = new AbortController();
    const { signal } = drawing;
    this.#drawings.set(frame, drawing);
    try {
      const opened = await this.#open(page.file);
      const bitmap = await opened.draw(page.page, { width: WIDTH_PIXELS, ahead: true, signal });
      const canvas = make("canvas", { width: bitmap.width, height: bitmap.height });
      canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
      if (!signal.aborted) frame.replaceChildren(canvas);
    } catch (error) {
      if (signal.aborted) return;
      console.warn(error);
      frame.replaceChildren("Cannot be shown");
    }
  }

  /** @param {Element} frame */
  #drop(frame) {
    this.#drawings.get(frame)?.abort();
    this.#drawings.delete(frame);
    frame.replaceChildren();
  }

  /** @param {string} file */
  #open(file) {
    const opening = this.#documents.get(file) ?? blobOf(file).then((blob) => openDocument([blob]));
    this.#documents.set(file, opening);
    return opening;
  }
}
