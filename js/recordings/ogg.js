// Ogg files may be joined end to end, and Mediabunny would read only the first.

import { textAt } from "./mp3.js";

const FIRST_PAGE = "OggS\0\x02"; // of a stream: RFC 3533, section 6
const WINDOW_BYTES = 1 << 20;
const LEAST_LINK_BYTES = 1000; // first pages nearer than this are of streams that play together

/**
 * @param {Blob} file
 * @returns {Promise<Blob[]>} the files that it was joined from
 */
export async function oggLinks(file) {
  const starts = [0];
  for (let base = 0; base < file.size; base += WINDOW_BYTES) {
    const window = file.slice(base, base + WINDOW_BYTES + FIRST_PAGE.length);
    const bytes = new Uint8Array(await window.arrayBuffer());
    for (let at = bytes.indexOf(0x4f); at >= 0; at = bytes.indexOf(0x4f, at + 1)) {
      const isFirst = bytes[at + 1] === 0x67 && textAt(bytes, at, FIRST_PAGE.length) === FIRST_PAGE;
      if (isFirst && base + at > (starts.at(-1) ?? 0) + LEAST_LINK_BYTES) starts.push(base + at);
    }
  }
  return starts.map((start, index) => file.slice(start, starts[index + 1], file.type));
}
