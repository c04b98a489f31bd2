// The Source of lines for a score that has MusicXML. Its bars are measured once. From that, the
// breaks for any width are chosen at once, so the player's own lines can be engraved before the rest.

import { breakLines } from "../lines/breaking.js";
import { whileBusy } from "../notice.js";
import { keep, recall } from "../storage/cache.js";
import { EngravedLine } from "./engraved-line.js";
import { Engraver } from "./engraver.js";
import { MARGIN } from "./svg-lines.js";

const PINNED_GAIN = 0.5; // for a line that begins where the player has pinned a turn
const LEAST_PREVIEWED_LENGTH = 150_000; // of MusicXML: less is all engraved in a moment
const PREVIEWS = [1, 3]; // times the lines in sight: a player may reach a turn before all are set
const MOST_PREVIEWED = 0.4; // of the lines: any more, and the whole is nearly as quick

/**
 * @typedef {import("../stand/editions.js").Edition & {kept: import("./condensing.js").Kept}} Copy
 *   An edition, as a player has marked it.
 * @typedef {import("../lines/line.js").Line} Line
 * @typedef {import("../lines/breaking.js").Span} Span
 * @typedef {import("./svg-lines.js").Engraving} Engraving
 */

const engraver = new Engraver();
let hasFont = false;

export class EngravedScore {
  #copy;
  #askings = 0;

  /**
   * @param {string} name begins with the score's id
   * @param {Copy} copy
   */
  constructor(name, copy) {
    this.name = name;
    this.#copy = copy;
  }

  /** @type {import("../lines/line.js").Source["lines"]} */
  async lines(width, { pinned = [], preview } = {}) {
    this.cancel();
    const asking = this.#askings;
    const isWanted = () => asking === this.#askings;
    const copy = this.#copy;
    const [surveyKey, key] = [`${this.name} survey`, `${this.name} ${width}`];
    /** @type {[Span[] | null | undefined, (Engraving & {starts: number[]}) | undefined]} */
    let [spans, known] = await Promise.all([
      recall("readings", surveyKey),
      recall("engravings", key),
    ]);
    return whileBusy("Setting the page", async (progress) => {
      const begun = spans ? 0 : 0.5;
      if (!spans && isWanted()) {
        spans = await engraver.survey(copy, (done) => progress(begun * done));
        if (spans) void keep("readings", surveyKey, spans);
      }
      if (!spans || !isWanted()) return null;
      const runs = this.#break(spans, width, pinned);
      const plan = { width: width / 10, starts: runs.map((run) => run[0]?.bar ?? 1) };
      if (known && String(known.starts) === String(plan.starts)) return this.#linesOf(known);
      if (preview && copy.musicxml.length > LEAST_PREVIEWED_LENGTH)
        await this.#preview(preview, standIns(runs, width), plan);
      const rest = (/** @type {number} */ done) => progress(begun + (1 - begun) * done);
      const engraving = isWanted() && (await engraver.engrave(copy, plan, rest));
      if (!engraving) return null;
      void keep("engravings", key, { ...engraving, starts: plan.starts });
      return this.#linesOf(engraving);
    });
  }

  cancel() {
    this.#askings++;
    engraver.cancel();
  }

  /**
   * @param {Span[]} spans
   * @param {number} width
   * @param {number[]} pinned
   */
  #break(spans, width, pinned) {
    if (!width) return spans.map((span) => [span]);
    return breakLines(spans, width - 2 * MARGIN, (bar) => {
      const [line = 0, screen = 0] = this.#copy.breaks[bar - 1] ?? [];
      return [line - (pinned.includes(bar) ? PINNED_GAIN : 0), screen];
    });
  }

  /**
   * @param {import("../lines/line.js").Preview} preview
   * @param {Line[]} blanks
   * @param {import("./typesetting.js").Plan} plan
   */
  async #preview(preview, blanks, plan) {
    const asking = this.#askings;
    const [first, seen] = preview.choose(this.#costed(blanks));
    for (const times of PREVIEWS) {
      const end = Math.min(first + times * (seen - first), blanks.length);
      if (end - first > MOST_PREVIEWED * blanks.length || asking !== this.#askings) return;
      const engraving = await engraver
        .engrave(this.#copy, { ...plan, only: [first, end] }, () => {})
        .catch(() => null); // the whole may still be drawn, and will say so if it cannot
      if (!engraving) return;
      const drawn = new Map(this.#linesOf(engraving).map((line) => [line.bars[0]?.bar, line]));
      const early = (/** @type {number} */ index) =>
        index >= first && index < end && drawn.get(plan.starts[index]);
      preview.show(blanks.map((blank, index) => early(index) || blank));
    }
  }

  /** @param {Engraving} engraving */
  #linesOf({ lines, font }) {
    if (font && !hasFont) {
      document.fonts.add(new FontFace("Leipzig", `url(${font})`));
      hasFont = true;
    }
    return this.#costed(lines.map((cut) => new EngravedLine(cut)));
  }

  /** @param {Line[]} lines */
  #costed(lines) {
    for (const line of lines) line.turnCost = this.#copy.breaks[(line.bars[0]?.bar ?? 1) - 1]?.[1];
    return lines;
  }
}

/**
 * Blank lines, of about the size that the real ones will have.
 * @param {Span[][]} runs
 * @param {number} width
 * @returns {Line[]}
 */
function standIns(runs, width) {
  const tallest = runs.reduce((most, run) => Math.max(most, run[0]?.height ?? 0), 0);
  return runs.map((run) => {
    const height = width ? run.reduce((sum, span) => sum + span.height, 0) / run.length : tallest;
    const across = width || (run[0]?.width ?? 0);
    const share = across / run.length;
    const bars = run.map(({ bar }, index) => {
      const [left, right] = [index * share, (index + 1) * share];
      return { bar, left, right, staves: [0], numbers: [0], bottom: height, onsets: [] };
    });
    return { left: 0, width: across, height, bars, strokes: 1, draw() {}, light() {} };
  });
}
