// A digital piano's keys on their way to Python, through Web MIDI. Used like a Sound.

import { Problem } from "../notice.js";
import { InputLost } from "./sound.js";

const TICK_MS = 16; // Python has no clock of its own: it is told of time passing, twice a frame
const LONGEST_TICK_SECONDS = 5; // a hidden page's timers stall, and that time need not be replayed
const NOTE_ON = 0x90;
const DRUM_CHANNEL = 9;
const LEVEL_FALL = 0.94;

const INSTEAD = "choose the microphone in Listening settings";
const BLOCKED =
  "MIDI is blocked: allow it in this site's settings, beside the address, and tap Listen again.";
/** By the name of `requestMIDIAccess`'s error. @type {Record<string, string>} */
const ACCESS_PROBLEMS = {
  NotAllowedError: BLOCKED,
  SecurityError: BLOCKED,
  NotSupportedError: `This device does not support MIDI: ${INSTEAD}.`,
  InvalidStateError: `This device's MIDI system would not start: restart the browser, or ${INSTEAD}.`,
  AbortError: "The request for MIDI was interrupted: tap Listen again.",
};
const UNKNOWN = `MIDI would not start: tap Listen again, or ${INSTEAD}.`;
const NO_WEB_MIDI = `This browser has no MIDI, and nor has any on an iPad or iPhone: ${INSTEAD}.`;
const NO_PIANO = `No digital piano was found: connect one, or ${INSTEAD}.`;
const BUSY =
  "The digital piano would not open: close any other app that is using it and tap Listen again.";
const INSECURE =
  "Browsers allow MIDI only on secure pages: open Turnleaf at an address that starts with https://.";

export class Keyboard {
  /** The level is from 0 to 1. @type {(level: number, warning?: string) => void} */
  onLevel = () => {};
  /** @type {(why: string) => void} */
  onWait = () => {};
  /** @type {(problem?: Problem) => void} */
  onEnd = () => {};

  /** @type {MIDIAccess | null} */
  #access = null;
  #timer = 0;
  #closed = false;

  async open() {
    if (!isSecureContext) throw new Problem(INSECURE);
    if (!navigator.requestMIDIAccess) throw new Problem(NO_WEB_MIDI);
    try {
      this.#access = await navigator.requestMIDIAccess();
    } catch (cause) {
      const name = cause instanceof Error ? cause.name : "";
      throw new Problem(ACCESS_PROBLEMS[name] ?? UNKNOWN, { cause });
    }
    if (!this.#inputs().length) throw new InputLost(NO_PIANO);
    // Setting a port's handler opens it too, but tells of no failure.
    const openings = await Promise.allSettled(this.#inputs().map((input) => input.open?.()));
    if (openings.every(({ status }) => status === "rejected")) throw new InputLost(BUSY);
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
    this.onWait("");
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
