// Zip files whose members stay on disk: a zip is a Blob made of its members, and a member is a slice
// of its zip. The layouts are those of PKWARE's APPNOTE, sections 4.3 and 4.5.3.

const [LOCAL, ENTRY, END] = [0x04034b50, 0x02014b50, 0x06054b50];
const [END_64, LOCATOR_64, EXTRA_64] = [0x06064b50, 0x07064b50, 1];
const [LOCAL_BYTES, ENTRY_BYTES, END_BYTES] = [30, 46, 22];
const [END_64_BYTES, LOCATOR_64_BYTES] = [56, 20];
/** A field that is full has its value in a Zip64 record. */
const [FULL_SHORT, FULL_LONG] = [0xffff, 0xffffffff];
const [VERSION, VERSION_64, FIRST_DATE] = [20, 45, 0x21];
const [LOCKED, UTF8_NAMES] = [1, 0x800];
const [STORED, DEFLATED] = [0, 8];
const MOST_GROWTH = 100;
const MOST_DIRECTORY_BYTES = 50_000_000;

/**
 * @typedef {object} Member
 * @property {number} size
 * @property {number} crc as stated: checking it is left to the caller
 * @property {boolean} isLocked
 * @property {boolean} isUnusual compressed in a way that browsers cannot undo
 * @property {(mostBytes?: number) => Promise<Blob>} content or only its beginning
 */

/**
 * Zip64 is used only where it is needed, since some programs cannot read it.
 * @param {{path: string, content: Blob, crc: number}[]} members
 */
export function zip(members) {
  const [parts, entries] = /** @type {[BlobPart[], BlobPart[]]} */ ([[], []]);
  let place = 0;
  for (const { path, content, crc } of members) {
    const name = new TextEncoder().encode(path);
    const { size } = content;
    const isFar = place + size >= FULL_LONG;
    const field = (/** @type {number} */ value) => (isFar ? FULL_LONG : value);
    const extra = (/** @type {number[]} */ ...values) =>
      new Blob(isFar ? [shorts(EXTRA_64, 8 * values.length), wides(...values)] : []);
    const [localExtra, entryExtra] = [extra(size, size), extra(size, size, place)];
    const version = isFar ? VERSION_64 : VERSION;
    const shared = [
      shorts(version, UTF8_NAMES, STORED, 0, FIRST_DATE),
      longs(crc, field(size), field(size)),
      shorts(name.length),
    ];
    parts.push(longs(LOCAL), ...shared, shorts(localExtra.size), name, localExtra, content);
    entries.push(longs(ENTRY), shorts(version), ...shared, shorts(entryExtra.size, 0, 0, 0));
    entries.push(longs(0, field(place)), name, entryExtra);
    place += LOCAL_BYTES + name.length + localExtra.size + size;
  }
  const directory = new Blob(entries);
  const end = ending(members.length, directory.size, place);
  return new Blob([new Blob(parts), directory, ...end], { type: "application/zip" });
}

/**
 * @param {number} count of members
 * @param {number} size the directory's
 * @param {number} place the directory's
 */
function ending(count, size, place) {
  const [shortCount, longPlace] = [Math.min(count, FULL_SHORT), Math.min(place, FULL_LONG)];
  const end = [longs(END), shorts(0, 0, shortCount, shortCount), longs(size, longPlace), shorts(0)];
  if (count < FULL_SHORT && place < FULL_LONG) return end;
  const record = [longs(END_64), wides(END_64_BYTES - 12), shorts(VERSION_64, VERSION_64)];
  const locator = [longs(LOCATOR_64, 0), wides(place + size), longs(1)];
  return [...record, longs(0, 0), wides(count, count, size, place), ...locator, ...end];
}

/** @param {Blob} file */
export async function isZip(file) {
  return (await file.slice(0, 2).text()) === "PK";
}

/**
 * It throws if the file is not a whole zip.
 * @param {Blob} file
 * @returns {Promise<Map<string, Member>>} by path
 */
