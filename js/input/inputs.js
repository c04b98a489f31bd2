// The things that can be listened to: the microphone, a digital piano, a demonstration, a recording.

import { chooseFiles } from "../dialogs.js";
import { onTap } from "../dom.js";
import { guarded, inform } from "../notice.js";
import { Demonstration } from "../stand/demonstration.js";
import { preferences } from "../storage/preferences.js";
import { CalibrationDialog } from "./calibration-dialog.js";
import { Keyboard } from "./keyboard.js";
import { Listener } from "./listener.js";
import { ListeningDialog } from "./listening-dialog.js";
import { Sound } from "./sound.js";

const MICROPHONE = {
  kind: Sound,
  prepare: (/** @type {Sound} */ sound) => sound.useMicrophone(),
};
const PIANO = { kind: Keyboard, prepare: (/** @type {Keyboard} */ keys) => keys.open() };

export class Inputs {
  /** Listening has begun or ended. */
  onChange = () => {};

  #stand;
  #demonstration;
  #calibration = new CalibrationDialog();

  /**
   * @param {import("../python.js").Python} python
   * @param {import("../stand/stand.js").Stand} stand
   */
  constructor(python, stand) {
    this.#stand = stand;
    this.#demonstration = new Demonstration(python, stand);
    this.listener = new Listener(python);
    this.dialog = new ListeningDialog(stand, this.listener);
    onTap("listen", () => this.toggle());
    onTap("calibrate", () => this.#calibrate());
    onTap("skip-prompt", () => python.tell("skip_prompt"));
    this.listener.onChange = () => {
      if (!this.listener.active) {
        this.#calibration.close();
        void guarded(() => this.#demonstration.end())();
      }
      this.onChange();
    };
    this.#calibration.onClose = () => this.listener.stop();
    python.on.calibration = guarded(async (progress) => {
      this.#calibration.show(progress);
      if (!progress.result || !this.listener.active) return;
      await this.dialog.change({ calibration: progress.result });
      inform("Turnleaf has learned this instrument, and will remember it.");
    });
  }

  toggle() {
    return this.listener.active ? this.listener.stop() : this.follow();
  }

  follow() {
    const source =
      preferences().input === "midi" ? { ...PIANO, use: "listen_to_keys" } : MICROPHONE;
    return this.listener.start({ ...source, live: true });
  }

  /**
   * Listen for which score is being played.
   * @param {() => Promise<void>} prepare gives Python the library
   */
  find(prepare) {
    return this.listenFor("find", prepare);
  }

  /**
   * @param {string} use a method of Python's `Session` that takes sound or keys alike
   * @param {() => Promise<unknown>} prepare is awaited whenever the device is opened
   */
  listenFor(use, prepare) {
    const device = preferences().input === "midi" ? PIANO : MICROPHONE;
    const both = (/** @type {any} */ input) => Promise.all([device.prepare(input), prepare()]);
    return this.listener.start({ ...device, prepare: both, use, live: true });
  }

  /** @param {(stream: MediaStream) => void} onStream is called whenever the microphone is opened */
  followAndRecord(onStream) {
    const prepare = (/** @type {Sound} */ sound) => {
      sound.onStream = onStream;
      return sound.useMicrophone();
    };
    return this.listener.start({ kind: Sound, prepare, live: true });
  }

  /** @param {() => Promise<void>} [open] puts the demonstration's own piece on the stand first */
  async demonstrate(open) {
    /** @type {import("../stand/demonstration.js").Outline | undefined} */
    let outline;
    const prepare = async (/** @type {Sound} */ sound) => {
      const playing = await this.#demonstration.prepare(open);
      if (!playing) return;
      outline = playing.outline;
      sound.useSamples(playing.samples, outline.rate);
    };
    const source = { kind: Sound, prepare };
    await this.listener.start(source);
    if (outline && this.listener.source === source) this.#demonstration.narrate(outline);
  }

  async playRecording() {
    const [file] = await chooseFiles();
    if (!file) return;
    const prepare = async (/** @type {Sound} */ sound) => {
      await sound.useRecording(file);
      this.#stand.goToBar(this.#stand.startingBar);
    };
    await this.listener.start({ kind: Sound, prepare });
  }

  async #calibrate() {
    this.dialog.close();
    const starting = this.listener.start({ ...MICROPHONE, use: "calibrate", live: true });
    if (this.listener.active) this.#calibration.open();
    await starting;
  }
}
