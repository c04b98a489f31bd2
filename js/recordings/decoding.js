// A take -> mono samples for Python, some seconds at a time.

import { Problem } from "../notice.js";
import { cutterOf } from "./cuts.js";
import { unplayable } from "./recording.js";

export const LONGEST_SECONDS = 3602; // an hour, and an encoder's padding
const RATE = 16_000; // the ear's own

/**
 * A recording that is too long is refused before any of it is decoded.
 * @param {import("./recording.js").Recording} recording
 * @returns {AsyncGenerator<{samples: Float32Array<ArrayBuffer>, done: number}>} with the share done
 */
export async function* decode(recording) {
  const { name } = recording;
  const checkLength = (/** @type {number} */ seconds) => {
    if (seconds > LONGEST_SECONDS) throw new Problem(`${name} lasts over an hour: cut it shorter.`);
  };
  const { seconds, cuts } = await cutterOf(recording);
  checkLength(seconds);
  const decoder = new OfflineAudioContext(1, 1, RATE);
  let given = 0;
  /** @param {Float32Array<ArrayBuffer>} samples */
  const block = (samples) => {
    given += samples.length;
    return { samples, done: Math.min(given / RATE / seconds, 1) };
  };
  try {
    for await (const { bytes, endSeconds, tailSeconds } of cuts()) {
      checkLength(endSeconds ?? 0); // the header may have been wrong
      const sound = await decoder.decodeAudioData(bytes);
      const first = Math.round((endSeconds ?? sound.duration) * RATE) - sound.length;
      // Missing sound becomes silence, so that the review's times stay those of the recording.
      while (given < first) yield block(new Float32Array(Math.min(first - given, 10 * RATE)));
      yield block(mono(sound, given - first, sound.length - Math.round(tailSeconds * RATE)));
    }
  } catch (cause) {
    if (cause instanceof Problem) throw cause;
    if (!given) throw unplayable(name, cause);
    const sentence = `${name} is damaged after ${Math.round(given / RATE)} s: copy or export it again.`;
    throw new Problem(sentence, { cause });
  }
  if (!given) throw unplayable(name);
}

/**
 * @param {AudioBuffer} sound
 * @param {number} start
 * @param {number} end
 */
function mono(sound, start, end) {
  const samples = new Float32Array(Math.max(end - start, 0));
  const channels = sound.numberOfChannels;
  for (let channel = 0; channel < channels; channel++) {
    const own = sound.getChannelData(channel);
    for (let index = 0; index < samples.length; index++) {
      samples[index] = (samples[index] ?? 0) + (own[start + index] ?? 0) / channels;
    }
  }
  return samples;
}
