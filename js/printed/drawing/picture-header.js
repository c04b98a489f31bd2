// What a JPEG, PNG or WebP says of itself, read without decoding it.

import { Refusal } from "../serving.js";

export const DAMAGED = "This picture is damaged or incomplete: take it or copy it again.";
const OTHER_KIND = "Turnleaf cannot open this kind of picture: save it as a JPEG or a PNG.";
const ORIENTATION_TAG = 0x0112;
const MOST_SEGMENTS = 5000; // before the pixels

/**
 * @typedef {object} Header
 * @property {number} width as stored, before any turning
 * @property {number} height
 * @property {number} orientation as in EXIF, from 1 to 8
 * @property {Blob} plain the file without its EXIF, which browsers obey in different cases
 */

/**
 * @param {Blob} file
 * @returns {Promise<Header>}
 */
export async function readHeader(file) {
  try {
    const signature = (await view(file, 0, 4)).getUint32(0);
    if (signature >>> 16 === 0xffd8) return await jpegHeader(file);
    if (signature === 0x89504e47) return await pngHeader(file);
    if (signature === code("RIFF")) return await webpHeader(file);
  } catch (error) {
    throw error instanceof RangeError ? new Refusal(DAMAGED) : error;
  }
  throw new Refusal(OTHER_KIND);
}

/** @param {Blob} file */
async function jpegHeader(file) {
  let [width, height, orientation, at] = [0, 0, 0, 2];
  const kept = [file.slice(0, at)];
  for (let count = 0; count < MOST_SEGMENTS; count++) {
    const segment = await view(file, at, 256);
    // Padding may come between segments.
    let skipped = 0;
    const isMarker = () =>
      segment.getUint8(skipped) === 0xff && segment.getUint8(skipped + 1) % 255;
    while (skipped < 240 && !isMarker()) skipped++;
    at += skipped;
    if (skipped) continue;
    const [marker, length] = [segment.getUint8(1), 2 + segment.getUint16(2)];
    if (marker === 0xda && width && height) {
      const plain = new Blob([...kept, file.slice(at)], { type: "image/jpeg" });
      return { width, height, orientation: orientation || 1, plain };
    }
    if (marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker))
      [height, width] = [segment.getUint16(5), segment.getUint16(7)];
    if (marker === 0xe1 && segment.getUint32(4) === code("Exif"))
      orientation ||= orientationIn(await view(file, at + 10, length));
    else kept.push(file.slice(at, at + length));
    at += length;
  }
  throw new Refusal(DAMAGED);
}

/** @param {Blob} file */
async function pngHeader(file) {
  const start = await view(file, 0, 24);
  const [width, height] = [start.getUint32(16), start.getUint32(20)];
  let [orientation, at] = [1, 8];
  const kept = [file.slice(0, at)];
  for (let count = 0; count < MOST_SEGMENTS && width && height; count++) {
    const chunk = await view(file, at, 8);
    const [length, type] = [12 + chunk.getUint32(0), chunk.getUint32(4)];
    if (type === code("IDAT")) {
      const plain = new Blob([...kept, file.slice(at)], { type: "image/png" });
      return { width, height, orientation, plain };
    }
    if (type === code("eXIf"))
      orientation = orientationIn(await view(file, at + 8, Math.min(length, 2 ** 16)));
    else kept.push(file.slice(at, at + length));
    at += length;
  }
  throw new Refusal(DAMAGED);
}

/** Browsers ignore its EXIF. @param {Blob} file */
async function webpHeader(file) {
  const start = await view(file, 0, 34);
  const bits = (/** @type {number} */ at, /** @type {number} */ count) =>
    (start.getUint32(at >> 3, true) >>> (at & 7)) % 2 ** count;
  const [width, height] =
    {
      [code("VP8 ")]: [bits(208, 14), bits(224, 14)],
      [code("VP8L")]: [bits(168, 14) + 1, bits(182, 14) + 1],
      [code("VP8X")]: [bits(192, 24) + 1, bits(216, 24) + 1],
    }[start.getUint32(12)] ?? [];
  if (!width || !height) throw new Refusal(DAMAGED);
  return { width, height, orientation: 1, plain: file.slice(0, file.size, "image/webp") };
}

/** @param {DataView} exif from its mark of byte order */
function orientationIn(exif) {
  try {
    const isLittle = exif.getUint8(0) === code("I");
    const directory = exif.getUint32(4, isLittle);
    for (let index = 0; index < exif.getUint16(directory, isLittle); index++) {
      const entry = directory + 2 + 12 * index;
      const value = exif.getUint16(entry + 8, isLittle);
      if (exif.getUint16(entry, isLittle) === ORIENTATION_TAG && value && value <= 8) return value;
    }
  } catch {} // the picture is as good without it
  return 1;
}

/** @param {string} letters */
export function code(letters) {
  return [...letters].reduce((sum, letter) => 256 * sum + letter.charCodeAt(0), 0);
}

/**
 * @param {Blob} file
 * @param {number} start
 * @param {number} length
 */
export async function view(file, start, length) {
  return new DataView(await file.slice(start, start + length).arrayBuffer());
}
