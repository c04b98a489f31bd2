// Has Python listen to a take. py/turnleaf/browser/takes.py is the other end.

import { decode } from "../recordings/decoding.js";

const HEARING_SHARE = 0.7; // of the work

let jobs = 0;

/**
 * @param {import("../python.js").Python} python which has the take's score open
 * @param {import("../recordings/recording.js").Recording} recording
 * @param {(done: number) => void} progress
 * @param {() => boolean} isWanted
 * @returns {Promise<import("./review.js").Review | undefined>} nothing, once it is not wanted
 */
export async function makeReview(python, recording, progress, isWanted) {
  const job = ++jobs;
  try {
    await python.call("begin_review", { job });
    for await (const { samples, done } of decode(recording)) {
      if (!isWanted()) return;
      await python.call("hear_take", { job }, { bytes: new Uint8Array(samples.buffer) });
      progress(HEARING_SHARE * done);
    }
    while (isWanted()) {
      const { value: done } = await python.call("look_back", { job });
      if (done === null) return (await python.call("review", { job })).value;
      progress(HEARING_SHARE + (1 - HEARING_SHARE) * done);
    }
  } finally {
    python.tell("end_review", { job });
  }
}
