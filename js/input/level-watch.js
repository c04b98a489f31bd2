// Notices a microphone that hears nothing, or too much, or has been taken away.
// Time is counted in levels, which come every tenth of a second of sound, however busy the page is.

const DEAD_PEAK = 1e-7; // under one step of 24 bits: no room is that quiet, but a phone call is
const DEAD_LEVELS = 30;
const ALIVE_LEVELS = 3; // in a row: a microphone may click as it opens
const SILENT_PEAK = 2e-4; // below any real room
const SILENT_LEVELS = 40;
const CLIPPED_PEAK = 0.985;
const CLIPS = 3; // within CLIP_LEVELS
const CLIP_LEVELS = 40;

export class LevelWatch {
  /** Whether the microphone works. It changes only on clear evidence. @type {boolean | null} */
  isAlive = null;

  #now = 0;
  #heard = 0;
  #lastDead = 0;
  #lastAlive = 0;
  /** @type {number[]} */
  #clips = [];

  /**
   * @param {number} peak
   * @param {boolean} isMuted the browser says that something else has the microphone
   * @returns {string} a warning, or nothing
   */
  note(peak, isMuted) {
    const now = ++this.#now;
    if (isMuted || peak < DEAD_PEAK) this.#lastDead = now;
    else this.#lastAlive = now;
    if (now - this.#lastDead >= ALIVE_LEVELS) this.isAlive = true;
    else if (isMuted || now - this.#lastAlive >= DEAD_LEVELS) this.isAlive = false;

    if (peak > SILENT_PEAK || this.isAlive === false) this.#heard = now;
    this.#clips = this.#clips.filter((time) => now - time < CLIP_LEVELS);
    if (peak >= CLIPPED_PEAK) this.#clips.push(now);
    if (now - this.#heard > SILENT_LEVELS) return "No sound: is the microphone muted or covered?";
    return this.#clips.length >= CLIPS ? "Too loud: move the device further away." : "";
  }
}
