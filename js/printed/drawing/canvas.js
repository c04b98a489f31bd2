// The canvas that a page, or a part of one, is drawn on.

import { MOST_BITMAP_PIXELS } from "./limits.js";

const LONGEST_SIDE_PIXELS = 16_000;

/**
 * @typedef {{width: number, height: number}} Size
 * @typedef {object} Framing
 * @property {number} width in pixels, of the crop if there is one
 * @property {number} [quarterTurns] clockwise
 * @property {readonly number[]} [crop] left, top, right and bottom, in shares of the turned width
 */

/**
 * It is kept off the graphics processor, which the screen needs.
 * @param {number} width
 * @param {number} height
 */
export function newCanvas(width, height) {
  const canvas = new OffscreenCanvas(width, height);
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error(`There is no room for a canvas of ${width} x ${height}.`);
  return { canvas, context };
}

/**
 * White paper, and the transform that puts a page of this size on it.
 * @param {Size} size
 * @param {Framing} framing
 */
export function frame(size, { width, quarterTurns = 0, crop }) {
  const turned = turn(size, quarterTurns);
  const [left = 0, top = 0, right = turned.width, bottom = turned.height] = (crop ?? []).map(
    (share) => share * turned.width,
  );
  const [across, down] = [right - left, bottom - top];
  const scale = Math.min(
    width / across,
    Math.sqrt(MOST_BITMAP_PIXELS / (across * down)),
    LONGEST_SIDE_PIXELS / Math.max(across, down),
  );
  const pixels = (/** @type {number} */ length) => Math.max(1, Math.round(length * scale));
  const { canvas, context } = newCanvas(pixels(across), pixels(down));
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  const transform = new DOMMatrix()
    .scale(canvas.width / across, canvas.height / down)
    .translate(-left, -top)
    .multiply(turning(size, quarterTurns));
  return { canvas, context, transform };
}

/**
 * @param {Size} size
 * @param {number} quarterTurns
 * @returns {Size}
 */
export function turn({ width, height }, quarterTurns) {
  return quarterTurns % 2 ? { width: height, height: width } : { width, height };
}

/**
 * From a place on a page of this size to that place once the page is turned clockwise.
 * @param {Size} size
 * @param {number} quarterTurns
 */
export function turning(size, quarterTurns) {
  const turned = turn(size, quarterTurns);
  return new DOMMatrix()
    .translate(turned.width / 2, turned.height / 2)
    .rotate(90 * quarterTurns)
    .translate(-size.width / 2, -size.height / 2);
}

/**
 * Brightness as in ITU-R BT.601, which the command line uses too.
 * @param {number} pixel a canvas's four bytes
 */
export function luma(pixel) {
  return (77 * (pixel & 255) + 150 * ((pixel >> 8) & 255) + 29 * ((pixel >> 16) & 255) + 128) >> 8;
}
