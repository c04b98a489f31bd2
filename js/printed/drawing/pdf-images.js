// Takes over the last step of decoding a PDF's large images. pdf.js would hold each one whole, in
// two or three copies at four bytes to a pixel: over 400 MB for a scan at 600 dots to the inch.
// `PDFImage` and `JpegStream` are not public: site/printed_parts.py exports them.

import { Refusal } from "../serving.js";
import { decode } from "./decoding.js";
import { MOST_MEGAPIXELS } from "./limits.js";
import { readHeader } from "./picture-header.js";
import { shrinkBits, shrinkBytes } from "./shrinking.js";

const SMALL_PIXELS = 250_000; // these are left to pdf.js
const CHANNELS_BY_KIND = { 2: 3, 3: 4 };
const STENCIL = [
  [0, 0, 0, 255],
  [0, 0, 0, 0],
];

/**
 * @param {{PDFImage: any, JpegStream: any}} internals
 * @param {(error: unknown) => void} onFault pdf.js itself would only leave the image out
 */
export function takeOverImages({ PDFImage, JpegStream }, onFault) {
  const { buildImage, createMask } = PDFImage;
  const { createImageData } = PDFImage.prototype;

  /** @param {any} image a PDFImage */
  async function bitmapOf(image) {
    const { drawWidth: width, drawHeight: height, bpc: bits, numComps, colorSpace } = image;
    const size = { width, height };
    const isMasked = image.smask || image.mask;
    const isTwoTone = !isMasked && bits === 1 && numComps === 1;
    refuseIfVast((width * height) / (isTwoTone ? 8 : 1));
    const samples = () =>
      image.getImageBytes(height * Math.ceil((width * numComps * bits) / 8), { internal: true });
    if (isTwoTone) {
      const values = Uint8Array.of(0, 1);
      if (image.needsDecode) image.decodeBuffer(values);
      const colours = [0, 1].map((at) => [...colorSpace.getRgb(values, at), 255]);
      return shrinkBits(await samples(), size, colours);
    }
    if (
      !isMasked &&
      !image.needsDecode &&
      bits === 8 &&
      /^(Device|Cal)(Gray|RGB)$/.test(colorSpace.name)
    ) {
      const isJpeg = image.image instanceof JpegStream;
      const decoded = isJpeg && (await decodeJpeg(image.image).catch(() => null));
      return decoded || shrinkBytes(await samples(), size, numComps);
    }
    /** @type {{data: Uint8Array, kind: 2 | 3}} */
    const { data, kind } = await createImageData.call(image, false, false);
    return shrinkBytes(data, size, CHANNELS_BY_KIND[kind]);
  }

  /**
   * @param {any} owner
   * @param {string} name of its method that is replaced
   * @param {(this: any, ...options: any[]) => Promise<unknown>} work
   */
  function replace(owner, name, work) {
    owner[name] = function (/** @type {unknown[]} */ ...options) {
      return work.apply(this, options).catch((error) => {
        onFault(error);
        throw error;
      });
    };
  }

  replace(PDFImage, "buildImage", buildImage);

  replace(PDFImage.prototype, "createImageData", async function (...options) {
    const { drawWidth: width, drawHeight: height } = this;
    if (width * height <= SMALL_PIXELS) return createImageData.apply(this, options);
    const bitmap = await bitmapOf(this);
    // Otherwise it would be enlarged into squares.
    return { data: null, width, height, bitmap, interpolate: true };
  });

  replace(PDFImage, "createMask", async (options) => {
    const { dict } = options.image;
    const pixels = dict.get("W", "Width") * dict.get("H", "Height");
    if (pixels <= SMALL_PIXELS) return createMask(options);
    refuseIfVast(pixels / 8);
    const mask = await createMask(options);
    const bitmap = shrinkBits(mask.data, mask, STENCIL);
    return { data: null, width: bitmap.width, height: bitmap.height, bitmap, interpolate: true };
  });
}

/**
 * The browser's decoder is many times as fast as pdf.js's.
 * @param {any} jpeg a JpegStream
 */
async function decodeJpeg(jpeg) {
  if (jpeg.jpegOptions.colorTransform === 0) return null; // the browser would not know that
  const header = await readHeader(new Blob([jpeg.bytes]));
  refuseIfVast(header.width * header.height);
  return decode(header);
}

/** @param {number} pixels */
function refuseIfVast(pixels) {
  if (pixels > MOST_MEGAPIXELS * 1e6)
    throw new Refusal(
      `This page has a picture of more than ${MOST_MEGAPIXELS} megapixels: save a smaller copy.`,
    );
}
