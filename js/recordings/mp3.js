// Finds an MP3's frames, among whatever tags and padding lie before, between and after them.
// py/turnleaf/cli/mp3.py does the same for the command line.
// Browsers and libraries trust the first header, which knows nothing of a second file joined on,
// and they seek by guessing from the bit rate, which can be many seconds out.

const WINDOW_BYTES = 1 << 20;
const PROOF_FRAMES = 4; // in a row: a tag's picture may look like one or two
const PROOF_BYTES = 8192;
const MOST_LEADING_BYTES = 1 << 20; // apart from tags
const RATES = [44_100, 48_000, 32_000];
const KILOBITS = {
  mpeg1: [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  later: [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
};

/**
 * @typedef {object} Run Unbroken frames of one kind.
 * @property {number} startSeconds
 * @property {number} frameSeconds
 * @property {number[]} bounds in the file: where each frame starts, and where the last one ends
 */

/**
 * @param {Blob} file
 * @param {number} mostSeconds it stops soon after this much sound
 * @returns {Promise<Run[]>}
 */
export async function findRuns(file, mostSeconds) {
  /** @type {Run[]} */
  const runs = [];
  let [place, seconds, skipped, kind] = [0, 0, 0, 0];
  while (place < file.size && seconds <= mostSeconds) {
    if (!runs.length && skipped > MOST_LEADING_BYTES) break;
    const base = place;
    const window = file.slice(base, base + WINDOW_BYTES + PROOF_BYTES);
    const bytes = new Uint8Array(await window.arrayBuffer());
    while (place - base < Math.min(bytes.length, WINDOW_BYTES)) {
      const at = place - base;
      const frame = frameAt(bytes, at);
      const goesOn = frame?.kind === kind;
      if (!frame || !(goesOn || isProven(bytes, at))) {
        const tag = tagBytes(bytes, at);
        [place, skipped, kind] = [place + (tag || 1), skipped + (tag ? 0 : 1), 0];
      } else if (frame.isIndex) {
        [place, kind] = [place + frame.bytes, 0];
      } else {
        if (!goesOn)
          runs.push({ startSeconds: seconds, frameSeconds: frame.seconds, bounds: [place] });
        [place, seconds, kind] = [place + frame.bytes, seconds + frame.seconds, frame.kind];
        runs.at(-1)?.bounds.push(place);
      }
    }
  }
  return runs;
}

/**
 * The length of the ID3v2 tag that starts here, or 0.
 * @param {Uint8Array} bytes
 * @param {number} at
 */
export function tagBytes(bytes, at) {
  if (bytes[at] !== 0x49 || textAt(bytes, at, 3) !== "ID3") return 0;
  if (![2, 3, 4].includes(bytes[at + 3] ?? 0) || bytes[at + 4]) return 0; // its version
  const digits = bytes.subarray(at + 6, at + 10);
  if (digits.some((digit) => digit > 127)) return 0;
  return 10 + digits.reduce((size, digit) => 128 * size + digit, 0);
}

/**
 * A whole Layer III frame (ISO 11172-3, 2.4.2.3). An index is a Xing or VBRI frame: it has no sound.
 * @param {Uint8Array} bytes
 * @param {number} at
 */
function frameAt(bytes, at) {
  if (bytes[at] !== 0xff) return null;
  const [, second = 0, third = 0, fourth = 0] = bytes.subarray(at, at + 4);
  const version = (second >> 3) & 3;
  const [isMpeg1, isMono] = [version === 3, fourth >> 6 === 3];
  const kilobits = KILOBITS[isMpeg1 ? "mpeg1" : "later"][third >> 4];
  const rate = (RATES[(third >> 2) & 3] ?? 0) / ([4, Infinity, 2, 1][version] ?? 1);
  if ((second & 0xe6) !== 0xe2 || !kilobits || !rate) return null;
  const samples = isMpeg1 ? 1152 : 576;
  const size = Math.floor((125 * kilobits * samples) / rate) + ((third >> 1) & 1);
  if (at + size > bytes.length) return null;
  const sideBytes = isMpeg1 ? (isMono ? 17 : 32) : isMono ? 9 : 17;
  const isIndex =
    ["Xing", "Info"].includes(textAt(bytes, at + 4 + sideBytes, 4)) ||
    textAt(bytes, at + 36, 4) === "VBRI";
  return { bytes: size, seconds: samples / rate, kind: isMono ? rate : -rate, isIndex };
}

/**
 * @param {Uint8Array} bytes
 * @param {number} at
 */
function isProven(bytes, at) {
  const kind = frameAt(bytes, at)?.kind;
  for (let count = 0; count < PROOF_FRAMES; count++) {
    const frame = frameAt(bytes, at);
    if (!frame || frame.kind !== kind) return false;
    at += frame.bytes;
  }
  return true;
}

/**
 * @param {Uint8Array} bytes
 * @param {number} at
 * @param {number} length
 */
export function textAt(bytes, at, length) {
  let text = "";
  for (let index = at; index < at + length; index++) text += String.fromCharCode(bytes[index] ?? 0);
  return text;
}
