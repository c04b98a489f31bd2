// What this browser cannot do, as a sentence for each part of the app, or "" if that part can run.
// A browser that can run none of it never gets here: see js/start.js.

const NO_WASM =
  "This browser has WebAssembly switched off, so Turnleaf cannot draw new music or listen: allow it for this site (on an iPad, under Lockdown Mode), or use another browser.";
const NO_ENGRAVER =
  "This browser's WebAssembly cannot run the parts that draw new music and listen: update it, or use another browser.";
const NO_PYTHON =
  "This browser cannot run the part that listens, so pages turn only by hand: update it, or use another browser.";
const NO_AUDIO =
  "This browser cannot pass sound to Turnleaf, so it follows only a digital piano: update it, or use another browser.";

// Function bodies that each use a feature which came after WebAssembly's first version.
const EXCEPTIONS = [0x06, 0x40, 0x19, 0x0b]; // try, catch_all, end
const REFERENCES = [0xd0, 0x6f, 0x1a]; // ref.null extern, drop

/** @param {number[]} instructions */
function compiles(instructions) {
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const [types, functions] = [
    [1, 4, 1, 0x60, 0, 0],
    [3, 2, 1, 0],
  ];
  const body = [0, ...instructions, 0x0b];
  const code = [10, body.length + 2, 1, body.length, ...body];
  try {
    // Validating would not show that a policy forbids compiling.
    new WebAssembly.Module(new Uint8Array([...header, ...types, ...functions, ...code]));
    return true;
  } catch {
    return false;
  }
}

const engraving = compiles(EXCEPTIONS) ? "" : compiles([]) ? NO_ENGRAVER : NO_WASM;
const hasPythonsNeeds =
  compiles(REFERENCES) && "Exception" in WebAssembly && "FinalizationRegistry" in globalThis;
const python = engraving || (hasPythonsNeeds ? "" : NO_PYTHON);
// An insecure page has no worklets either, and is told of that instead.
const hasAudio = "AudioContext" in globalThis && "AudioWorkletNode" in globalThis;
const sound = python || (hasAudio || !isSecureContext ? "" : NO_AUDIO);

export const cannot = { engraving, python, sound };
