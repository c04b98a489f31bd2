// Wires the page together.

import {
  currentAddress,
  holdBack,
  leaveAddress,
  neighbours,
  setAddress,
  watchAddress,
} from "./address.js";
import { choose } from "./dialogs.js";
import { byId, onTap } from "./dom.js";
import { suggestHomeScreen } from "./home-screen.js";
import { Inputs } from "./input/inputs.js";
import { NOT_SECURE } from "./input/sound.js";
import { clearNotice, guarded, Problem, report } from "./notice.js";
import { sharedFiles, workOffline } from "./offline.js";
import { attendToPrint } from "./print-loader.js";
import { Python } from "./python.js";
import { Recorder } from "./review/recorder.js";
import { ReviewPanel } from "./review/review.js";
import { takesMenu } from "./review/takes.js";
import { Importer } from "./shelf/importer.js";
import { JustPlay } from "./shelf/just-play.js";
import { libraryMenu } from "./shelf/menus.js";
import { Shelf } from "./shelf/shelf.js";
import { Chords } from "./stand/chords.js";
import { borrowedScore, PIECE_ID } from "./stand/demonstration.js";
import { Editions } from "./stand/editions.js";
import { watchTouches } from "./stand/gestures.js";
import { sayKey } from "./stand/key-note.js";
import { watchKeys } from "./stand/keys.js";
import { Mender } from "./stand/mender.js";
import { Pencil } from "./stand/pencil.js";
import { printOf, watchPrint } from "./stand/print.js";
import { settle } from "./stand/settings.js";
import { Stand } from "./stand/stand.js";
import { Toolbar } from "./stand/toolbar.js";
import { ViewDialog } from "./stand/view-dialog.js";
import * as library from "./storage/library.js";
import { addBundled, barAt } from "./storage/pieces.js";
import { applyLook } from "./storage/preferences.js";
import { cannot } from "./support.js";
import { stayAwake } from "./wake-lock.js";

applyLook();
const python = new Python();
const stand = new Stand(python);
const toolbar = new Toolbar(stand);
const pencil = new Pencil(stand);
const inputs = new Inputs(python, stand);
const { listener } = inputs;
const mender = new Mender(python, stand, inputs);
const importer = new Importer(python);
const shelf = new Shelf(open);
const chords = new Chords(python, stand, listener);
const editions = new Editions(python, stand, chords);
const viewDialog = new ViewDialog(stand, editions);
const recorder = new Recorder(stand);
const review = new ReviewPanel(python, stand);
const justPlay = new JustPlay(python, importer, inputs, open);
/** The open score's neighbours in its setlist. @type {Map<number, import("./address.js").Address>} */
let around = new Map();
let openings = 0;

/**
 * @param {import("./address.js").Address} address
 * @param {number} [bar] a written bar; by default, where the player left off
 */
async function open(address, bar) {
  const opening = ++openings;
  const stored =
    (await library.get("scores", address.score)) ??
    (address.score === PIECE_ID && (await borrowedScore()));
  if (!stored) throw new Problem("That score is not in this library: add it again.");
  const score = await importer.finish(stored);
  if (!score) return;
  const [print, found] = await Promise.all([printOf(python, stand, score), neighbours(address)]);
  const piece = print?.piece ?? (await importer.pieceOf(score));
  const source = print?.source ?? (await editions.source(score, piece));
  if (opening !== openings) return print?.close();
  void settle(score);
  around = found;
  if (isSecureContext && python.state !== "failed") clearNotice();
  setAddress({ ...address, score: score.id });
  showStand(true);
  document.title = `${score.title} – Turnleaf`;
  byId("title", HTMLElement).textContent = score.title;
  review.close();
  mender.close();
  const drawing = stand.open(score, piece, source, bar ? barAt(piece, bar) : undefined, print);
  mender.open(drawing);
  editions.resume();
  guardAgainstBack();
  recorder.split();
  await drawing;
  void guarded(() => editions.update())();
  if (!score.opened && !listener.active) toolbar.mentionRemarks();
  await library.noteUse(score.id, { opened: Date.now() });
}

async function close() {
  openings++;
  listener.stop();
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  pencil.show(false);
  review.close();
  mender.close();
  toolbar.lock(false);
  stand.close();
  document.title = "Turnleaf";
  // Drawn first, so that the list does not reorder itself under a finger.
  await shelf.refresh(true).finally(() => stand.piece || showStand(false));
}

/** @param {boolean} shown */
function showStand(shown) {
  byId("stand", HTMLElement).hidden = !shown;
  byId("shelf", HTMLElement).hidden = shown;
  if (shown) byId("window", HTMLElement).focus();
  stayAwake(shown);
}

function guardAgainstBack() {
  holdBack(Boolean(stand.piece && currentAddress()) && (toolbar.locked || listener.active));
}

async function followAddress() {
  const address = currentAddress();
  if (!address) return close();
  await open(address).catch(async (error) => {
    if (!stand.piece) {
      history.replaceState(null, "", location.pathname);
      await close();
    }
    throw error;
  });
}

/** @param {number} direction */
async function runOn(direction) {
  const address = around.get(direction);
  if (!address || mender.mending?.isTeaching) return;
  around = new Map();
  if (!listener.source?.live) listener.stop(); // what it is playing is not the next piece
  await open(address, direction > 0 ? 1 : Infinity);
}

/** The piece is over. A pedal that says so too must not turn the next one's first page. */
function runOnByItself() {
  const finished = currentAddress();
  if (!finished || !around.has(1) || stand.print?.hasEnding === false) return;
  return stand.ownTurn.noteRunOn(() => open(finished, Infinity), runOn(1));
}

