// Shows the note that Python's calibrator is waiting for.

import { byId } from "../dom.js";

const NAMES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
const MIDDLE_OCTAVE = 4;

export class CalibrationDialog {
  onClose = () => {};

  #dialog = byId("calibration", HTMLDialogElement);
  #progress = byId("calibration-progress", HTMLProgressElement);

  constructor() {
    this.#dialog.onclose = () => this.onClose();
  }

  open() {
    this.#write("…", "Getting ready");
    this.#progress.value = 0;
    this.#dialog.showModal();
  }

  close() {
    this.#dialog.close();
  }

  /** @param {{prompts: number[], done: number}} progress `done` of the MIDI pitches have been heard */
  show({ prompts, done }) {
    this.#progress.value = done / prompts.length;
    const pitch = prompts[done];
    if (pitch === undefined) return;
    const octave = Math.floor(pitch / 12) - 1;
    const name = NAMES[pitch % 12];
    const above = octave >= MIDDLE_OCTAVE;
    const count = above
      ? octave - MIDDLE_OCTAVE - (pitch % 12 ? 0 : 1)
      : MIDDLE_OCTAVE - 1 - octave;
    const nth = ["first", "second", "third", "fourth"][count];
    const where = nth ? `the ${nth} ${name} ${above ? "above" : "below"} middle C` : "middle C";
    this.#write(`${name}${octave}`, where);
  }

  /**
   * @param {string} name
   * @param {string} where
   */
  #write(name, where) {
    byId("prompt", HTMLElement).textContent = name;
    byId("prompt-place", HTMLElement).textContent = where;
  }
}
