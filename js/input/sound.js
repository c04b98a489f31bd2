// Sound on its way to Python: from the microphone, or from a recording played aloud.

import { Problem } from "../notice.js";
import { LevelWatch } from "./level-watch.js";

const STALL_SECONDS = 3;
const LEVEL_RANGE_DECIBELS = 60;

/** @type {Record<string, string>} */
const MICROPHONE_PROBLEMS = {
  NotAllowedError:
    "The microphone is blocked: allow it in this site's settings, beside the address, and tap Listen again.",
  NotFoundError: "No microphone was found: plug one in and tap Listen again.",
};
const MICROPHONE_BUSY =
  "The microphone would not start: close any other app that is using it and tap Listen again.";
const MICROPHONE_LOST = "The microphone has stopped: Turnleaf will go on as soon as it is back.";
export const NOT_SECURE =
  "Browsers allow the microphone only on secure pages: open Turnleaf at an address that starts with https://.";

/** A device is missing or busy, and may come back. */
export class InputLost extends Problem {}

/** One run of listening. Make it during a tap, or the browser will keep it silent. */
export class Sound {
  /** The level is from 0 to 1. @type {(level: number, warning?: string) => void} */
  onLevel = () => {};
  /** The sound ended, though nobody closed it. @type {(problem?: Problem) => void} */
  onEnd = () => {};

  /** The microphone's, if that is the source. @type {MediaStream | null} */
  stream = null;

  #context;
  /** @type {AudioNode | null} */
  #source = null;
  #watchdog = 0;
  #closed = false;

  constructor() {
    if (!isSecureContext) throw new Problem(NOT_SECURE);
    this.#context = new AudioContext();
  }

  async useMicrophone() {
    // Each of these is made for speech, and erases music.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    try {
      this.stream = await navigator.mediaDevices.getUserMedia({ audio });
    } catch (cause) {
      const name = cause instanceof DOMException ? cause.name : "";
      const Kind = name === "NotAllowedError" ? Problem : InputLost;
      throw new Kind(MICROPHONE_PROBLEMS[name] ?? MICROPHONE_BUSY, { cause });
    }
    if (this.#closed) return this.close();
    for (const track of this.stream.getTracks()) track.onended = () => this.#end(MICROPHONE_LOST);
    this.#source = this.#context.createMediaStreamSource(this.stream);
  }

  /** @param {File} file */
  async useRecording(file) {
    try {
      this.#useBuffer(await this.#context.decodeAudioData(await file.arrayBuffer()));
    } catch (cause) {
      const sentence = `${file.name} is not a recording that can be played: choose a WAV, FLAC, Ogg, MP3 or M4A file.`;
      throw new Problem(sentence, { cause });
    }
  }

  /**
   * @param {Float32Array<ArrayBuffer>} samples
   * @param {number} sampleRate
   */
  useSamples(samples, sampleRate) {
    const buffer = new AudioBuffer({ length: samples.length, sampleRate });
    buffer.copyToChannel(samples, 0);
    this.#useBuffer(buffer);
  }

  /** @param {(port: MessagePort, options: object) => Promise<unknown>} connect */
  async start(connect) {
    const context = this.#context;
    const source = this.#source;
    if (this.#closed || !source) return;
    await context.audioWorklet.addModule(new URL("../audio-worklet.js", import.meta.url));
    const capture = new AudioWorkletNode(context, "capture");
    const { port1, port2 } = new MessageChannel();
    const watch = this.stream && new LevelWatch();
    capture.port.onmessage = ({ data: peak }) => {
      if (this.#closed) return;
      this.#watch();
      this.onLevel(
        Math.max(0, 1 + (20 * Math.log10(peak)) / LEVEL_RANGE_DECIBELS),
        watch?.note(peak),
      );
    };
    // The worklet's output is silent, but a node that leads nowhere is never run.
    source.connect(capture).connect(context.destination);
    await connect(port2, { rate: context.sampleRate });
    if (this.#closed) return;
    capture.port.postMessage("python", [port1]);
    if (source instanceof AudioBufferSourceNode) source.start();
    this.#watch();
    // A phone call suspends the context. If it will not resume, the watchdog ends this run.
    context.onstatechange = () => context.state === "closed" || context.resume().catch(() => {});
    void context.resume().catch(() => {});
  }

  close() {
    this.#closed = true;
    clearTimeout(this.#watchdog);
    for (const track of this.stream?.getTracks() ?? []) track.stop();
    if (this.#context.state !== "closed") void this.#context.close();
  }

  /** @param {AudioBuffer} buffer */
  #useBuffer(buffer) {
    if (this.#closed) return;
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.onended = () => this.#end();
    source.connect(this.#context.destination);
    this.#source = source;
  }

  /** A context can say that it is running while no samples come, so the samples are watched. */
  #watch() {
    clearTimeout(this.#watchdog);
    if (!this.stream) return;
    this.#watchdog = setTimeout(() => this.#end(MICROPHONE_LOST), STALL_SECONDS * 1000);
  }

  /** @param {string} [sentence] */
  #end(sentence) {
    if (!this.#closed) this.onEnd(sentence ? new Problem(sentence) : undefined);
  }
}
