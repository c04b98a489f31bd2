// A picture, as a file of one page.

import { Refusal } from "../serving.js";
import { frame, turn, turning } from "./canvas.js";
import { decode } from "./decoding.js";
import { MOST_MEGAPIXELS } from "./limits.js";
import { DAMAGED, readHeader } from "./picture-header.js";

// By EXIF orientation, from 1: the picture is mirrored if need be, and then turned.
const QUARTER_TURNS = [0, 0, 2, 2, 3, 1, 1, 3];
const MIRRORED = [2, 4, 5, 7];

export class PictureFile {
  isSpent = false;
  #header;
  #quarterTurns;
  /** @type {ImageBitmap | null} */
  #decoded = null;

  /** @param {Blob} blob */
  static async open(blob) {
    const header = await readHeader(blob);
    if (header.width * header.height > MOST_MEGAPIXELS * 1e6)
      throw new Refusal(
        `This picture has more than ${MOST_MEGAPIXELS} megapixels: save a smaller copy.`,
      );
    return new PictureFile(header);
  }

  /** @param {import("./picture-header.js").Header} header */
  constructor(header) {
    this.#header = header;
    this.#quarterTurns = QUARTER_TURNS[header.orientation - 1] ?? 0;
  }

  /** @returns {import("./files.js").Description} */
  describe() {
    return { kind: "picture", pageCount: 1, title: "", author: "" };
  }

  /** @returns {import("./files.js").Bookmark[]} */
  bookmarks() {
    return [];
  }

  size() {
    return turn(this.#header, this.#quarterTurns);
  }

  /**
   * @param {number} _page
   * @param {import("./canvas.js").Framing} framing
   */
  async draw(_page, framing) {
    this.#decoded ??= await decode(this.#header).catch(() => {
      throw new Refusal(DAMAGED);
    });
    const { width, height, orientation } = this.#header;
    const { canvas, context, transform } = frame(this.size(), framing);
    context.setTransform(transform.multiply(turning(this.#header, this.#quarterTurns)));
    if (MIRRORED.includes(orientation)) context.transform(-1, 0, 0, 1, width, 0);
    context.imageSmoothingQuality = "medium";
    context.drawImage(this.#decoded, 0, 0, width, height);
    return canvas;
  }

  close() {
    this.#decoded?.close();
  }
}
