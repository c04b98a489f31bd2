// What a musician calls the things that are read and corrected.

/** @type {Record<string, string>} */
export const CLEFS = {
  treble: "Treble",
  bass: "Bass",
  alto: "Alto",
  tenor: "Tenor",
  "treble-8": "Treble, octave lower",
  soprano: "Soprano",
  mezzo: "Mezzo-soprano",
  baritone: "Baritone",
};

/** Each sign's name, what is written for it over the music, and whether it ends its bar.
 * @type {Record<string, {name: string, short: string, isAtEnd?: boolean}>} */
export const SIGNS = {
  "repeat-start": { name: "Start of repeat", short: "‖: repeat" },
  "repeat-end": { name: "End of repeat", short: "repeat :‖", isAtEnd: true },
  segno: { name: "Segno", short: "Segno" },
  "dal-segno": { name: "D.S.", short: "D.S.", isAtEnd: true },
  fine: { name: "Fine", short: "Fine", isAtEnd: true },
  "da-capo": { name: "D.C.", short: "D.C.", isAtEnd: true },
  coda: { name: "Coda", short: "Coda" },
  "to-coda": { name: "To coda", short: "To coda", isAtEnd: true },
};

/** By octaves. @type {Record<string, string>} */
export const OCTAVES = { 0: "No 8va", 1: "8va", "-1": "8vb", 2: "15ma", "-2": "15mb" };

const MAJORS = "C♭ G♭ D♭ A♭ E♭ B♭ F C G D A E B F♯ C♯".split(" ");
const MINORS = "A♭ E♭ B♭ F C G D A E B F♯ C♯ G♯ D♯ A♯".split(" ");
const MOST_SHARPS = 7;

export const KEYS = MAJORS.map((_, index) => index - MOST_SHARPS);

/** @param {number} sharps flats are negative */
export function keyName(sharps) {
  const signs = sharps ? counted(Math.abs(sharps), sharps > 0 ? "sharp" : "flat") : "None";
  return `${signs}: ${MAJORS[sharps + MOST_SHARPS]}, or ${MINORS[sharps + MOST_SHARPS]} minor`;
}

/** @param {number} sharps */
export function shortKey(sharps) {
  return sharps ? `${Math.abs(sharps)}${sharps > 0 ? "♯" : "♭"}` : "no ♯♭";
}

/** @param {number[]} passes */
export function shortEnding(passes) {
  return passes.map((pass) => `${pass}.`).join(" ");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {import("../../storage/printed.js").CorrectionFields} correction */
export function describe({ kind, clef = "", sharps = 0, sign = "", present, passes, octaves = 0 }) {
  if (kind === "clef") return `Clef: ${CLEFS[clef]}`;
  if (kind === "key") return `Key: ${shortKey(sharps)}`;
  if (kind === "sign") return `${present ? "Added" : "Removed"}: ${SIGNS[sign]?.name}`;
  if (kind === "ending") return `Ending: ${shortEnding(passes ?? []) || "none"}`;
  if (kind === "checked") return "Line checked";
  return kind === "octave" ? `Octave: ${OCTAVES[octaves]}` : "Cut";
}
