// A picture -> a bitmap of bounded size.

import { newCanvas } from "./canvas.js";
import { decodeByRows } from "./large-png.js";
import { MOST_BITMAP_PIXELS } from "./limits.js";

/**
 * @param {import("./picture-header.js").Header} header
 * @returns {Promise<ImageBitmap>} as stored, before any turning
 */
export async function decode({ width, height, plain }) {
  const scale = Math.sqrt(MOST_BITMAP_PIXELS / (width * height));
  if (scale >= 1) return createImageBitmap(plain);
  if (plain.type === "image/jpeg" && "ImageDecoder" in self) {
    // Only this decoder can leave out the finest detail, and so never hold the whole picture.
    const eighths = Math.max(1, Math.floor(8 * scale));
    const [across = 1, down = 1] = [width, height].map((side) => Math.ceil((side * eighths) / 8));
    const decoder = new ImageDecoder({
      data: plain.stream(),
      type: plain.type,
      desiredWidth: across,
      desiredHeight: down,
    });
    const { image } = await decoder.decode();
    const { canvas, context } = newCanvas(across, down);
    context.imageSmoothingQuality = "medium";
    context.drawImage(image, 0, 0, across, down);
    image.close();
    decoder.close();
    return canvas.transferToImageBitmap();
  }
  const byRows = plain.type === "image/png" && (await decodeByRows(plain, { width, height }));
  return (
    byRows ||
    createImageBitmap(plain, {
      resizeWidth: Math.ceil(width * scale),
      resizeHeight: Math.ceil(height * scale),
      resizeQuality: "medium",
    })
  );
}
