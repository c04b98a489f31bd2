// Loads what printed scores need, once the library has one. Until then none of it is fetched.

import * as library from "./storage/library.js";

/** @typedef {typeof import("./printed/reading.js")} Reading */

/** @type {(reading: Reading) => void} */
let onLoaded = () => {};
/** @type {Promise<Reading>} */
const loaded = new Promise((resolve) => {
  onLoaded = resolve;
});

/** @param {(reading: Reading) => unknown} callback is run once the library has a printed score */
export function onPrint(callback) {
  loaded.then(callback).catch(console.warn);
}

/** @param {import("./python.js").Python} python */
export function attendToPrint(python) {
  const look = async () => {
    if ((await library.all("scores")).some(({ pages }) => pages))
      onLoaded(await import("./printed/reading.js"));
  };
  library.watch((stores) => stores.includes("files") && look().catch(console.warn));
  look().catch(console.warn);
  onPrint(async () => (await import("./printed/starting.js")).start(python));
}
