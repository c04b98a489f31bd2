// This device's settings, in localStorage. docs/storage.md gives the format.

import { Problem } from "../notice.js";

const KEY = "turnleaf.settings";
const VERSION = 1;

const DEFAULTS = {
  input: "microphone",
  method: "tempo",
  a4: 440,
  calibration: /** @type {object | null} */ (null),
  theme: "auto",
  cursor: "note",
  sort: "recent",
  // The latest choices, which scores start with.
  view: "page",
  zoom: 1,
  lead: "second",
  spread: true,
};

/** @typedef {typeof DEFAULTS} Preferences */

/** What could not be stored, and lasts until the page is closed. @type {Partial<Preferences>} */
let unsaved = {};

/** @returns {Preferences} */
export function preferences() {
  const values = { ...DEFAULTS, ...stored(), ...unsaved };
  for (const [name, usual] of Object.entries(DEFAULTS)) {
    if (typeof values[name] !== typeof usual) values[name] = usual;
  }
  return values;
}

/** What a score starts with, when it is first opened. */
export function usualChoices() {
  const { view, zoom, lead, spread } = preferences();
  return { view, zoom, lead, spread };
}

/** @param {Partial<Preferences>} changes */
export function prefer(changes) {
  unsaved = { ...unsaved, ...changes };
  applyLook();
  try {
    localStorage.setItem(KEY, JSON.stringify({ ...stored(), ...unsaved, version: VERSION }));
    unsaved = {};
  } catch (cause) {
    const sentence =
      "These settings will last only until you leave: allow this site to store data to keep them.";
    throw new Problem(sentence, { cause });
  }
}

/** Only what has been chosen. */
export function stored() {
  try {
    const values = JSON.parse(localStorage.getItem(KEY) ?? "null");
    return values?.version === VERSION ? values : {};
  } catch {
    return {}; // storage is blocked or damaged: the defaults will do
  }
}

export function applyLook() {
  const { theme, cursor } = preferences();
  const wants = (/** @type {string} */ query) => matchMedia(query).matches;
  const dark = wants("(prefers-color-scheme: dark)");
  const contrast = dark ? "contrast-dark" : "contrast";
  const system = wants("(prefers-contrast: more)") ? contrast : dark ? "dark" : "light";
  const root = document.documentElement;
  Object.assign(root.dataset, { theme: theme === "auto" ? system : theme, cursor });
  const paper = getComputedStyle(root).getPropertyValue("--paper");
  document.querySelector("meta[name=theme-color]")?.setAttribute("content", paper);
}

addEventListener("storage", applyLook);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", applyLook);
