// Shows a take on its score: the tempo, the trouble spots, and playback from any bar.

import { byId, make, onTap, svg } from "../dom.js";
import { STAFF_SPACE } from "../lines/line.js";
import { guarded, inform, Problem, whileBusy } from "../notice.js";
import { Interrupted } from "../python.js";
import { NoReader } from "../recordings/cuts.js";
import { Player } from "../recordings/player.js";
import { openRecording } from "../recordings/recording.js";
import { band } from "../stand/cursor.js";
import { keep, recall } from "../storage/cache.js";
import * as library from "../storage/library.js";
import { recordingFileOf } from "../storage/pieces.js";
import { Curve, troubleOf } from "./curve.js";
import { makeReview } from "./reviewing.js";

const RUN_UP_SECONDS = 0.1;
const PAGES_AWAITED = 10; // of print that is still being read
const WORDS = { restarted: "went back", stopped: "stopped", slowed: "slowed" };

/**
 * @typedef {object} PlayedBar See py/turnleaf/review/bars.py.
 * @property {number} seconds
 * @property {number} bar
 * @property {number | null} quarters_per_minute
 * @property {number} stopped_seconds
 * @property {boolean} is_restart
 * @property {boolean} is_slow
 *
 * @typedef {object} Review
 * @property {number} seconds
 * @property {PlayedBar[]} bars
 * @property {[seconds: number, bar: number, notes: string[]][]} onsets
 */

export class ReviewPanel {
  #python;
  #stand;
  #player = new Player();
  #curve = new Curve(byId("tempo-curve", SVGElement));
  /** @type {{take: library.Take, review: Review} | null} */
  #open = null;
  /** @type {(() => void) | undefined} */
  #release;
  #onset = -1;
  /** Counts up whenever a review that is being made is no longer wanted. */
  #openings = 0;
  #frame = 0;
  /** The pass that the latest tap played. @type {PlayedBar | undefined} */
  #tapped;

