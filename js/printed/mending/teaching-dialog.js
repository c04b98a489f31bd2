// Says how teaching goes, and asks where it is to begin. Lessons are forgotten here too.

import { make } from "../../dom.js";
import { inform } from "../../notice.js";
import { preferences } from "../../storage/preferences.js";
import { button } from "../shelf/controls.js";
import { showDialog } from "./controls.js";
import { LessonChange } from "./lessons.js";
import { counted } from "./words.js";

const PURPOSE =
  "For pages that Turnleaf cannot read, such as handwriting. Play them once, and from then on it follows what it heard and turns where you turned.";
const STEPS = [
  "Play from the top of the page, with the repeats that you mean to take. Any tempo will do. Play on through any slips.",
  "Turn each page yourself, just when you would like it turned.",
  "Tap Finish at the end, or after turning from the last page that needs teaching.",
];

/**
 * @param {import("../../storage/library.js").Score} score
 * @param {import("../showing/open-print.js").OpenPrint} print
 * @param {(page: number) => unknown} teachFrom
 */
export function askToTeach(score, print, teachFrom) {
  const here = print.pageInSight;
  const taught = print.piece.print.pages.flatMap(({ state }, index) =>
    state === "taught" ? index + 1 : [],
  );
  /** @type {(label: string, action: () => unknown, className?: string) => HTMLElement} */
  const choice = (label, action, className = "") => {
    const act = () => {
      dialog.close();
      return action();
    };
    return Object.assign(button(label, act), { className });
  };
  const forget = async (/** @type {number[]} */ pages) => {
    const change = new LessonChange(score);
    await change.set(pages.map((page) => ({ page, lesson: null })));
    inform(`Turnleaf has forgotten what it heard on ${counted(pages.length, "page")}.`, {
      label: "Undo",
      action: () => change.set([]),
    });
  };
  const isTaught = taught.includes(here);
  const input = preferences().input === "midi" ? "your digital piano" : "the microphone";
  const body = make(
    "div",
    { className: "form" },
    make("h2", { id: "mending-title" }, "Teach by playing"),
    make("p", {}, PURPOSE),
    make("ol", {}, ...STEPS.map((step) => make("li", {}, step))),
    make(
      "p",
      { className: "hint" },
      `Turnleaf listens to ${input}. It keeps the notes, not the sound.`,
    ),
    choice(`Teach${isTaught ? " again" : ""} from this page`, () => teachFrom(here), "primary"),
    ...(here > 1 ? [choice("Teach from the beginning", () => teachFrom(1))] : []),
    ...(isTaught ? [choice("Forget this page", () => forget([here]))] : []),
    ...(taught.length > Number(isTaught)
      ? [choice(`Forget every taught page (${taught.length})`, () => forget(taught))]
      : []),
    choice("Cancel", () => {}),
  );
  const dialog = showDialog(body, "mending");
}
