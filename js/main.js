// Wires the page together.

import { CalibrationDialog } from "./calibration-dialog.js";
import { byId, chooseFile } from "./dom.js";
import { Keyboard } from "./keyboard.js";
import { Listener } from "./listener.js";
import { clearNotice, guarded, inform, Problem, report } from "./notice.js";
import { Python } from "./python.js";
import { Settings } from "./settings.js";
import { bundled, Shelf } from "./shelf.js";
import { NOT_SECURE, Sound } from "./sound.js";
import { Stand } from "./stand.js";
import { stayAwake } from "./wake-lock.js";

const FIRST_PIECE = "minuet-in-g";

const python = new Python();
const stand = new Stand(python);
const listener = new Listener(python);
const settings = new Settings();
const calibration = new CalibrationDialog();
const shelf = new Shelf(python, open);
let filesBeingRead = 0;

/** @param {import("./shelf.js").Piece} piece */
async function open(piece) {
  if (isSecureContext && python.state !== "failed") clearNotice();
  if (!stand.piece) history.pushState("stand", ""); // so that Android's Back leads to the shelf
  showStand(true);
  document.title = `${piece.title} – Turnleaf`;
  settings.offerParts(piece.parts);
  await stand.open(piece, settings.values);
}

function close() {
  listener.stop();
  settings.close();
  stand.close();
  showStand(false);
  document.title = "Turnleaf";
}

/** @param {boolean} shown */
function showStand(shown) {
  byId("stand", HTMLElement).hidden = !shown;
  byId("shelf", HTMLElement).hidden = shown;
  stayAwake(shown);
}

function describeRuntime() {
  const loading = `Loading… ${Math.min(99, 5 * Math.floor(20 * python.progress))}%`;
  const ready = filesBeingRead ? "Reading…" : "Ready.";
  const words = {
    loading,
    ready,
    failed: "Scores can be read and turned by hand, but not followed.",
  };
  const element = byId("runtime", HTMLElement);
  if (element.textContent !== words[python.state]) element.textContent = words[python.state];
}

/** @param {Sound} sound */
async function useRecital(sound) {
  const bar = stand.startingBar;
  await stand.goToBar(bar);
  const { value: rate, bytes } = await python.call("recital", { bar });
  if (bytes) sound.useSamples(new Float32Array(bytes.buffer), rate);
}

/**
 * @param {string} id
 * @param {() => unknown} action
 */
function onTap(id, action) {
  byId(id, HTMLElement).onclick = guarded(action);
}

onTap("back", () => history.back());
onTap("listen", () => {
  if (listener.active) return listener.stop();
  if (settings.usesMidi) return listener.start(Keyboard, (keys) => keys.open(), "listen_to_keys");
  return listener.start(Sound, (sound) => sound.useMicrophone());
});
onTap("calibrate", async () => {
  settings.close();
  const starting = listener.start(Sound, (sound) => sound.useMicrophone(), "calibrate");
  if (listener.active) calibration.open();
  await starting;
});
onTap("skip-prompt", () => python.call("skip_prompt").catch(python.onProblem));
onTap("try", () => listener.start(Sound, useRecital));
onTap("shelf-try", () =>
  listener.start(Sound, async (sound) => {
    await open(await bundled(FIRST_PIECE));
    await useRecital(sound);
  }),
);
onTap("play-recording", async () => {
  const file = await chooseFile();
  if (!file) return;
  await listener.start(Sound, async (sound) => {
    await sound.useRecording(file);
    await stand.goToBar(stand.startingBar);
  });
});

const addScore = byId("add-score", HTMLInputElement);
addScore.onchange = guarded(async () => {
  const files = [...(addScore.files ?? [])];
  addScore.value = ""; // or choosing the same file again would be no change
  listener.stop();
  clearNotice();
  filesBeingRead++;
  describeRuntime();
  try {
    await shelf.add(files);
  } finally {
    filesBeingRead--;
    describeRuntime();
  }
});

addEventListener("popstate", close);
settings.onChange = () => {
  listener.stop();
  return python.call("configure", { settings: settings.values });
};
listener.onStop = () => calibration.close();
calibration.onClose = () => listener.stop();
python.onCalibration = guarded(async (progress) => {
  calibration.show(progress);
  if (!progress.result || !listener.active) return;
  await settings.setCalibration(progress.result);
  inform("Turnleaf has learned this instrument, and will remember it.");
});
python.onShowing = guarded((showing) => {
  listener.show(showing);
  return stand.show(showing);
});
python.onProblem = (problem) => {
  listener.stop();
  report(problem);
};
python.onChange = () => {
  describeRuntime();
  listener.draw();
};

describeRuntime();
python.ready.catch(report);
shelf.listBundled().catch(report);
if (!isSecureContext) report(new Problem(NOT_SECURE));
