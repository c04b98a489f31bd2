// Runs on the audio thread. Mixes the input to mono and posts it straight to the Python worker,
// so that drawing on the main thread never delays hearing.

const BLOCK_SECONDS = 0.032; // one of the follower's frames
const BLOCKS_PER_LEVEL = 3;
// Python answers each block. While it is behind, sound waits here and then goes in one piece, and
// beyond these limits the oldest is dropped, so the delay cannot grow.
const MOST_UNANSWERED = 2;
const MOST_WAITING_BLOCKS = 12;

class Capture extends AudioWorkletProcessor {
  /** @type {MessagePort | null} */
  #python = null;
  #size = Math.round(sampleRate * BLOCK_SECONDS);
  #waiting = new Float32Array(this.#size * MOST_WAITING_BLOCKS);
  #filled = 0;
  #unanswered = 0;
  #blocks = 0;
  #peak = 0;

  constructor() {
    super();
    this.port.onmessage = (event) => {
      this.#python = event.ports[0] ?? null;
      this.#filled = 0;
      if (this.#python) this.#python.onmessage = () => this.#unanswered--;
    };
  }

  /** @param {Float32Array[][]} inputs */
  process(inputs) {
    const channels = inputs[0] ?? []; // empty while nothing is connected
    const length = channels[0]?.length ?? 0;
    for (let index = 0; index < length; index++) {
      let sum = 0;
      for (const channel of channels) sum += channel[index] ?? 0;
      const sample = sum / channels.length;
      this.#peak = Math.max(this.#peak, Math.abs(sample));
      this.#waiting[this.#filled++] = sample;
      if (this.#filled % this.#size === 0) this.#endBlock();
    }
    return true;
  }

  #endBlock() {
    if (this.#python && this.#unanswered < MOST_UNANSWERED) {
      const samples = this.#waiting.slice(0, this.#filled);
      this.#python.postMessage(samples, [samples.buffer]);
      this.#unanswered++;
      this.#filled = 0;
    } else if (this.#filled === this.#waiting.length) {
      this.#waiting.copyWithin(0, this.#size);
      this.#filled -= this.#size;
    }
    if (++this.#blocks % BLOCKS_PER_LEVEL === 0) {
      this.port.postMessage(this.#peak);
      this.#peak = 0;
    }
  }
}

registerProcessor("capture", Capture);
