// What is done once the library has a printed score. Showing it and listening come first.

import { fetchGroup, isServedOffline } from "../downloads.js";
import { keepPrintOffline } from "../offline.js";
import { prepareToDraw, rehearseDrawing, whenDrawn } from "./document.js";
import * as reading from "./reading.js";

/** @param {import("../python.js").Python} python */
export async function start(python) {
  await Promise.allSettled([prepareToDraw(), python.ready]);
  reading.start(() => python.watched);
  await rehearseDrawing().catch(console.warn);
  await whenDrawn();
  // With no service worker, the network may have gone by the time that these are wanted.
  if (!isServedOffline()) await Promise.allSettled([fetchGroup("drawing"), fetchGroup("printed")]);
  await keepPrintOffline();
}
