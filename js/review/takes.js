// A score's takes: the list of them, and adding one.

import { choose, chooseFiles } from "../dialogs.js";
import { whileBusy } from "../notice.js";
import { decode, LONGEST_SECONDS } from "../recordings/decoding.js";
import { openRecording } from "../recordings/recording.js";
import * as library from "../storage/library.js";

/**
 * @param {string} score
 * @param {{record: () => unknown, show: (take: library.Take) => unknown}} actions
 */
export async function takesMenu(score, { record, show }) {
  const takes = (await library.all("takes", score)).toSorted((a, b) => b.changed - a.changed);
  const add = async () => {
    const [file] = await chooseFiles();
    if (!file) return;
    const take = newTake(score, file.name);
    await whileBusy("Adding the recording", async () => {
      // So that only real recordings are stored, and none that is too long.
      await decode(await openRecording(file.name, file, LONGEST_SECONDS)).next();
      const files = [{ id: take.file, name: file.name, bytes: file }];
      await library.put({ files, takes: [take] });
    });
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
