// A sound file, which is never read whole: an hour of it may be a gigabyte.

import { Problem } from "../notice.js";
import { findRuns, tagBytes, textAt } from "./mp3.js";

const MP3 = "audio/mpeg";
/** Files' own types cannot be trusted, and a backup keeps none. @type {[RegExp, string][]} */
const SIGNATURES = [
  [/^(RIFF|RF64).{4}WAVE/s, "audio/wav"],
  [/^fLaC/, "audio/flac"],
  [/^OggS/, "audio/ogg"],
  [/^.{4}(ftyp|moov|mdat|wide)/s, "audio/mp4"],
  [/^.E\xdf\xa3/s, "audio/webm"],
  [/^\xff[\xf0\xf1\xf8\xf9]/, "audio/aac"],
  [/^FORM.{4}AIF/s, "audio/aiff"],
  [/^caff/, "audio/x-caf"],
  [/^#!AMR/, "audio/amr"],
];

/**
 * @typedef {object} Recording
 * @property {string} name
 * @property {Blob} blob with its true type: Safari plays no Blob without one
 * @property {import("./mp3.js").Run[] | null} runs if it is an MP3
 */

/**
 * @param {string} name
 * @param {Blob} file
 * @param {number} [mostSeconds] beyond this, an MP3 is not looked at
 * @returns {Promise<Recording>}
 */
export async function openRecording(name, file, mostSeconds = Infinity) {
  const bytesAt = async (/** @type {number} */ place) =>
    new Uint8Array(await file.slice(place, place + 12).arrayBuffer());
  try {
    const start = textAt(await bytesAt(tagBytes(await bytesAt(0), 0)), 0, 12);
    const type = SIGNATURES.find(([signature]) => signature.test(start))?.[1] ?? MP3;
    const runs = type === MP3 ? await findRuns(file, mostSeconds) : null;
    if (runs?.length !== 0) return { name, blob: file.slice(0, file.size, type), runs };
  } catch (cause) {
    throw new Problem(`${name} could not be read: add it again.`, { cause });
  }
  throw unplayable(name);
}

/**
 * @param {string} name
 * @param {unknown} [cause]
 */
export function unplayable(name, cause) {
  const sentence = `${name} is not a recording that can be played: choose a WAV, FLAC, Ogg, MP3 or M4A file.`;
  return new Problem(sentence, { cause });
}
