// Records the microphone as a take of the open score. It is stored as it goes, in case of a crash.

import { byId } from "../dom.js";
import { inform, report } from "../notice.js";
import * as library from "../storage/library.js";
import { newTake } from "./takes.js";

const SAVE_EVERY_MS = 15_000;
const SHORTEST_MS = 1500;
const LONGEST_MS = 30 * 60_000; // then a new take begins
const BITS_A_SECOND = 96_000;

export class Recorder {
  #stand;
  /** @type {MediaRecorder | null} */
  #recorder = null;

  /** @param {import("../stand/stand.js").Stand} stand */
  constructor(stand) {
    this.#stand = stand;
  }

  /** @param {MediaStream} stream */
  start(stream) {
    this.stop();
    const { score } = this.#stand;
    if (!score || !stream.active) return;
    const when = new Date().toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const take = newTake(score.id, when);
    const recorder = new MediaRecorder(stream, { audioBitsPerSecond: BITS_A_SECOND });
    /** @type {Blob[]} */
    const chunks = [];
    let saving = Promise.resolve();
    const save = async (/** @type {boolean} */ isLast) => {
      const bytes = new Uint8Array(await new Blob(chunks).arrayBuffer());
      const files = [{ id: take.file, name: "take.webm", bytes }];
      await library.put({ files, takes: [{ ...take, changed: Date.now() }] });
      if (isLast && !this.#recorder) inform("The take is saved: it is under More, Takes.");
    };
    recorder.ondataavailable = ({ data }) => {
      chunks.push(data);
      const [lasted, isLast] = [Date.now() - take.changed, recorder.state === "inactive"];
      if (lasted > SHORTEST_MS) saving = saving.then(() => save(isLast)).catch(report);
      if (lasted > LONGEST_MS && !isLast) this.split();
    };
    recorder.start(SAVE_EVERY_MS);
    this.#recorder = recorder;
    byId("stand", HTMLElement).classList.add("recording");
  }

  /** End this take and begin another, as when a setlist runs on. */
  split() {
    if (this.#recorder) this.start(this.#recorder.stream);
  }

  stop() {
    this.#recorder?.stop();
    this.#recorder = null;
    byId("stand", HTMLElement).classList.remove("recording");
  }
}
