// The canvases and filters that pdf.js draws with, for a worker, which has no DOM.

import { luma, newCanvas } from "./canvas.js";

/** Set while the next image to be drawn is a soft mask. @type {{levels?: Uint8Array} | null} */
let softMask = null;

export class CanvasFactory {
  /**
   * @param {number} width
   * @param {number} height
   */
  create(width, height) {
    const { canvas, context } = newCanvas(width, height);
    const drawImage = context.drawImage.bind(context);
    context.drawImage = (/** @type {any} */ image, /** @type {number[]} */ ...place) => {
      const drawn = softMask ? opaqueWhereBright(image, softMask.levels) : image;
      softMask = null;
      Reflect.apply(drawImage, null, [drawn, ...place]);
    };
    return { canvas, context };
  }

  /**
   * @param {{canvas: OffscreenCanvas}} made
   * @param {number} width
   * @param {number} height
   */
  reset({ canvas }, width, height) {
    Object.assign(canvas, { width, height });
  }

  /** @param {{canvas: OffscreenCanvas}} made */
  destroy(made) {
    this.reset(made, 0, 0);
  }
}

/** pdf.js's own filters are SVG. Those that only adjust colours are done without. */
export class FilterFactory {
  addFilter = () => "none";
  addHCMFilter = () => "none";
  addAlphaFilter = () => "none";

  /** @param {Uint8Array} [levels] the opacity for each brightness */
  addLuminosityFilter(levels) {
    softMask = { levels };
    return "none";
  }

  destroy() {}
}

/**
 * @param {OffscreenCanvas} mask
 * @param {Uint8Array} [levels]
 */
function opaqueWhereBright(mask, levels) {
  const { canvas, context } = newCanvas(mask.width, mask.height);
  context.fillRect(0, 0, mask.width, mask.height);
  context.drawImage(mask, 0, 0);
  const image = context.getImageData(0, 0, mask.width, mask.height);
  const pixels = new Uint32Array(image.data.buffer);
  pixels.set(pixels.map((pixel) => (levels?.[luma(pixel)] ?? luma(pixel)) << 24));
  context.putImageData(image, 0, 0);
  return canvas;
}