export async function unzip(file) {
  const directory = await directoryOf(file);
  /** @type {Map<string, Member>} */
  const members = new Map();
  let total = 0;
  for (let at = 0; at < directory.byteLength; ) {
    const short = (/** @type {number} */ field) => directory.getUint16(at + field, true);
    const long = (/** @type {number} */ field) => directory.getUint32(at + field, true);
    let extra = ENTRY_BYTES + short(28);
    const extrasEnd = extra + short(30);
    while (extra + 4 <= extrasEnd && short(extra) !== EXTRA_64) extra += 4 + short(extra + 2);
    let widened = 0;
    const [size = 0, packed = 0, place = 0] = [long(24), long(20), long(42)].map((value) =>
      value === FULL_LONG ? wide(directory, at + extra + 4 + 8 * widened++) : value,
    );
    total += size;
    if (long(0) !== ENTRY || total > MOST_GROWTH * file.size) throw new RangeError("Bad entry.");
    const method = short(10);
    const name = new Uint8Array(directory.buffer, at + ENTRY_BYTES, short(28));
    members.set(new TextDecoder().decode(name), {
      size,
      crc: long(16),
      isLocked: Boolean(short(8) & LOCKED),
      isUnusual: method !== STORED && method !== DEFLATED,
      async content(mostBytes = size) {
        const local = await viewOf(file, place, LOCAL_BYTES);
        const start = place + LOCAL_BYTES + local.getUint16(26, true) + local.getUint16(28, true);
        const stored = file.slice(start, start + packed);
        const length = Math.min(mostBytes, size);
        return method === STORED ? stored.slice(0, length) : inflate(stored, length);
      },
    });
    at += extrasEnd + short(32);
  }
  return members;
}

/** @param {Blob} file */
async function directoryOf(file) {
  const tailBytes = LOCATOR_64_BYTES + END_BYTES + FULL_SHORT; // with the longest comment
  const tail = await viewOf(file, Math.max(file.size - tailBytes, 0), tailBytes);
  let end = tail.byteLength - END_BYTES;
  while (tail.getUint32(end, true) !== END) end--;
  let [size, place] = [tail.getUint32(end + 12, true), tail.getUint32(end + 16, true)];
  const locator = end - LOCATOR_64_BYTES;
  if (locator >= 0 && tail.getUint32(locator, true) === LOCATOR_64) {
    const record = await viewOf(file, wide(tail, locator + 8), END_64_BYTES);
    [size, place] = [wide(record, 40), wide(record, 48)];
  }
  if (size > MOST_DIRECTORY_BYTES || place + size > file.size) throw new RangeError("Bad end.");
  return viewOf(file, place, size);
}

/**
 * The browser gathers the Blob, and puts a large one on disk.
 * @param {Blob} packed
 * @param {number} length no more than this is unpacked
 */
function inflate(packed, length) {
  const limiter = new TransformStream({
    transform(/** @type {Uint8Array} */ part, stream) {
      stream.enqueue(part.subarray(0, length));
      length -= part.length;
      if (length <= 0) stream.terminate();
    },
  });
  const unpacked = packed.stream().pipeThrough(new DecompressionStream("deflate-raw"));
  return new Response(unpacked.pipeThrough(limiter)).blob();
}

/**
 * @param {Blob} file
 * @param {number} start
 * @param {number} length
 */
async function viewOf(file, start, length) {
  return new DataView(await file.slice(start, start + length).arrayBuffer());
}

const wide = (/** @type {DataView} */ view, /** @type {number} */ at) =>
  Number(view.getBigUint64(at, true));
// Zip is little-endian, as are typed arrays on every device that has a browser.
const shorts = (/** @type {number[]} */ ...numbers) => Uint16Array.from(numbers);
const longs = (/** @type {number[]} */ ...numbers) => Uint32Array.from(numbers);
const wides = (/** @type {number[]} */ ...numbers) => BigUint64Array.from(numbers, BigInt);