/**
 * @param {File[]} files
 * @param {() => unknown} [onStored]
 */
async function add(files, onStored) {
  if (!files.length) return;
  listener.stop();
  clearNotice();
  const before = openings;
  const score = await importer.add(files, onStored);
  if (score && before === openings) await open({ score: score.id });
}

function describeRuntime() {
  const words = {
    loading: `Loading… ${Math.min(99, 5 * Math.floor(20 * python.progress))}%`,
    ready: cannot.sound || "Ready.",
    failed: "Scores can be read and turned by hand, but not followed.",
  };
  const element = byId("runtime", HTMLElement);
  if (element.textContent !== words[python.state]) element.textContent = words[python.state];
}

function openTakes() {
  const record = () => inputs.followAndRecord((stream) => recorder.start(stream));
  const show = (/** @type {library.Take} */ take) => {
    listener.stop();
    return review.open(take);
  };
  return stand.score && takesMenu(stand.score.id, { record, show });
}

async function standMenu() {
  const { print } = stand;
  const remarks = { label: "How this score was read", action: () => toolbar.showRemarks() };
  const fullScreen = document.fullscreenElement ? "Leave full screen" : "Full screen";
  return choose(stand.score?.title ?? "", [
    ...(print ? [{ label: "Go to a page", action: () => print.askForPage() }] : []),
    { label: "Go to a bar", action: () => toolbar.askForBar() },
    { label: "Pencil", action: () => pencil.show(true) },
    { label: fullScreen, action: () => toolbar.toggleFullScreen() },
    {
      label: "Lock",
      detail: "Ignore touches; pedals and listening go on",
      action: () => toolbar.lock(true),
    },
    { label: "Takes", detail: "Record, and review your tempo and stops", action: openTakes },
    ...(print ? await mender.menuEntries() : []),
    { label: "Listening settings", action: () => inputs.dialog.open() },
    { label: "Try it without a piano", action: () => inputs.demonstrate() },
    { label: "Play a recording", action: () => inputs.playRecording() },
    ...(stand.piece?.remarks.length ? [remarks] : []),
  ]);
}

watchTouches(stand, {
  ignoresTouch: () => toolbar.locked || pencil.active,
  isFaded: () => toolbar.isFaded,
  isReviewing: () => review.active || Boolean(mender.mending?.isChecking),
  wake: () => toolbar.wake(),
  zoom: (steps) => viewDialog.zoom(steps),
  tapBar: (bar, event) => {
    if (mender.mending?.isChecking) return mender.mending.tap(event);
    return review.active ? review.playFrom(bar) : stand.goToBar(bar);
  },
});
watchKeys(stand, () => toolbar.wake(), {
  "+": () => viewDialog.zoom(1),
  "=": () => viewDialog.zoom(1),
  "-": () => viewDialog.zoom(-1),
  Home: () => stand.goToBar(1),
  End: () => stand.goToBar(stand.piece?.bars.length ?? 1),
  f: () => toolbar.toggleFullScreen(),
  g: () => toolbar.askForBar(),
  l: () => inputs.toggle(),
});
watchAddress({ follow: guarded(followAddress), refused: () => toolbar.wake() });
watchPrint(python, stand, listener);
toolbar.onLock = guardAgainstBack;
stand.onPastEnd = runOn;
toolbar.runsOn = (direction) => around.has(direction);
inputs.onChange = guarded(() => {
  toolbar.setListening(listener.active);
  mender.mending?.noteListening();
  guardAgainstBack();
  if (listener.active) return review.close();
  sayKey("");
  recorder.stop();
  justPlay.close();
  return editions.update();
});

onTap("back", leaveAddress);
onTap("stand-menu", standMenu);
onTap("library-menu", libraryMenu);
onTap("shelf-try", () =>
  inputs.demonstrate(async () => {
    await started;
    await open({ score: PIECE_ID });
  }),
);
onTap("take-photo", async () => {
  const score = await importer.photograph();
  if (score) await open({ score: score.id });
});
const addScore = byId("add-score", HTMLInputElement);
addScore.onchange = guarded(() => {
  const files = [...(addScore.files ?? [])];
  addScore.value = ""; // or choosing the same file again would be no change
  return add(files);
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener(
  "drop",
  guarded((event) => {
    event.preventDefault();
    return add([...(event.dataTransfer?.files ?? [])]);
  }),
);

python.on.showing = guarded((/** @type {import("./python.js").Showing} */ showing) => {
  listener.show(showing);
  sayKey(listener.active ? showing.key_note : "");
  if (!stand.show(showing)) return;
  chords.point(showing.bar, showing.offset);
  if (showing.status === "following" && showing.offset) stand.ownTurn.hearUnderWay();
  if (showing.finished && listener.source?.live) return runOnByItself();
});
python.onProblem = (problem) => {
  listener.stop();
  report(problem);
};
python.onRestart = () => {
  stand.resume();
  editions.resume();
  listener.resume();
};
python.onChange = () => {
  describeRuntime();
  listener.draw();
};

describeRuntime();
python.ready.catch(report);
if (!isSecureContext) report(new Problem(NOT_SECURE));
else if (cannot.sound) report(new Problem(cannot.sound));
suggestHomeScreen();
workOffline(python.ready).catch(console.warn); // without it, the app still works while online
attendToPrint(python);
const started = guarded(async () => {
  if (currentAddress()) await followAddress();
  else showStand(false);
  await addBundled();
  await shelf.refresh();
})();
void started.then(
  guarded(async () => {
    if (location.search) history.replaceState(null, "", location.pathname + location.hash);
    const { files, done } = await sharedFiles();
    await add(files, done).finally(done);
    await library.emptyOldBin();
  }),
);
