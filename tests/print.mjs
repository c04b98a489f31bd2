// For printing.py: MusicXML and Verovio's options in -> each page's SVG out, both as JSON.

import { readFileSync } from "node:fs";
import { VerovioToolkit } from "verovio/esm";
import start from "verovio/wasm";

const toolkit = new VerovioToolkit(await start());
const { musicxml, options } = JSON.parse(readFileSync(0, "utf8"));
toolkit.setOptions(options);
toolkit.loadData(musicxml);
const pages = Array.from({ length: toolkit.getPageCount() }, (_, i) => toolkit.renderToSVG(i + 1));
process.stdout.write(JSON.stringify(pages));
