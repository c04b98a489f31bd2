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
  const rows = new Rows(size);
  const [step, rowBytes] = [rows.step, (size.width + 7) >> 3];
  // Most bytes are all paper, and are passed over.
  const paper = commonerBit(bytes);
  const [blank, plain = [], inked = []] = [255 * paper, colours[paper], colours[1 - paper]];
  const shades = Array.from({ length: step * step + 1 }, (_, count) =>
    plain.map((value, channel) => value + (((inked[channel] ?? 0) - value) * count) / step ** 2),
  );
  const palette = new Int32Array(Uint8ClampedArray.from(shades.flat()).buffer);
  const columns = Uint32Array.from({ length: 8 * rowBytes }, (_, x) => x / step);
  for (let top = 0; !rows.isFull; top += step) {
    const pixels = rows.next().fill(0);
    for (let y = top; y < top + step; y++) {
      const row = bytes.subarray(y * rowBytes, (y + 1) * rowBytes);
      for (let at = 0; at < row.length; at++) {
        let ink = (row[at] ?? 0) ^ blank;
        for (let x = 8 * at + 7; ink; x--, ink >>= 1) {
          const column = columns[x] ?? 0;
          if (ink & 1) pixels[column] = (pixels[column] ?? 0) + 1;
        }
      }
    }
    for (let x = 0; x < pixels.length; x++) pixels[x] = palette[pixels[x] ?? 0] ?? 0;
  }
  return rows.finish();
}

/**
 * @param {Bytes} bytes
 * @param {Size} size
 * @param {number} channels as for a Shrinker
 */
export function shrinkBytes(bytes, size, channels) {
  const [shrinker, rowBytes] = [new Shrinker(size, channels), size.width * channels];
  for (let at = 0; at + rowBytes <= bytes.length; at += rowBytes)
    shrinker.add(bytes.subarray(at, at + rowBytes));
  return shrinker.finish();
}

export class Shrinker {
  #rows;
  #channels;
  #sums;
  #added = 0;

  /**
   * @param {Size} size
   * @param {number} channels 1 for grey, 3 for colour, or 4 for colour and opacity
   */
  constructor(size, channels) {
    this.#rows = new Rows(size);
    this.#channels = channels;
    this.#sums = new Int32Array(size.width * channels);
  }

  /** @param {Bytes} row a byte for each channel of each sample */
  add(row) {
    const [sums, channels, { step, isFull }] = [this.#sums, this.#channels, this.#rows];
    if (isFull) return;
    for (let at = 0; at < sums.length; at++) sums[at] = (sums[at] ?? 0) + (row[at] ?? 0);
    if (++this.#added % step) return;
    const pixels = this.#rows.next().fill(channels === 4 ? 0 : OPAQUE);
    const share = 1 / step ** 2;
    for (let channel = 0; channel < channels; channel++) {
      const weight = channels === 1 ? 0x010101 : 1 << (8 * channel);
      for (let x = 0, at = channel; x < pixels.length; x++) {
        let sum = 0;
        for (let count = 0; count < step; count++, at += channels) sum += sums[at] ?? 0;
        pixels[x] = (pixels[x] ?? 0) | Math.imul(sum * share + 0.5, weight);
      }
    }
    sums.fill(0);
  }

  get isFull() {
    return this.#rows.isFull;
  }

  finish() {
    return this.#rows.finish();
  }
}

/** The bitmap's rows, which go onto a canvas a band at a time. */
class Rows {
  #canvas;
  #context;
  #band;
  #given = 0;

  /** @param {Size} size in samples */
  constructor({ width, height }) {
    /** Samples to a pixel, each way. */
    this.step = Math.ceil(Math.sqrt((width * height) / MOST_BITMAP_PIXELS));
    const pixels = (/** @type {number} */ samples) => Math.floor(samples / this.step) || 1;
    const { canvas, context } = newCanvas(pixels(width), pixels(height));
    this.#canvas = canvas;
    this.#context = context;
    this.#band = new ImageData(canvas.width, BAND_ROWS);
  }

  get isFull() {
    return this.#given >= this.#canvas.height;
  }

  /** The pixels of the next row, to be filled in. */
  next() {
    const [row, { data, width }] = [this.#given % BAND_ROWS, this.#band];
    if (this.#given && !row) this.#put();
    this.#given++;
    return new Int32Array(data.buffer, 4 * row * width, width);
  }

  finish() {
    this.#put();
    return this.#canvas.transferToImageBitmap();
  }

  #put() {
    const count = this.#given % BAND_ROWS || BAND_ROWS;
    this.#context.putImageData(this.#band, 0, this.#given - count, 0, 0, this.#band.width, count);
  }
}

/** @param {Bytes} bytes */
function commonerBit(bytes) {
  let lead = 0;
  for (let at = 0; at < bytes.length; at += 101) lead += (bytes[at] ?? 0) & 1 ? 1 : -1;
  return lead > 0 ? 1 : 0;
}
