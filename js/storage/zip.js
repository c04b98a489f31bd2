// Zip files whose members stay on disk: zip libraries hold them in memory, and takes may not fit.
// The layouts are those of PKWARE's APPNOTE, section 4.3, without Zip64.

export const MOST_ZIP_BYTES = 2 ** 32 - 1;
const [LOCAL, ENTRY, END] = [0x04034b50, 0x02014b50, 0x06054b50];
const [LOCAL_BYTES, ENTRY_BYTES, END_BYTES] = [30, 46, 22];
const MOST_COMMENT_BYTES = 0xffff;
const [VERSION, UTF8_NAMES, STORED, FIRST_DATE] = [20, 0x800, 0, 0x21];
const MOST_GROWTH = 100;
const CHUNK_BYTES = 1 << 20;

/** @param {{path: string, content: Blob, crc: number}[]} members */
export function zip(members) {
  const [parts, entries] = /** @type {[BlobPart[], BlobPart[]]} */ ([[], []]);
  let place = 0;
  for (const { path, content, crc } of members) {
    const name = new TextEncoder().encode(path);
    const shared = [
      shorts(VERSION, UTF8_NAMES, STORED, 0, FIRST_DATE),
      longs(crc, content.size, content.size),
      shorts(name.length, 0),
    ];
    parts.push(longs(LOCAL), ...shared, name, content);
    entries.push(longs(ENTRY), shorts(VERSION), ...shared, shorts(0, 0, 0), longs(0, place), name);
    place += LOCAL_BYTES + name.length + content.size;
  }
  const directory = new Blob(entries);
  const counts = shorts(0, 0, members.length, members.length);
  const end = [longs(END), counts, longs(directory.size, place), shorts(0)];
  return new Blob([new Blob(parts), directory, ...end], { type: "application/zip" });
}

/**
 * It throws if the file is not a whole zip. Checksums are left to the caller.
 * @param {Blob} file
 * @returns {Promise<Map<string, () => Promise<Blob>>>} by path
 */
export async function unzip(file) {
  const viewOf = async (/** @type {number} */ start, /** @type {number} */ length) =>
    new DataView(await file.slice(start, start + length).arrayBuffer());
  const tail = await viewOf(Math.max(file.size - END_BYTES - MOST_COMMENT_BYTES, 0), file.size);
  let end = tail.byteLength - END_BYTES;
  while (tail.getUint32(end, true) !== END) end--;
  const directory = await viewOf(tail.getUint32(end + 16, true), tail.getUint32(end + 12, true));
  const members = new Map();
  let total = 0;
  for (let at = 0; at < directory.byteLength; ) {
    const short = (/** @type {number} */ field) => directory.getUint16(at + field, true);
    const long = (/** @type {number} */ field) => directory.getUint32(at + field, true);
    const [method, packed, size, place] = [short(10), long(20), long(24), long(42)];
    total += size;
    if (long(0) !== ENTRY || total > MOST_GROWTH * file.size) throw new RangeError("Bad entry.");
    const name = new Uint8Array(directory.buffer, at + ENTRY_BYTES, short(28));
    members.set(new TextDecoder().decode(name), async () => {
      const local = await viewOf(place, LOCAL_BYTES);
      const start = place + LOCAL_BYTES + local.getUint16(26, true) + local.getUint16(28, true);
      const content = file.slice(start, start + packed);
      return method === STORED ? content : inflate(content, size);
    });
    at += ENTRY_BYTES + short(28) + short(30) + short(32);
  }
  return members;
}

/**
 * @param {Blob} packed
 * @param {number} size as the directory states it
 */
async function inflate(packed, size) {
  const reader = packed.stream().pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  const parts = [];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    size -= part.value.length;
    if (size < 0) throw new RangeError("Longer than stated.");
    parts.push(part.value);
  }
  return new Blob(parts);
}

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, entry) => {
  for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
  return entry;
});

/** @param {Blob} content */
export async function crcOf(content) {
  let sum = -1;
  for (let start = 0; start < content.size; start += CHUNK_BYTES) {
    const bytes = new Uint8Array(await content.slice(start, start + CHUNK_BYTES).arrayBuffer());
    for (let index = 0; index < bytes.length; index++) {
      sum = (sum >>> 8) ^ (CRC_TABLE[(sum ^ (bytes[index] ?? 0)) & 255] ?? 0);
    }
  }
  return ~sum >>> 0;
}

// Zip is little-endian, as are typed arrays on every device that has a browser.
const shorts = (/** @type {number[]} */ ...numbers) => Uint16Array.from(numbers);
const longs = (/** @type {number[]} */ ...numbers) => Uint32Array.from(numbers);
