// What the library screen needs only for printed scores, which is no part of a first visit.

import { Problem } from "../notice.js";

const NOT_LOADED =
  "Turnleaf could not load the part for PDFs and pictures: check your connection and reload.";

export function printTools() {
  return import("../printed/shelf/tools.js").catch((cause) => {
    throw new Problem(NOT_LOADED, { cause });
  });
}
