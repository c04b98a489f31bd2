// Makes pictures of pages fit for the stand: flat, and with clear paper. pictures.js is the other end.

import { serve } from "../serving.js";
import { at, rowAt } from "./flattening.js";
import { Paper } from "./whitening.js";

/**
 * @typedef {import("./flattening.js").Rect} Rect
 *
 * @typedef {object} Inking
 * @property {ImageBitmap} bitmap
 * @property {Rect} crop of the real page, that it shows
 * @property {Rect} rect of the flat page, that is wanted
 * @property {number} width in pixels
 * @property {number} height
 * @property {number} times as large as that, it is worked on
 * @property {import("./flattening.js").Mesh | null} mesh
 * @property {number} block see `Paper`; as a share of the page's width
 * @property {number[]} ink
 */

const WHITE = -1; // a pixel's four bytes. Most of a clean page is this, and needs no work

serve({
  load() {},

  /** @param {{bitmap: ImageBitmap, block: number}} page with `block` in pixels */
  measure({ bitmap, block }) {
    const paper = new Paper(pixelsOf(bitmap), block);
    const isPicture = !paper.isMostlyBare;
    return { isPicture, isSoiled: !paper.isClean, inked: isPicture ? null : paper.inked() };
  },

  /** @param {Inking} inking */
  ink(inking) {
    const { bitmap, crop, rect, block, times, mesh, ink } = inking;
    const [width, height] = [times * inking.width, times * inking.height];
    const dots = bitmap.width / (crop[2] - crop[0]);
    const paper = new Paper(pixelsOf(bitmap), block * dots);
    /** @type {ImageBitmapOptions} */
    const size = { resizeWidth: inking.width, resizeHeight: inking.height };
    if (mesh || Math.abs(dots * (rect[2] - rect[0]) - width) >= 1)
      return createImageBitmap(resampled(paper, dots, { ...inking, width, height }), size);
    const [left, top] = [(rect[0] - crop[0]) * dots, (rect[1] - crop[1]) * dots];
    const page = lifted(paper, ink);
    return createImageBitmap(page, Math.round(left), Math.round(top), width, height, size);
  },
});

/** @param {ImageBitmap} bitmap */
function pixelsOf(bitmap) {
  const { width, height } = bitmap;
  const canvas = new OffscreenCanvas(width, height);
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("There is no memory for a canvas.");
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  const image = context.getImageData(0, 0, width, height);
  canvas.width = 0;
  return image;
}

/**
 * @param {Paper} paper
 * @param {number[]} ink
 */
function lifted(paper, ink) {
  const { width, height, data } = paper.image;
  const pixels = new Int32Array(data.buffer);
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      if (pixels[pixel] === WHITE) pixels[pixel] = 0;
      else paper.lift(data, 4 * pixel, x, y, ink);
    }
  }
  return paper.image;
}

/**
 * @param {Paper} paper
 * @param {number} dots of its picture, across the whole page
 * @param {Inking} inking
 */
function resampled(paper, dots, { crop, rect, width, height, mesh, ink }) {
  const { data: source, width: across, height: down } = paper.image;
  const pixels = new Int32Array(source.buffer);
  const isWhite = (/** @type {number} */ pixel) =>
    pixels[pixel] === WHITE && pixels[pixel + 1] === WHITE;
  const flat = new ImageData(width, height);
  const { data } = flat;
  const pitch = (rect[2] - rect[0]) / width;
  const { left, step } = mesh ?? { left: 0, step: 1 };
  for (let line = 0, index = 0; line < height; line++) {
    const level = rect[1] + (line + 0.5) * pitch;
    const row = mesh ? rowAt(mesh, level) : [0, 1].map((x) => ({ x, y: level }));
    for (let dot = 0; dot < width; dot++, index += 4) {
      const place = (rect[0] + (dot + 0.5) * pitch - left) / step;
      const column = Math.min(Math.max(Math.floor(place), 0), row.length - 2);
      const from = at(row, column);
      const to = at(row, column + 1);
      const share = place - column;
      const x = (from.x + (to.x - from.x) * share - crop[0]) * dots - 0.5;
      const y = (from.y + (to.y - from.y) * share - crop[1]) * dots - 0.5;
      if (!(x >= 0 && y >= 0 && x < across - 1 && y < down - 1)) continue;
      const pixel = (y | 0) * across + (x | 0);
      if (isWhite(pixel) && isWhite(pixel + across)) continue;
      const corner = 4 * pixel;
      const rightward = x - (x | 0);
      const downward = y - (y | 0);
      for (let channel = 0; channel < 3; channel++) {
        const upper = between(source, corner + channel, rightward);
        const lower = between(source, corner + 4 * across + channel, rightward);
        data[index + channel] = upper + (lower - upper) * downward;
      }
      paper.lift(data, index, x, y, ink);
    }
  }
  return flat;
}

/**
 * @param {Uint8ClampedArray} pixels
 * @param {number} index
 * @param {number} share of the way to the next pixel
 */
function between(pixels, index, share) {
  const here = pixels[index] ?? 0;
  return here + ((pixels[index + 4] ?? 0) - here) * share;
}
