// Sound on its way to Python: from the microphone, or from a recording played aloud.

import { inform, Problem } from "../notice.js";
import { Player } from "../recordings/player.js";
import { openRecording, unplayable } from "../recordings/recording.js";
import { cannot } from "../support.js";
import { LevelWatch } from "./level-watch.js";

const STALL_SECONDS = 3;
const REOPEN_SECONDS = 3;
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
const MICROPHONE_TAKEN = "No sound: the microphone is muted, or a call or another app has it.";
export const NOT_SECURE =
  "Browsers allow the microphone only on secure pages: open Turnleaf at an address that starts with https://.";

/** A device is missing or busy, and may come back. */
export class InputLost extends Problem {}

/** One run of listening. Make it during a tap, or the browser will keep it silent. */
export class Sound {
  /** The level is from 0 to 1. @type {(level: number, warning?: string) => void} */
  onLevel = () => {};
  /** With a reason, the sound has gone for now; with "", it is there. @type {(why: string) => void} */
  onWait = () => {};
  /** The sound ended, though nobody closed it. @type {(problem?: Problem) => void} */
  onEnd = () => {};
  /** The microphone has been opened, or opened again. @type {(stream: MediaStream) => void} */
  onStream = () => {};

  #context;
  /** @type {AudioNode | null} */
  #source = null;
  /** The microphone's, if that is the source. @type {MediaStream | null} */
  #stream = null;
  /** @type {Player | null} */
  #player = null;
  /** Sets the source going. @type {() => unknown} */
  #begin = () => {};
  #levels = new LevelWatch();
  #watchdog = 0;
  #reopening = 0;
  #closed = false;

  constructor() {
    if (!isSecureContext) throw new Problem(NOT_SECURE);
    if (cannot.sound) throw new Problem(cannot.sound);
    this.#context = new AudioContext();
    // Safari lets a context start only in a tap, which will be long past when Python is ready.
    void this.#context.resume().catch(() => {});
  }

  async useMicrophone() {
    // Each of these is made for speech, and erases music.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    try {
      this.#stream = await navigator.mediaDevices.getUserMedia({ audio });
    } catch (cause) {
      const name = cause instanceof DOMException ? cause.name : "";
      const Kind = name === "NotAllowedError" ? Problem : InputLost;
      throw new Kind(MICROPHONE_PROBLEMS[name] ?? MICROPHONE_BUSY, { cause });
    }
    if (this.#closed) return this.close();
    for (const track of this.#stream.getTracks()) track.onended = () => this.#end(MICROPHONE_LOST);
    this.#source = this.#context.createMediaStreamSource(this.#stream);
    this.onStream(this.#stream);
  }

  /** @param {File} file is played as it is read, so it may be of any length */
  async useRecording(file) {
    const recording = await openRecording(file.name, file);
    if (this.#closed) return;
    const player = new Player();
    this.#player = player;
    player.load(recording);
    player.onEnd = () => this.#end();
    const play = async () => {
      void this.#context.resume().catch(() => {});
      await player.play(0);
      player.audio.onerror = () => {
        inform(`${file.name} is damaged after ${Math.round(player.seconds)} s.`);
        this.#end();
      };
    };
    this.#begin = () =>
      play().catch((cause) => {
        if (cause.name !== "NotAllowedError") throw unplayable(file.name, cause);
        // Safari starts sound only during a tap, and choosing a file is not one.
        inform("The recording is ready.", { label: "Play", action: () => this.#closed || play() });
      });
    this.#source = this.#context.createMediaElementSource(player.audio);
    this.#source.connect(this.#context.destination);
  }

  /**
   * @param {Float32Array<ArrayBuffer>} samples
   * @param {number} sampleRate
   */
  useSamples(samples, sampleRate) {
    const buffer = new AudioBuffer({ length: samples.length, sampleRate });
    buffer.copyToChannel(samples, 0);
    if (this.#closed) return;
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.onended = () => this.#end();
    source.connect(this.#context.destination);
    this.#source = source;
    this.#begin = () => source.start();
  }

  /** @param {(port: MessagePort, options: object) => Promise<unknown>} connect */
  async start(connect) {
    const context = this.#context;
    const source = this.#source;
    if (this.#closed || !source) return;
    await context.audioWorklet.addModule(new URL("../audio-worklet.js", import.meta.url));
    // A node with no outputs is run for its own sake. One that sent silence to the speakers would,
    // after 30 s, have Chromium swap the device's clock for a timer, which drops sound.
    const capture = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
    const { port1, port2 } = new MessageChannel();
    capture.port.onmessage = ({ data: peak }) => this.#noteLevel(peak, capture);
    source.connect(capture);
    await connect(port2, { rate: context.sampleRate });
    if (this.#closed) return;
    capture.port.postMessage("python", [port1]);
    this.#watch();
    // A phone call suspends the context. If it will not resume, the watchdog ends this run.
    context.onstatechange = () => context.state === "closed" || context.resume().catch(() => {});
    void context.resume().catch(() => {});
    await this.#begin();
  }

  close() {
    this.#closed = true;
    clearTimeout(this.#watchdog);
    clearTimeout(this.#reopening);
    this.#player?.load(null);
    for (const track of this.#stream?.getTracks() ?? []) track.stop();
    if (this.#context.state !== "closed") void this.#context.close();
  }

  /**
   * @param {number} peak
   * @param {AudioNode} capture
   */
  #noteLevel(peak, capture) {
    if (this.#closed) return;
    this.#watch();
    const level = Math.max(0, 1 + (20 * Math.log10(peak)) / LEVEL_RANGE_DECIBELS);
    const track = this.#stream?.getAudioTracks()[0];
    if (!track) return this.onLevel(level);
    this.onLevel(level, this.#levels.note(peak, track.muted));
    const { isAlive } = this.#levels;
    if (isAlive !== null) this.onWait(isAlive ? "" : MICROPHONE_TAKEN);
    if (isAlive === false && !this.#reopening) {
      this.#reopening = setTimeout(() => this.#reopen(capture), REOPEN_SECONDS * 1000);
    }
  }

  /**
   * A microphone that was taken may never come back by itself. Only it is replaced, so Python
   * goes on hearing, and keeps the place.
   * @param {AudioNode} capture
   */
  async #reopen(capture) {
    const old = this.#source;
    try {
      if (this.#levels.isAlive || document.hidden) return;
      // First, or the browser would only share the dead source with the new track.
      for (const track of this.#stream?.getTracks() ?? []) track.stop();
      await this.useMicrophone();
      if (this.#closed) return;
      old?.disconnect();
      this.#source?.connect(capture);
    } catch {
      this.#end(MICROPHONE_LOST); // the listener tries again, and reports what cannot pass
    } finally {
      this.#reopening = 0;
    }
  }

  /** A context can say that it is running while no samples come, so the samples are watched. */
  #watch() {
    clearTimeout(this.#watchdog);
    if (!this.#stream) return;
    this.#watchdog = setTimeout(() => this.#end(MICROPHONE_LOST), STALL_SECONDS * 1000);
  }

  /** @param {string} [sentence] */
  #end(sentence) {
    if (!this.#closed) this.onEnd(sentence ? new Problem(sentence) : undefined);
  }
}
