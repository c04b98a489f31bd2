// Records the microphone as a take of the open score. It is stored as it goes, in case of a crash.

import { byId } from "../dom.js";
import { inform, report } from "../notice.js";
import * as library from "../storage/library.js";
import { newTake } from "./takes.js";

const SAVE_EVERY_MS = 15_000;
const SHORTEST_MS = 1500;
const LONGEST_MS = 30 * 60_000; // then a new take begins, since each save writes all of it
const BITS_A_SECOND = 96_000;

export class Recorder {
  #stand;
  /** @type {MediaRecorder | null} */
  #recorder = null;
  /** @type {Relay | null} */
  #relay = null;

  /** @param {import("../stand/stand.js").Stand} stand */
  constructor(stand) {
    this.#stand = stand;
  }

  /** @param {MediaStream} microphone if a take is being recorded, it goes on from this one */
  start(microphone) {
    if (!this.#stand.score || !microphone.active) return;
    this.#relay ??= new Relay();
    this.#relay.plug(microphone);
    if (this.#recorder?.state !== "recording") this.split();
  }

  /** End this take and begin another, as when a setlist runs on. */
  split() {
    const { score } = this.#stand;
    if (!score || !this.#relay) return;
    this.#recorder?.stop();
    const when = new Date().toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const take = newTake(score.id, when);
    const recorder = new MediaRecorder(this.#relay.stream, { audioBitsPerSecond: BITS_A_SECOND });
    /** @type {Blob[]} */
    const chunks = [];
    let saving = Promise.resolve();
    const save = async (/** @type {boolean} */ isLast) => {
      const bytes = new Blob(chunks);
      if (!bytes.size) return;
      // Safari records AAC in MP4, and the others Opus.
      const kind = chunks[0]?.type.match(/mp4|ogg/)?.[0].replace("mp4", "m4a") ?? "webm";
      const files = [{ id: take.file, name: `take.${kind}`, bytes }];
      await library.put({ files, takes: [{ ...take, changed: Date.now() }] });
      if (isLast && !this.#recorder) inform("The take is saved: it is under More, Takes.");
    };
    recorder.ondataavailable = ({ data }) => {
      if (data.size) chunks.push(data);
      const [lasted, isLast] = [Date.now() - take.changed, recorder.state === "inactive"];
      if (lasted > SHORTEST_MS) saving = saving.then(() => save(isLast)).catch(report);
      if (lasted > LONGEST_MS && !isLast) this.split();
    };
    recorder.start(SAVE_EVERY_MS);
    this.#recorder = recorder;
    byId("stand", HTMLElement).classList.add("recording");
  }

  stop() {
    this.#recorder?.stop();
    this.#relay?.close();
    this.#recorder = this.#relay = null;
    byId("stand", HTMLElement).classList.remove("recording");
  }
}

/** A MediaRecorder ends with its stream. This stream outlives each microphone that feeds it. */
class Relay {
  #context = new AudioContext({ latencyHint: "balanced" });
  #output = this.#context.createMediaStreamDestination();
  /** @type {AudioNode | null} */
  #input = null;
  stream = this.#output.stream;

  constructor() {
    this.#output.channelCount = 1;
    this.#context.onstatechange = () => this.#wake(); // a phone call suspends it
  }

  /** @param {MediaStream} microphone */
  plug(microphone) {
    const input = this.#context.createMediaStreamSource(microphone);
    input.connect(this.#output);
    this.#input?.disconnect();
    this.#input = input;
    this.#wake();
  }

  close() {
    void this.#context.close();
  }

  #wake() {
    if (this.#context.state !== "closed") this.#context.resume().catch(() => {});
  }
}
