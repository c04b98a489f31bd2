// Engraves each MusicXML document of a JSON list on standard input, as one endless line.

import { text } from "node:stream/consumers";
import { enableLog, LOG_OFF, VerovioToolkit } from "verovio/esm";
import createModule from "verovio/wasm";
import { spellOutRests } from "../js/engraving/long-rests.js";
import { loadWithOwnKeys } from "../js/engraving/own-keys.js";

const module = await createModule();
enableLog(LOG_OFF, module);
const toolkit = new VerovioToolkit(module);
toolkit.setOptions({ expandNever: true, breaks: "none", svgFormatRaw: true });
for (const musicxml of JSON.parse(await text(process.stdin))) {
  loadWithOwnKeys(toolkit, spellOutRests(musicxml));
  const svg = toolkit.renderToSVG(1);
  const offsets = {};
  let start = 0;
  for (const { qstamp, measureOn, on = [] } of toolkit.renderToTimemap({ includeMeasures: true })) {
    if (measureOn) start = qstamp;
    for (const id of on) offsets[id] = qstamp - start;
  }
  console.log(JSON.stringify({ svg, offsets }));
}
