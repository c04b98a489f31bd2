// Played MIDI files are barred better than they first were. What was stored by the first bars is
// carried over to the same notes. py/turnleaf/score/midi/first_barring.py says where each one went.

import { rebar } from "./library.js";

const MOVES = /<miscellaneous-field name="turnleaf-moves">([\d. ]+);([\d. :]+);([\d ]*)</;
const CLEF_SPACES = 6; // by which a note rises on the staff, from the treble clef to the bass
const SAME_QUARTERS = 0.002; // stored offsets are rounded

/**
 * Brings the score, and its marks, up to date with the piece's bars.
 * @param {import("./library.js").Score} score
 * @param {import("./pieces.js").Piece} piece
 */
export async function carryOver(score, piece) {
  const heading = piece.musicxml.slice(0, piece.musicxml.indexOf("<part-list"));
  const [, barlines, moves, newBassStaves = ""] = MOVES.exec(heading) ?? [];
  if (!barlines || !moves) return;
  const move = mover(
    piece.bars,
    barlines.split(" ").map(Number),
    moves.split(" ").map((pair) => pair.split(":").map(Number)),
  );
  const rise = (/** @type {number} */ staff) =>
    newBassStaves.split(" ").includes(String(staff)) ? CLEF_SPACES : 0;
  const barOf = (/** @type {number} */ bar) => (bar > 1 ? move(bar, 0)[0] : 1);
  const carried = await rebar(
    score.id,
    ({ place, settings }) => ({
      place: barOf(place),
      settings: Array.isArray(settings.pins)
        ? {
            ...settings,
            pins: settings.pins.map(([last, bar]) => [move(last + 1, -0.01)[0], barOf(bar)]),
          }
        : settings,
    }),
    ({ points, staff }) => ({
      points: points.map(([bar, offset, right, down]) => [
        ...move(bar, offset),
        right,
        down - rise(staff),
      ]),
    }),
  ).catch(console.warn); // on a full disk, the score must still open
  Object.assign(score, carried);
}

/**
 * @param {import("./pieces.js").Bar[]} bars
 * @param {number[]} barlines the first ones, in quarters
 * @param {number[][]} moves for each onset, the quarters where it was and where it is
 * @returns {(bar: number, offset: number) => [bar: number, offset: number]}
 */
function mover(bars, barlines, moves) {
  let end = 0;
  const starts = bars.map(({ quarters }) => {
    end += quarters;
    return end - quarters;
  });
  return (bar, offset) => {
    const was = (barlines[bar - 1] ?? barlines.at(-1) ?? 0) + offset;
    const index = moves.findLastIndex(([from = 0]) => from <= was + SAME_QUARTERS);
    const [from = 0, to = 0] = moves[index] ?? [];
    const [nextFrom = from + 1, nextTo = to + 1] = moves[index + 1] ?? [];
    const share = was - from > SAME_QUARTERS ? (was - from) / (nextFrom - from) : 0;
    const now = Math.min(to + share * (nextTo - to), end - SAME_QUARTERS);
    const drawn = starts.findLastIndex((start) => start <= now + 1e-6);
    const { written = 1, start = 0 } = bars[drawn] ?? {};
    return [written, Math.round(1000 * (start + now - (starts[drawn] ?? 0))) / 1000];
  };
}
