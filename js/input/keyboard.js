// A digital piano's keys on their way to Python, through Web MIDI. Used like a Sound.

import { Problem } from "../notice.js";
import { InputLost, NOT_SECURE } from "./sound.js";

const TICK_MS = 16; // Python has no clock of its own: it is told of time passing, twice a frame
const LONGEST_TICK_SECONDS = 5; // a hidden page's timers stall, and that time need not be replayed
const NOTE_ON = 0x90;
const DRUM_CHANNEL = 9;
const LEVEL_FALL = 0.94;

export class Keyboard {
  /** The level is from 0 to 1. @type {(level: number, warning?: string) => void} */
  onLevel = () => {};
  /** @type {(problem?: Problem) => void} */
  onEnd = () => {};

  /** @type {MIDIAccess | null} */
  #access = null;
  #timer = 0;
  #closed = false;

  async open() {
    if (!isSecureContext) throw new Problem(NOT_SECURE);
    if (!navigator.requestMIDIAccess) {
      throw new Problem(
        "This browser has no MIDI: use Chrome, or choose the microphone in Settings.",
      );
    }
    try {
      this.#access = await navigator.requestMIDIAccess();
    } catch (cause) {
      const sentence =
        "MIDI is blocked: allow it in this site's settings, beside the address, and tap Listen again.";
      throw new Problem(sentence, { cause });
    }
    if (!this.#inputs().length) {
      throw new InputLost(
        "No digital piano was found: connect one, or choose the microphone in Settings.",
      );
    }
  }

  /** @param {(port: MessagePort, options: object) => Promise<unknown>} connect */
  async start(connect) {
    if (this.#closed || !this.#access) return;
    const { port1, port2 } = new MessageChannel();
    await connect(port2, {});
    if (this.#closed) return;
    let last = performance.now();
    let level = 0;
    const post = (/** @type {number[]} */ ...pitches) => {
      const now = performance.now();
      port1.postMessage(
        Float32Array.of(Math.min((now - last) / 1000, LONGEST_TICK_SECONDS), ...pitches),
      );
      last = now;
    };
    /** @param {MIDIMessageEvent} event */
    const hear = ({ data }) => {
      const [status = 0, pitch = 0, velocity = 0] = data ?? [];
      if ((status & 0xf0) !== NOTE_ON || (status & 0x0f) === DRUM_CHANNEL || !velocity) return;
      level = Math.max(level, velocity / 127);
      post(pitch);
    };
    const attach = () => {
      for (const input of this.#inputs()) input.onmidimessage = hear;
      if (this.#inputs().length) return;
      this.onEnd(
        new Problem("The digital piano was disconnected: Turnleaf will go on when it is back."),
      );
    };
    this.#timer = setInterval(() => {
      post();
      level *= LEVEL_FALL;
      this.onLevel(level);
    }, TICK_MS);
    this.#access.onstatechange = attach;
    attach();
  }

  close() {
    this.#closed = true;
    clearInterval(this.#timer);
    if (this.#access) this.#access.onstatechange = null;
    for (const input of this.#inputs()) input.onmidimessage = null;
  }

  #inputs() {
    return [...(this.#access?.inputs.values() ?? [])].filter(({ state }) => state === "connected");
  }
}
