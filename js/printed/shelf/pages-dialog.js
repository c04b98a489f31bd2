// The dialog for a score's pages: as they are added, as they are photographed, and at any time later.

import { CAMERA, showForm } from "../../dialogs.js";
import { make } from "../../dom.js";
import { printedKind } from "../../file-kinds.js";
import * as library from "../../storage/library.js";
import { blobOf, printedPages } from "../../storage/printed.js";
import { button, row, textField } from "./controls.js";
import { PageEditor } from "./page-editor.js";

const HEADINGS = { chosen: "Add pictures", photographed: "Take photos", stored: "Pages" };

/**
 * @param {library.Score} score
 * @param {keyof typeof HEADINGS} [origin] how its pages have just come
 * @param {string} [news] to be said at first
 * @returns {Promise<"together" | "separate" | "">} empty if the musician backed out
 */
export async function arrangePages(score, origin = "stored", news = "") {
  const pages = printedPages(score);
  const arePictures = (await printedKind(await blobOf(pages[0]?.file ?? ""))) === "picture";
  const editor = new PageEditor(score.id, arePictures);
  const title = textField("Title", score.title);
  const [together, separate] = [choice("One score", true), choice("Separate scores", false)];
  const grouping = make(
    "div",
    { className: "tools tiles", role: "radiogroup" },
    together,
    separate,
  );
  const isSeparate = () => Boolean(separate.querySelector(":checked"));
  grouping.ariaLabel = "Add as";
  grouping.onchange = () => Object.assign(title, { disabled: isSeparate() });
  const addPictures = button("Add pictures", () =>
    editor.add({ accept: "image/*", multiple: true }),
  );
  const photograph = button(origin === "stored" ? "Take a photo" : "Take the next page", () =>
    editor.add(CAMERA),
  );
  photograph.classList.add("camera");
  const done = make("button", { className: "primary", value: "done" }, "Done");
  if (origin === "chosen") done.textContent = "Add";
  const { above, below } = {
    chosen: { above: [grouping, title], below: [button("Cancel", () => dialog.close())] },
    photographed: { above: [title], below: [photograph] },
    stored: { above: [], below: arePictures ? [addPictures, photograph] : [] },
  }[origin];
  const parts = [...above, ...editor.parts, row(...below, done)];
  const { dialog, answer } = showForm(HEADINGS[origin], "wide", ...parts);
  editor.open(pages, news);
  // Not the title, or a keyboard would cover the pages.
  (origin === "photographed" ? photograph : done).focus();

  const isDone = await answer;
  await editor.close({ emptyBin: origin === "chosen" }); // those pictures are still on the device
  const typed = title.value.trim();
  /** @type {Partial<library.Score>} */
  const named = { title: typed, chosen: ["title"] };
  if (typed && typed !== score.title) await library.update("scores", score.id, () => named);
  if (!isDone) return "";
  return isSeparate() ? "separate" : "together";
}

/**
 * @param {string} label
 * @param {boolean} checked
 */
function choice(label, checked) {
  return make("label", {}, make("input", { type: "radio", name: "grouping", checked }), label);
}
