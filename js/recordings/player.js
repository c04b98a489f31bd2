// Plays a recording from any moment.

export class Player {
  audio = new Audio();
  /** The whole recording has been played. */
  onEnd = () => {};

  /** @type {import("./recording.js").Recording | null} */
  #recording = null;
  /** What `audio` holds. Of an MP3, that is one run of frames, from where it was asked to start. */
  #part = { startSeconds: 0, nextSeconds: Infinity };

  constructor() {
    this.audio.onended = () => {
      if (this.ended) this.onEnd();
      else this.play(this.#part.nextSeconds).catch(() => this.onEnd());
    };
  }

  get seconds() {
    return this.#part.startSeconds + this.audio.currentTime;
  }

  get ended() {
    return this.audio.ended && this.#part.nextSeconds === Infinity;
  }

  /** @param {import("./recording.js").Recording | null} recording */
  load(recording) {
    this.#recording = recording;
    this.#part = { startSeconds: 0, nextSeconds: Infinity };
    this.audio.pause();
    this.#hold(recording && !recording.runs ? recording.blob : null);
  }

  /** @param {number} seconds */
  async play(seconds) {
    const { blob, runs } = this.#recording ?? {};
    const run = runs?.findLast(({ startSeconds }) => startSeconds <= seconds);
    if (blob && run) {
      const { startSeconds, frameSeconds, bounds } = run;
      const wanted = Math.floor((seconds - startSeconds) / frameSeconds);
      const frame = Math.max(Math.min(wanted, bounds.length - 5), 0); // a few frames make a file
      this.#part = {
        startSeconds: startSeconds + frame * frameSeconds,
        nextSeconds: runs?.[runs.indexOf(run) + 1]?.startSeconds ?? Infinity,
      };
      this.#hold(blob.slice(bounds[frame], bounds.at(-1), blob.type));
    } else {
      this.audio.currentTime = seconds;
    }
    await this.audio.play().catch((error) => {
      if (error.name !== "AbortError") throw error; // otherwise it was only paused, or moved
    });
  }

  /** @param {Blob | null} blob */
  #hold(blob) {
    URL.revokeObjectURL(this.audio.src);
    if (blob) this.audio.src = URL.createObjectURL(blob);
    else this.audio.removeAttribute("src");
    this.audio.load();
  }
}
