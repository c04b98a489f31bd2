// Decodes a PNG a row at a time. A browser would hold it whole: 600 MB for 100 megapixels.

import { code, view } from "./picture-header.js";
import { Shrinker } from "./shrinking.js";

const READ_BYTES = 2 ** 20;
const FEED_BYTES = 2 ** 13; // which may unpack to a thousand times as much
const [GREY, COLOUR, INDEXED, GREY_AND_OPACITY, COLOUR_AND_OPACITY] = [0, 2, 3, 4, 6];
const SAMPLES = { [COLOUR]: 3, [GREY_AND_OPACITY]: 2, [COLOUR_AND_OPACITY]: 4 };

/**
 * @param {Blob} file
 * @param {import("./canvas.js").Size} size
 * @returns {Promise<ImageBitmap | null>} null if it is interlaced, and so has no whole rows
 */
export async function decodeByRows(file, size) {
  const header = await view(file, 24, 5);
  if (header.getUint8(4)) return null;
  const [depth, type] = [header.getUint8(0), header.getUint8(1)];
  const samples = SAMPLES[type] ?? 1;
  const rowBytes = Math.ceil((size.width * samples * depth) / 8);
  const palette = new Uint8Array(4 * 256).fill(255);
  const shrinker = new Shrinker(size, type === GREY ? 1 : type === COLOUR ? 3 : 4);
  const plain = plainRows(size.width * samples, depth, type, palette);
  // Each row begins with its filter's number.
  let [row, above] = [new Uint8Array(1 + rowBytes), new Uint8Array(1 + rowBytes)];
  let filled = 0;
  const write = (/** @type {Uint8Array} */ bytes) => {
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + row.length - filled);
      row.set(part, filled);
      [at, filled] = [at + part.length, (filled + part.length) % row.length];
      if (filled) continue;
      unfilter(row[0], row.subarray(1), above.subarray(1), Math.ceil((samples * depth) / 8));
      shrinker.add(plain(row.subarray(1)));
      [row, above] = [above, row];
    }
  };
  const { readable, writable } = new DecompressionStream("deflate");
  await Promise.all([
    feed(file, writable.getWriter(), palette),
    readable.pipeTo(new WritableStream({ write })),
  ]).catch((error) => {
    if (!shrinker.isFull) throw error; // browsers pass over rubbish after the last row
  });
  return shrinker.finish();
}

/**
 * Writes the packed rows, and fills in the palette, which comes before them.
 * @param {Blob} file
 * @param {WritableStreamDefaultWriter} writer
 * @param {Uint8Array} palette
 */
async function feed(file, writer, palette) {
  let [held, heldFrom] = [new Uint8Array(), 0];
  const read = async (/** @type {number} */ start, /** @type {number} */ length) => {
    if (start + length > heldFrom + held.length)
      [held, heldFrom] = [new Uint8Array((await view(file, start, READ_BYTES)).buffer), start];
    return held.slice(start - heldFrom, start - heldFrom + length);
  };
  for (let at = 8; at + 12 < file.size; ) {
    const chunk = new DataView((await read(at, 8)).buffer);
    const [start, length, name] = [at + 8, chunk.getUint32(0), chunk.getUint32(4)];
    if (name === code("IEND")) break;
    if (name === code("PLTE") || name === code("tRNS")) {
      for (const [index, value] of (await read(start, Math.min(length, 768))).entries())
        palette[name === code("PLTE") ? index + Math.floor(index / 3) : 4 * index + 3] = value;
    }
    const end = Math.min(start + length, file.size);
    for (let from = start; name === code("IDAT") && from < end; from += FEED_BYTES)
      await writer.write(await read(from, Math.min(FEED_BYTES, end - from)));
    at = start + length + 4;
  }
  await writer.close();
}

/**
 * Section 9 of the PNG specification.
 * @param {number | undefined} filter
 * @param {Uint8Array} row
 * @param {Uint8Array} above
 * @param {number} pixelBytes
 */
function unfilter(filter, row, above, pixelBytes) {
  for (let at = 0; filter && at < row.length; at++) {
    const left = at < pixelBytes ? 0 : (row[at - pixelBytes] ?? 0);
    const up = above[at] ?? 0;
    let guess = filter === 1 ? left : filter === 2 ? up : (left + up) >> 1;
    if (filter === 4) guess = paeth(left, up, at < pixelBytes ? 0 : (above[at - pixelBytes] ?? 0));
    row[at] = (row[at] ?? 0) + guess;
  }
}

/**
 * @param {number} left
 * @param {number} up
 * @param {number} corner
 */
function paeth(left, up, corner) {
  const fromLeft = Math.abs(up - corner);
  const fromUp = Math.abs(left - corner);
  const fromCorner = Math.abs(left + up - 2 * corner);
  if (fromLeft <= fromUp && fromLeft <= fromCorner) return left;
  return fromUp <= fromCorner ? up : corner;
}

/**
 * Gives a function from a stored row to one with a byte for each channel.
 * @param {number} count of samples in a row
 * @param {number} depth bits to a sample
 * @param {number} type
 * @param {Uint8Array} palette
 */
function plainRows(count, depth, type, palette) {
  const bytes = new Uint8Array(count);
  const pixels = new Int32Array(type === INDEXED ? count : count >> 1);
  const [colours, coloured] = [new Int32Array(palette.buffer), new Uint8Array(pixels.buffer)];
  const most = 2 ** Math.min(depth, 8) - 1;
  const gain = type === INDEXED ? 1 : 255 / most;
  return (/** @type {Uint8Array} */ row) => {
    if (depth === 8) bytes.set(row);
    for (let at = 0; depth !== 8 && at < count; at++) {
      const shift = depth < 8 ? 8 - depth - ((at * depth) & 7) : 0;
      bytes[at] = gain * (((row[(at * depth) >> 3] ?? 0) >> shift) & most);
    }
    if (type !== INDEXED && type !== GREY_AND_OPACITY) return bytes;
    for (let x = 0; x < pixels.length; x++) {
      pixels[x] =
        type === INDEXED
          ? (colours[bytes[x] ?? 0] ?? 0)
          : ((bytes[2 * x] ?? 0) * 0x010101) | ((bytes[2 * x + 1] ?? 0) << 24);
    }
    return coloured;
  };
}
