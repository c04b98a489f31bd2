// What can be done to a score, to a setlist, and to the library as a whole.

import { ask, choose, chooseFiles } from "../dialogs.js";
import { download } from "../dom.js";
import { inform, whileBusy } from "../notice.js";
import { backUp } from "../storage/backup.js";
import * as library from "../storage/library.js";
import { fileOf } from "../storage/pieces.js";
import { prefer } from "../storage/preferences.js";
import { isPrinted, printedPages } from "../storage/printed.js";
import { restoreBackup } from "./intake.js";
import { printTools } from "./print-tools.js";

/**
 * @param {import("../storage/library.js").Score} score
 * @param {{setlist: string, at: number}} [within]
 */
export function scoreMenu(score, within) {
  const set = (/** @type {Partial<typeof score>} */ fields) =>
    library.update("scores", score.id, () => fields);
  const putBack = () => set({ deleted: null });
  if (score.deleted) {
    return choose(score.title, [
      { label: "Put back", action: putBack },
      {
        label: "Delete for good",
        detail: "With its marks and takes",
        action: () => library.remove("scores", score.id),
      },
    ]);
  }
  const edit = async (/** @type {"title" | "composer"} */ field, /** @type {string} */ label) => {
    const text = await ask(label, {
      label: field === "title" ? "Title" : "Composer",
      value: score[field],
    });
    if (!text && !(text === "" && field === "composer")) return;
    await library.update("scores", score.id, ({ chosen = [] }) => ({
      [field]: text,
      chosen: [...new Set([...chosen, field])],
    }));
  };
  const saveOriginal = async () => {
    const { bytes, name } = await fileOf(score);
    download(new Blob([bytes], { type: "application/octet-stream" }), name);
  };
  const remove = async () => {
    await set({ deleted: Date.now() });
    inform(`Deleted ${score.title}.`, { label: "Undo", action: putBack });
  };
  return choose(score.title, [
    ...(within ? placeEntries(score.id, within) : []),
    { label: "Rename", action: () => edit("title", "Rename") },
    { label: "Change the composer", action: () => edit("composer", "Change the composer") },
    { label: "Add to a setlist", action: () => addToSetlist(score.id) },
    ...(isPrinted(score)
      ? printEntries(score)
      : [{ label: "Save the original file", action: saveOriginal }]),
    { label: "Delete", action: remove },
  ]);
}

/** @param {import("../storage/library.js").Score} score */
function printEntries(score) {
  /** @param {"arrangePages" | "splitBook" | "save" | "share"} tool */
  const using = (tool) => async () => {
    const latest = await library.get("scores", score.id); // its row is not drawn for every change
    if (latest) await (await printTools())[tool](latest);
  };
  const hasSeveral = library.filesOf(score).length > 1;
  const split = { label: "Split into pieces", action: using("splitBook") };
  const share = { label: "Share", detail: "Without your marks", action: using("share") };
  const canShare = navigator.canShare?.({ files: [new File([], "a.pdf")] });
  return [
    { label: "Pages", action: using("arrangePages") },
    ...(printedPages(score).length > 1 ? [split] : []),
    ...(canShare ? [share] : []),
    { label: `Save the original ${hasSeveral ? "files" : "file"}`, action: using("save") },
  ];
}

/**
 * @param {string} score
 * @param {{setlist: string, at: number}} within
 */
function placeEntries(score, { setlist, at }) {
  const move = (/** @type {number | null} */ to) => () =>
    library.update("setlists", setlist, ({ scores }) => {
      if (scores[at] !== score) return {}; // another tab has changed the list
      const others = scores.toSpliced(at, 1);
      return { scores: to === null ? others : others.toSpliced(Math.max(to, 0), 0, score) };
    });
  return [
    { label: "Move up", action: move(at - 1) },
    { label: "Move down", action: move(at + 1) },
    { label: "Take out of this setlist", action: move(null) },
  ];
}

/** @param {string} score */
async function addToSetlist(score) {
  const entries = (await library.all("setlists")).map(({ id, name }) => ({
    label: name,
    action: async () => {
      await library.update("setlists", id, ({ scores }) => ({ scores: [...scores, score] }));
      inform(`Added to ${name}.`);
    },
  }));
  await choose("Add to a setlist", [
    ...entries,
    { label: "New setlist", action: () => newSetlist([score]) },
  ]);
}

/**
 * @param {string[]} scores
 * @returns {Promise<string | null>} its id
 */
export async function newSetlist(scores) {
  const name = await ask("New setlist", { label: "Name" });
  if (!name) return null;
  const id = library.newId();
  await library.put({ setlists: [{ id, name, scores, changed: Date.now() }] });
  return id;
}

/** @param {string} id */
export async function setlistMenu(id) {
  const setlist = await library.get("setlists", id);
  if (!setlist) return;
  const rename = async () => {
    const name = await ask("Rename", { label: "Name", value: setlist.name });
    if (name) await library.update("setlists", id, () => ({ name }));
  };
  const remove = async () => {
    await library.remove("setlists", id);
    inform(`Deleted ${setlist.name}.`, {
      label: "Undo",
      action: () => library.put({ setlists: [setlist] }),
    });
  };
  await choose(setlist.name, [
    { label: "Rename", action: rename },
    { label: "Delete the setlist", detail: "Its scores stay in the library", action: remove },
  ]);
}

export async function libraryMenu() {
  const saveBackup = async () => {
    const day = new Date().toLocaleDateString("sv"); // as in 2026-01-31
    download(await whileBusy("Backing up", backUp), `turnleaf-${day}.zip`);
  };
  const restore = async () => {
    const [file] = await chooseFiles();
    if (file) await restoreBackup(file);
  };
  const themes = [...document.querySelectorAll("select[name=theme] option")].map((option) => ({
    label: option.textContent,
    action: () => prefer({ theme: option.getAttribute("value") ?? "auto" }),
  }));
  const isKept = await navigator.storage?.persisted?.();
  const risk = isKept ? "" : ". The browser may clear them if the device runs out of room";
  await choose("Library", [
    {
      label: "Back up",
      detail: `Scores, marks, setlists and takes, in one file${risk}`,
      action: saveBackup,
    },
    {
      label: "Restore a backup",
      detail: "Adds to what is here, and removes nothing",
      action: restore,
    },
    { label: "Colours", action: () => choose("Colours", themes) },
  ]);
}
