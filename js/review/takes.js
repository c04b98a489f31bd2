// A score's takes: the list of them, and adding one.

import { choose } from "../dialogs.js";
import { chooseFile } from "../dom.js";
import { Problem } from "../notice.js";
import * as library from "../storage/library.js";

const MAX_BYTES = 300_000_000;
const RATE = 16_000; // the ear's own
const LONGEST_MINUTES = 60;

/**
 * @param {string} score
 * @param {{record: () => unknown, show: (take: library.Take) => unknown}} actions
 */
export async function takesMenu(score, { record, show }) {
  const takes = (await library.all("takes", score)).toSorted((a, b) => b.changed - a.changed);
  const add = async () => {
    const file = await chooseFile();
    if (!file) return;
    if (file.size > MAX_BYTES)
      throw new Problem(`${file.name} is over 300 MB: save it as MP3 or M4A.`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    await decode({ name: file.name, bytes }); // so that only real recordings are stored
    const take = newTake(score, file.name);
    await library.put({ files: [{ id: take.file, name: file.name, bytes }], takes: [take] });
    await show(take);
  };
  await choose("Takes", [
    { label: "Listen and record", detail: "The recording stays on this device", action: record },
    { label: "Add a recording", action: add },
    ...takes.map((take) => ({ label: take.name, detail: "Review", action: () => show(take) })),
  ]);
}

/**
 * @param {string} score
 * @param {string} name
 * @returns {library.Take}
 */
export function newTake(score, name) {
  return { id: library.newId(), score, file: library.newId(), name, changed: Date.now() };
}

/**
 * @param {{name: string, bytes: Uint8Array<ArrayBuffer>}} file
 * @returns {Promise<Float32Array<ArrayBuffer>>} mono samples
 */
export async function decode({ name, bytes }) {
  const decoding = new OfflineAudioContext(1, 1, RATE).decodeAudioData(bytes.slice().buffer);
  const sound = await decoding.catch((cause) => {
    throw new Problem(
      `${name} is not a recording that can be played: choose a WAV, FLAC, Ogg, MP3 or M4A file.`,
      { cause },
    );
  });
  if (sound.duration > 60 * LONGEST_MINUTES)
    throw new Problem(`${name} lasts over an hour: cut it shorter.`);
  const samples = new Float32Array(sound.length);
  for (let channel = 0; channel < sound.numberOfChannels; channel++) {
    sound.getChannelData(channel).forEach((sample, index) => {
      samples[index] = (samples[index] ?? 0) + sample / sound.numberOfChannels;
    });
  }
  return samples;
}
