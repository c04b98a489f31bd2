// What tells one file from another, without a large one ever being in memory.

const CHUNK_BYTES = 1 << 20;
const MOST_HASHED_BYTES = 4 << 20;
const SAMPLES = 16;

/** CRC-32's table, and then what each entry becomes after one, two and three more bytes. */
const CRC_TABLES = new Int32Array(4 * 256);
for (let index = 0; index < CRC_TABLES.length; index++) {
  let entry = CRC_TABLES[index - 256] ?? index;
  for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xedb88320 : 0);
  CRC_TABLES[index] = entry;
}

/**
 * @param {Blob} content
 * @param {(bytes: number) => void} [onRead] is told how many more have been read
 */
export async function crcOf(content, onRead) {
  let sum = -1;
  const reader = readerOf(content);
  let buffer = new ArrayBuffer(Math.min(content.size + 1, CHUNK_BYTES));
  for (;;) {
    const { value: chunk, done } = await reader.read(new Uint8Array(buffer));
    if (done) return ~sum >>> 0;
    sum = extendCrc(sum, chunk);
    onRead?.(chunk.length);
    buffer = chunk.buffer;
  }
}

/**
 * One that fills the same buffer again, if the browser has such. Fresh ones pile up uncollected.
 * @param {Blob} content
 */
function readerOf(content) {
  try {
    return content.stream().getReader({ mode: "byob" });
  } catch {
    return content.stream().getReader();
  }
}

/**
 * Four bytes at a step: the "slicing" method.
 * @param {number} sum
 * @param {Uint8Array} bytes
 */
function extendCrc(sum, bytes) {
  const words = new Int32Array(bytes.buffer, 0, bytes.byteOffset ? 0 : bytes.length >>> 2);
  for (let index = 0; index < words.length; index++) {
    sum ^= words[index] ?? 0;
    sum =
      (CRC_TABLES[768 + (sum & 255)] ?? 0) ^
      (CRC_TABLES[512 + ((sum >>> 8) & 255)] ?? 0) ^
      (CRC_TABLES[256 + ((sum >>> 16) & 255)] ?? 0) ^
      (CRC_TABLES[sum >>> 24] ?? 0);
  }
  for (const byte of bytes.subarray(4 * words.length))
    sum = (sum >>> 8) ^ (CRC_TABLES[(sum ^ byte) & 255] ?? 0);
  return sum;
}

/** @param {Blob} content which is read whole */
export async function sha256Of(content) {
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", await content.arrayBuffer()));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * A large file is only sampled, from its first byte to its last, so two with the same fingerprint
 * may still differ.
 * @param {Blob} content
 */
export function fingerprintOf(content) {
  if (content.size <= MOST_HASHED_BYTES) return sha256Of(content);
  const length = MOST_HASHED_BYTES / SAMPLES;
  const samples = Array.from({ length: SAMPLES }, (_, index) => {
    const start = Math.floor((index * (content.size - length)) / (SAMPLES - 1));
    return content.slice(start, start + length);
  });
  return sha256Of(new Blob([String(content.size), ...samples]));
}

/**
 * For two that have one fingerprint.
 * @param {Blob} one
 * @param {Blob} other
 */
export async function areSame(one, other) {
  if (one.size !== other.size) return false;
  const [stamp, otherStamp] = [one, other].map(
    (f) => f instanceof File && [f.name, f.lastModified],
  );
  if (stamp && `${stamp}` === `${otherStamp}`) return true; // the very same file, chosen again
  return (await crcOf(one)) === (await crcOf(other));
}
