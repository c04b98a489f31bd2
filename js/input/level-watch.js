// Notices a microphone that hears nothing, or too much.

const SILENT_PEAK = 2e-4; // below any real room
const SILENT_MS = 4000;
const CLIPPED_PEAK = 0.985;
const CLIPS = 3; // within CLIP_MS
const CLIP_MS = 4000;

export class LevelWatch {
  #heard = performance.now();
  /** @type {number[]} */
  #clips = [];

  /**
   * @param {number} peak
   * @returns {string} a warning, or nothing
   */
  note(peak) {
    const now = performance.now();
    if (peak > SILENT_PEAK) this.#heard = now;
    this.#clips = this.#clips.filter((time) => now - time < CLIP_MS);
    if (peak >= CLIPPED_PEAK) this.#clips.push(now);
    if (now - this.#heard > SILENT_MS) return "No sound: is the microphone muted or covered?";
    return this.#clips.length >= CLIPS ? "Too loud: move the device further away." : "";
  }
}
