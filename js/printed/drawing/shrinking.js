// Rows of samples -> a bitmap of bounded size. Each pixel is the mean of a square of samples, and
// the whole picture is never held at four bytes to a sample.

import { newCanvas } from "./canvas.js";
import { MOST_BITMAP_PIXELS } from "./limits.js";

const BAND_ROWS = 64;
const OPAQUE = 255 << 24;

/**
 * @typedef {import("./canvas.js").Size} Size
 * @typedef {Uint8Array | Uint8ClampedArray} Bytes
 */

/**
 * @param {Bytes} bytes a bit to a sample. Each row begins a byte
 * @param {Size} size
 * @param {readonly (readonly number[])[]} colours red, green, blue and opacity, for 0 and for 1
 */
export function shrinkBits(bytes, size, colours) {
  const { width } = size;
  const [step, rowBytes] = [stepFor(size), (width + 7) >> 3];
  // Most bytes are all paper, and are passed over.
  const paper = commonerBit(bytes);
  const [blank, plain = [], inked = []] = [255 * paper, colours[paper], colours[1 - paper]];
  const shades = Array.from({ length: step * step + 1 }, (_, count) =>
    plain.map((value, channel) => value + (((inked[channel] ?? 0) - value) * count) / step ** 2),
  );
  const palette = new Int32Array(Uint8ClampedArray.from(shades.flat()).buffer);
  const columns = Uint32Array.from({ length: 8 * rowBytes }, (_, x) => x / step);
  return fill(size, (pixels, top) => {
    pixels.fill(0);
    for (let y = top; y < top + step; y++) {
      const row = bytes.subarray(y * rowBytes, (y + 1) * rowBytes);
      for (let at = 0; at < row.length; at++) {
        let ink = /** @type {number} */ (row[at]) ^ blank;
        for (let x = 8 * at + 7; ink; x--, ink >>= 1) {
          if (ink & 1) /** @type {any} */ (pixels)[/** @type {number} */ (columns[x])]++;
        }
      }
    }
    for (let x = 0; x < pixels.length; x++) pixels[x] = palette[pixels[x] ?? 0] ?? 0;
  });
}

/**
 * @param {Bytes} bytes
 * @param {Size} size
 * @param {number} channels 1 for grey, 3 for colour, or 4 for colour and opacity
 */
export function shrinkBytes(bytes, size, channels) {
  const step = stepFor(size);
  const [rowBytes, share] = [size.width * channels, 1 / step ** 2];
  return fill(size, (pixels, top) => {
    pixels.fill(channels === 4 ? 0 : OPAQUE);
    for (let channel = 0; channel < channels; channel++) {
      const weight = channels === 1 ? 0x010101 : 1 << (8 * channel);
      for (let x = 0; x < pixels.length; x++) {
        let sum = 0;
        for (let y = top; y < top + step; y++) {
          const first = y * rowBytes + x * step * channels + channel;
          for (let right = 0; right < step; right++) sum += bytes[first + right * channels] ?? 255;
        }
        pixels[x] = (pixels[x] ?? 0) | Math.imul(sum * share + 0.5, weight);
      }
    }
  });
}

/** @param {Size} size @returns {number} samples to a pixel, each way */
function stepFor({ width, height }) {
  return Math.ceil(Math.sqrt((width * height) / MOST_BITMAP_PIXELS));
}

/**
 * @param {Size} size in samples
 * @param {(pixels: Int32Array, top: number) => void} fillRow from the samples' rows from `top`
 */
function fill(size, fillRow) {
  const step = stepFor(size);
  const [width = 1, height = 1] = [size.width, size.height].map((n) => Math.floor(n / step) || 1);
  const { canvas, context } = newCanvas(width, height);
  const band = new ImageData(width, BAND_ROWS);
  const pixels = new Int32Array(band.data.buffer);
  for (let y = 0; y < height; y++) {
    const row = y % BAND_ROWS;
    fillRow(pixels.subarray(row * width, (row + 1) * width), y * step);
    if (row === BAND_ROWS - 1 || y === height - 1) context.putImageData(band, 0, y - row);
  }
  return canvas.transferToImageBitmap();
}

/** @param {Bytes} bytes */
function commonerBit(bytes) {
  let lead = 0;
  for (let at = 0; at < bytes.length; at += 101) lead += (bytes[at] ?? 0) & 1 ? 1 : -1;
  return lead > 0 ? 1 : 0;
}
