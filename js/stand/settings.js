// A score's own settings, and the frame that they and the screen's size come to.

import * as library from "../storage/library.js";
import { prefer, usualChoices } from "../storage/preferences.js";

export const ZOOMS = [0.7, 0.85, 1, 1.2, 1.45, 1.75, 2.2, 2.8, 3.6, 4.6, 6];
const VIEWS = ["page", "half", "scroll", "line"];
const LEAST_COLUMN = 1000; // in tenths of Verovio's units: about two bars

/** @typedef {import("../storage/library.js").ScoreSettings} ScoreSettings */

/**
 * What a score has not been given, it takes from the latest choices.
 * @param {import("../storage/library.js").Score} score
 * @returns {ScoreSettings}
 */
export function settingsOf(score) {
  const given = { ...usualChoices(), ...score.settings };
  const { view, zoom, lead, spread, chords, parts, shown, pins } = given;
  return {
    view: /** @type {ScoreSettings["view"]} */ (VIEWS.includes(view) ? view : "page"),
    zoom: ZOOMS.includes(zoom) ? zoom : 1,
    lead,
    spread,
    chords: chords === "numerals" || chords === "symbols" ? chords : "off",
    parts: Array.isArray(parts) ? parts : null,
    shown: Array.isArray(shown) ? shown : null,
    pins: Array.isArray(pins) ? pins : [],
  };
}

/**
 * @param {import("../storage/library.js").Score} score
 * @param {import("../storage/pieces.js").Piece} piece
 * @returns {number[] | null} null for the whole score
 */
export function shownParts(score, { parts }) {
  const { shown } = settingsOf(score);
  const indices = [...parts.keys()].filter((index) => shown?.includes(index));
  return indices.length && indices.length < parts.length ? indices : null;
}

/**
 * A score that is being opened takes the latest choices for its own, if it has none. That is not a
 * change, so a restored backup still wins.
 * @param {import("../storage/library.js").Score} score
 */
export async function settle(score) {
  const { view, zoom, lead, spread } = settingsOf(score);
  const own = { view, zoom, lead, spread };
  if (Object.keys(own).every((name) => name in score.settings)) return;
  score.settings = { ...own, ...score.settings };
  const storing = library.update("scores", score.id, ({ settings, changed }) => ({
    settings: { ...own, ...settings },
    changed,
  }));
  await storing.catch(console.warn); // not worth stopping the music for
}

/**
 * The score has them at once, before they are stored. A view or a size also becomes the usual one.
 * @param {import("../storage/library.js").Score} score
 * @param {Partial<ScoreSettings>} changes
 */
export async function changeSettings(score, changes) {
  score.settings = { ...score.settings, ...changes };
  const storing = library.update("scores", score.id, ({ settings }) => ({
    settings: { ...settings, ...changes },
  }));
  await Promise.all([storing, makeUsual(changes)]);
}

/**
 * Scores that were opened before they could be settled must not move with the usual choices.
 * @param {Partial<ScoreSettings>} changes
 */
async function makeUsual(changes) {
  const before = usualChoices();
  const usual = Object.entries(changes).filter(([name]) => name in before);
  if (!usual.length) return;
  await library.settleOpened(before);
  prefer(Object.fromEntries(usual));
}

/**
 * @param {ScoreSettings} settings
 * @param {{clientWidth: number, clientHeight: number}} element
 * @returns {import("../views/arrangement.js").Frame}
 */
export function frameOf({ view, zoom, spread }, { clientWidth: width, clientHeight: height }) {
  const isPhone = Math.min(screen.width, screen.height, Math.max(innerWidth, innerHeight)) < 500;
  const isWide = width > 1.3 * height && !isPhone;
  const usual = isPhone ? 0.038 : view === "line" ? 0.07 : 0.052;
  const paired = 0.046 * zoom;
  const isPaired = spread && view === "page" && isWide && width / 2 / paired / 10 >= LEAST_COLUMN;
  return {
    view,
    width,
    height,
    columns: isPaired ? 2 : 1,
    zoom,
    scale: isPaired ? paired : usual * zoom,
  };
}

/**
 * The width to ask of a Source.
 * @param {import("../views/arrangement.js").Frame} frame
 */
export function lineWidth({ view, width, columns, scale }) {
  return view === "line" ? 0 : 10 * Math.round(width / columns / scale / 10);
}
