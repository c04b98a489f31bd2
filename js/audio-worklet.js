// Runs on the audio thread. Mixes the input to mono and posts it straight to the Python worker,
// so that drawing on the main thread never delays hearing.

const BLOCK_SECONDS = 0.032; // one of the follower's frames
const BLOCKS_PER_LEVEL = 3;

class Capture extends AudioWorkletProcessor {
  /** @type {MessagePort | null} */
  #python = null;
  #block = new Float32Array(Math.round(sampleRate * BLOCK_SECONDS));
  #filled = 0;
  #blocks = 0;
  #peak = 0;

  constructor() {
    super();
    this.port.onmessage = (event) => {
      this.#python = event.ports[0] ?? null;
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
      this.#block[this.#filled++] = sample;
      if (this.#filled === this.#block.length) this.#post();
    }
    return true;
  }

  #post() {
    this.#python?.postMessage(this.#block);
    this.#filled = 0;
    if (++this.#blocks % BLOCKS_PER_LEVEL === 0) {
      this.port.postMessage(this.#peak);
      this.#peak = 0;
    }
  }
}

registerProcessor("capture", Capture);
