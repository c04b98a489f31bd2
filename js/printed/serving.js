// A worker's end of js/printed/errand.js.

import "../asking.js";

/** The file is at fault. The message is a sentence for the musician. */
export class Refusal extends Error {}

/** Some part of the app could not be fetched. */
export class Lacking extends Error {}

/** @param {Record<string, (options: any) => unknown>} errands by name */
export function serve(errands) {
  self.onmessage = async ({ data: { name, options } }) => {
    try {
      const value = await errands[name]?.(options);
      const transfer = value instanceof ImageBitmap ? [value] : [];
      self.postMessage({ outcome: "done", value }, { transfer });
    } catch (error) {
      if (error instanceof Refusal) self.postMessage({ outcome: "refused", value: error.message });
      else {
        const outcome = error instanceof Lacking ? "lacking" : "failed";
        self.postMessage({ outcome, value: String(error) });
      }
    }
  };
  self.postMessage({ outcome: "loaded" });
}

/** @param {string} path from the site's root */
export function siteAddress(path) {
  return new URL(`../../${path}`, import.meta.url).href;
}

/** @param {string} path from the site's root */
export async function siteFile(path) {
  const response = await fetch(siteAddress(path)).catch(lack);
  return response.ok ? response.blob().catch(lack) : lack(`${path}: HTTP ${response.status}`);
}

/** @param {unknown} cause @returns {never} */
export function lack(cause) {
  throw new Lacking(String(cause));
}
