// Tells printed music from other files by their first bytes. Names and types cannot be trusted.

const PICTURE =
  /^(\xff\xd8\xff|\x89PNG|GIF8[79]a|RIFF.{4}WEBP|II\*\0|MM\0\*|.{4}ftyp(hei|mif|avi))/s;
const PDF = /%PDF-\d/; // which may come after some rubbish
const HOLDS_OTHERS = /^(PK|MThd)/; // a zip may have a PDF as its first member

/**
 * A picture may still be of a kind that cannot be opened.
 * @param {Blob} file
 * @returns {Promise<"pdf" | "picture" | null>}
 */
export async function printedKind(file) {
  const start = String.fromCharCode(...new Uint8Array(await file.slice(0, 1024).arrayBuffer()));
  if (PICTURE.test(start)) return "picture";
  return PDF.test(start) && !HOLDS_OTHERS.test(start) ? "pdf" : null;
}
