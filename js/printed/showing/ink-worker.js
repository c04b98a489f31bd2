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
const [RED_AND_BLUE, GREEN] = [0xff00ff, 0xff00];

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
  const { pixels } = paper;
  const { width, height, data } = paper.image;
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
  const flat = new ImageData(width, height);
  const pitch = (rect[2] - rect[0]) / width;
  const { left, step } = mesh ?? { left: 0, step: 1 };
  // Between two of the mesh's columns, a row of the flat page is a straight run on the real one.
  const dotAt = (/** @type {number} */ column) => (left + column * step - rect[0]) / pitch - 0.5;
  for (let line = 0; line < height; line++) {
    const level = rect[1] + (line + 0.5) * pitch;
    const row = mesh ? rowAt(mesh, level) : [0, 1].map((x) => ({ x, y: level }));
    for (let column = 0, dot = 0; dot < width; column++) {
      const isLast = column === row.length - 2;
      const end = isLast ? width : Math.min(Math.ceil(dotAt(column + 1)), width);
      if (end <= dot) continue;
      const [from, to] = [at(row, column), at(row, column + 1)];
      const dx = ((to.x - from.x) * dots * pitch) / step;
      const dy = ((to.y - from.y) * dots * pitch) / step;
      const x = (from.x - crop[0]) * dots - 0.5 + (dot - dotAt(column)) * dx;
      const y = (from.y - crop[1]) * dots - 0.5 + (dot - dotAt(column)) * dy;
      copyRun(paper, flat.data, 4 * (line * width + dot), end - dot, { x, y, dx, dy }, ink);
      dot = end;
    }
  }
  return flat;
}

/**
 * @param {Paper} paper
 * @param {Uint8ClampedArray} target
 * @param {number} index of the first pixel's red
 * @param {number} count of pixels
 * @param {{x: number, y: number, dx: number, dy: number}} run in the paper's pixels
 * @param {number[]} ink
 */
function copyRun(paper, target, index, count, { x, y, dx, dy }, ink) {
  const { pixels } = paper;
  const { width, height } = paper.image;
  for (const end = index + 4 * count; index < end; index += 4, x += dx, y += dy) {
    if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) continue;
    const corner = (y | 0) * width + (x | 0);
    const a = pixels[corner] ?? 0;
    const b = pixels[corner + 1] ?? 0;
    const c = pixels[corner + width] ?? 0;
    const d = pixels[corner + width + 1] ?? 0;
    if ((a & b & c & d) === WHITE) continue;
    const rightward = (256 * (x - (x | 0))) | 0;
    const pixel = mixed(mixed(a, b, rightward), mixed(c, d, rightward), (256 * (y - (y | 0))) | 0);
    target[index] = pixel & 255;
    target[index + 1] = (pixel >> 8) & 255;
    target[index + 2] = (pixel >> 16) & 255;
    paper.lift(target, index, x, y, ink);
  }
}

/**
 * Red and blue are far enough apart in a pixel to be mixed at once.
 * @param {number} from a pixel's four bytes
 * @param {number} to
 * @param {number} share of the way, out of 256
 */
function mixed(from, to, share) {
  const rest = 256 - share;
  const outer = Math.imul(from & RED_AND_BLUE, rest) + Math.imul(to & RED_AND_BLUE, share);
  const green = (from & GREEN) * rest + (to & GREEN) * share;
  return ((outer >>> 8) & RED_AND_BLUE) | ((green >>> 8) & GREEN);
}
