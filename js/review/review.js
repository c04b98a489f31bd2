// Shows a take on its score: the tempo, the trouble spots, and playback from any bar.

import { byId, make, onTap, svg } from "../dom.js";
import { STAFF_SPACE } from "../engraving/svg-lines.js";
import { guarded, inform, Problem, whileBusy } from "../notice.js";
import { Interrupted } from "../python.js";
import { band } from "../stand/cursor.js";
import { keep, recall } from "../storage/cache.js";
import * as library from "../storage/library.js";
import { fileOf } from "../storage/pieces.js";
import { Curve, troubleOf } from "./curve.js";
import { decode } from "./takes.js";

const RUN_UP_SECONDS = 0.1;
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
  #audio = new Audio();
  #curve = new Curve(byId("tempo-curve", SVGElement));
  /** @type {{take: library.Take, review: Review} | null} */
  #open = null;
  #onset = -1;
  /** The pass that the latest tap played. @type {PlayedBar | undefined} */
  #tapped;

  /**
   * @param {import("../python.js").Python} python
   * @param {import("../stand/stand.js").Stand} stand
   */
  constructor(python, stand) {
    this.#python = python;
    this.#stand = stand;
    const audio = this.#audio;
    stand.sheet.decorators.push((drawn, box) => this.#colour(drawn, box.line));
    onTap("close-review", () => this.close());
    onTap("delete-take", () => this.#open && this.#remove(this.#open.take));
    onTap("review-play", () =>
      audio.paused ? this.#play(audio.ended ? 0 : audio.currentTime) : audio.pause(),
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
    const file = await fileOf(take);
    const key = `${take.score} review ${take.id} ${take.changed} ${this.#stand.settings.parts}`;
    let review = await recall("readings", key);
    try {
      review ??= await whileBusy("Listening to the take", async (progress) => {
        const bytes = new Uint8Array((await decode(file)).buffer);
        if (this.#stand.score?.id !== take.score) return;
        this.#python.on.progress = ({ done }) => progress(done);
        const { value } = await this.#python.call("review", {}, { bytes });
        void keep("readings", key, value);
        return value;
      });
    } catch (error) {
      if (!(error instanceof Problem) || error instanceof Interrupted) throw error;
      return inform(error.message, { label: "Delete it", action: () => this.#remove(take) });
    }
    if (this.#stand.score?.id !== take.score) return;
    this.close();
    this.#open = { take, review };
    this.#audio.src = URL.createObjectURL(new Blob([file.bytes]));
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
    this.#stand.goToBar(review.bars[0].bar);
    this.#track();
  }

  close() {
    if (!this.#open) return;
    this.#open = null;
    this.#audio.pause();
    URL.revokeObjectURL(this.#audio.src);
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
    this.#audio.currentTime = seconds;
    await this.#audio.play().catch((cause) => {
      if (cause.name !== "AbortError")
        throw new Problem("This take cannot be played here: try Chrome.", { cause });
    });
  }

  #track() {
    const { paused, currentTime } = this.#audio;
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
    requestAnimationFrame(() => this.#track());
  }

  #show() {
    byId("review", HTMLElement).hidden = !this.active;
    byId("toolbar", HTMLElement).hidden = this.active;
    byId(this.active ? "review-play" : "window", HTMLElement).focus();
    for (const { drawn, box } of this.#stand.sheet.drawn) this.#colour(drawn, box.line);
  }

  /** @param {library.Take} take */
  async #remove(take) {
    const files = [await fileOf(take)];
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
   * @param {import("../engraving/svg-lines.js").Line} line
   */
  #colour(drawn, line) {
    for (const old of drawn.querySelectorAll(".trouble")) old.remove();
    for (const bar of this.#open ? line.bars : []) {
      const passes = this.#open?.review.bars.filter((played) => played.bar === bar.bar) ?? [];
      const worst = Object.entries(WORDS).find(([kind]) =>
        passes.some((pass) => troubleOf(pass) === kind),
      );
      if (!worst) continue;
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