  /**
   * @param {import("../python.js").Python} python
   * @param {import("../stand/stand.js").Stand} stand
   */
  constructor(python, stand) {
    this.#python = python;
    this.#stand = stand;
    const player = this.#player;
    const { audio } = player;
    stand.sheet.decorators.push((drawn, box) => this.#colour(drawn, box.line));
    onTap("close-review", () => this.close());
    onTap("delete-take", () => this.#open && this.#remove(this.#open.take));
    onTap("review-play", () =>
      audio.paused ? this.#play(player.ended ? 0 : player.seconds) : audio.pause(),
    );
    byId("tempo-curve", SVGElement).onclick = guarded(({ clientX }) =>
      this.#play(this.#curve.secondsAt(clientX)),
    );
    audio.onplay = audio.onpause = () => this.#track();
    new ResizeObserver(() => this.#open && this.#curve.draw(this.#open.review)).observe(
      byId("review", HTMLElement),
    );
  }

  get active() {
    return this.#open !== null;
  }

  /** @param {library.Take} take */
  async open(take) {
    const { print } = this.#stand;
    if (print) this.close();
    const opening = ++this.#openings;
    const isWanted = () => opening === this.#openings && this.#stand.score?.id === take.score;
    await print?.whenRead(PAGES_AWAITED);
    const release = print?.hold(); // a review counts in the bars as they now are
    try {
      const made = isWanted() && (await this.#make(take, isWanted));
      if (!made || !isWanted()) return;
      this.close();
      this.#release = print?.hold();
      this.#begin(take, made.review, made.recording);
    } finally {
      release?.();
    }
  }

  /**
   * @param {library.Take} take
   * @param {() => boolean} isWanted
   */
  async #make(take, isWanted) {
    const { settings, print } = this.#stand;
    const heard = [settings.parts, settings.shown, ...(print ? [print.version] : [])];
    const key = `${take.score} review ${take.id} ${take.changed} ${heard.map(String).join(" ")}`;
    let review = await recall("readings", key);
    let recording;
    try {
      const { name, bytes } = await recordingFileOf(take);
      const opened = await openRecording(name, bytes);
      recording = opened;
      review ??= await whileBusy("Listening to the take", async (progress) => {
        const made = isWanted() && (await makeReview(this.#python, opened, progress, isWanted));
        if (made) void keep("readings", key, made);
        return made;
      });
    } catch (error) {
      const isPassing = error instanceof Interrupted || error instanceof NoReader;
      if (!(error instanceof Problem) || isPassing) throw error;
      return inform(error.message, { label: "Delete it", action: () => this.#remove(take) });
    }
    return { review, recording };
  }

  /**
   * @param {library.Take} take
   * @param {Review} review
   * @param {import("../recordings/recording.js").Recording} recording
   */
  #begin(take, review, recording) {
    this.#open = { take, review };
    this.#player.load(recording);
    byId("review-title", HTMLElement).textContent = take.name;
    this.#show();
    const counts = Object.entries(WORDS).map(([kind, words]) => {
      const count = review.bars.filter((/** @type {PlayedBar} */ bar) =>
        kinds(bar).includes(kind),
      ).length;
      return make("span", { className: kind }, `${words}: ${count}`);
    });
    const usual = `Usually ♩ = ${this.#curve.draw(review)}. Tap a bar to hear it.`;
    byId("review-summary", HTMLElement).replaceChildren(...counts, " ", usual);
    this.#stand.goToBar(review.bars[0]?.bar ?? 1);
    this.#track();
  }

  close() {
    this.#openings++;
    if (!this.#open) return;
    this.#open = null;
    this.#release?.();
    this.#player.load(null);
    this.#show();
  }

  /**
   * Another tap on the same bar plays the next time that it was played.
   * @param {number} bar
   */
  playFrom(bar) {
    const passes = this.#open?.review.bars.filter((played) => played.bar === bar) ?? [];
    this.#tapped = passes[(passes.indexOf(/** @type {any} */ (this.#tapped)) + 1) % passes.length];
    if (!this.#tapped) return inform("That bar is not in this take.");
    return this.#play(Math.max(this.#tapped.seconds - RUN_UP_SECONDS, 0));
  }

  /** @param {number} seconds */
  async #play(seconds) {
    await this.#player.play(seconds).catch((cause) => {
      throw new Problem("This take cannot be played here: try Chrome.", { cause });
    });
  }

  #track() {
    cancelAnimationFrame(this.#frame);
    const [{ paused }, currentTime] = [this.#player.audio, this.#player.seconds];
    const label = paused ? "Play" : "Pause";
    if (byId("review-play", HTMLElement).textContent !== label)
      byId("review-play", HTMLElement).textContent = label;
    if (!this.#open || paused) return;
    this.#curve.point(currentTime);
    const { onsets } = this.#open.review;
    const index = onsets.findLastIndex(
      ([seconds]) => seconds <= currentTime + RUN_UP_SECONDS + 0.01,
    );
    const [, bar, notes = []] = onsets[index] ?? [];
    if (bar && index !== this.#onset) {
      if (bar !== this.#stand.cursor.bar) this.#stand.goToBar(bar);
      this.#stand.cursor.point(bar, notes);
    }
    this.#onset = index;
    this.#frame = requestAnimationFrame(() => this.#track());
  }

  #show() {
    byId("review", HTMLElement).hidden = !this.active;
    byId("toolbar", HTMLElement).hidden = this.active;
    byId(this.active ? "review-play" : "window", HTMLElement).focus();
    for (const { drawn, box } of this.#stand.sheet.drawn) this.#colour(drawn, box.line);
  }

  /** @param {library.Take} take */
  async #remove(take) {
    const files = [await recordingFileOf(take)];
    this.close();
    await library.remove("takes", take.id);
    inform("Deleted the take.", {
      label: "Undo",
      action: () => library.put({ files, takes: [take] }),
    });
  }

  /**
   * Each trouble is named as well as coloured.
   * @param {SVGElement} drawn
   * @param {import("../lines/line.js").Line} line
   */
  #colour(drawn, line) {
    for (const old of drawn.querySelectorAll(".trouble")) old.remove();
    for (const bar of this.#open ? line.bars : []) {
      const passes = this.#open?.review.bars.filter((played) => played.bar === bar.bar) ?? [];
      const worst = Object.entries(WORDS).find(([kind]) =>
        passes.some((pass) => troubleOf(pass) === kind),
      );
      if (!worst || bar.right === bar.left) continue;
      const label = svg(
        "text",
        { x: bar.left + STAFF_SPACE / 2, y: bar.bottom + 1.3 * STAFF_SPACE },
        worst[1],
      );
      drawn.prepend(
        svg("g", { class: `trouble ${worst[0]}`, "data-of": bar.bar }, band(bar, {}), label),
      );
    }
  }
}

/** @param {PlayedBar} bar */
function kinds(bar) {
  return [bar.is_restart && "restarted", bar.stopped_seconds && "stopped", bar.is_slow && "slowed"];
}
