// One printed bar as it was read, with a control for each thing that can be put right.

import { make } from "../../dom.js";
import { guarded } from "../../notice.js";
import { button } from "../shelf/controls.js";
import { at } from "../showing/flattening.js";
import { iconButton, showDialog } from "./controls.js";
import { endsOf, middleOf } from "./corrections.js";
import { inForce, isDoubtful } from "./overlay.js";
import { CLEFS, describe, KEYS, keyName, OCTAVES, SIGNS, shortEnding } from "./words.js";

const BEFORE_NOTE = 0.004; // of the page's width: about half a notehead
const ENDINGS = ["", "1", "2", "3", "1,2"];

/**
 * @typedef {import("./corrections.js").Found} Found
 * @typedef {import("../../storage/printed.js").Spot} Spot
 */

export class BarDialog {
  /** The bar that it shows has changed, or been corrected. */
  onChange = () => {};
  /** Where a cut has been begun. @type {Spot | null} */
  cutFrom = null;

  #stand;
  #corrections;
  #body = make("div", { className: "form" });
  /** @type {HTMLDialogElement | null} */
  #dialog = null;
  /** Bars are numbered afresh as pages are read, so the bar is known by its place. @type {Spot | null} */
  #spot = null;
  #isFromTap = false;
  /** @type {Promise<unknown>} */
  #work = Promise.resolve();

  /**
   * @param {import("../../stand/stand.js").Stand} stand
   * @param {import("./corrections.js").Corrections} corrections
   */
  constructor(stand, corrections) {
    this.#stand = stand;
    this.#corrections = corrections;
  }

  /** The number of the bar that it shows, or 0. */
  get bar() {
    return (this.#spot && this.#stand.print?.source.printing.placeOf(this.#spot)) || 0;
  }

  /**
   * @param {Spot} spot in a bar that has been read
   * @param {boolean} isLow on the screen, so that the dialog keeps to the top
   */
  open(spot, isLow) {
    [this.#spot, this.#isFromTap] = [spot, false];
    this.#draw();
    this.#dialog = showDialog(this.#body, `corner mending ${isLow ? "high" : ""}`, () => {
      this.#spot = this.#dialog = null;
      this.onChange();
    });
  }

  #draw() {
    const found = this.#corrections.find(this.bar);
    if (!found?.line.clefs.length) return this.#dialog?.close();
    const focused = this.#body.querySelector(":focus")?.getAttribute("name");
    const done = button("Done", () => this.#dialog?.close());
    Object.assign(done, { className: "primary", name: "done" });
    const cut = button("Cut from here", () => {
      this.cutFrom = this.#corrections.spotIn(found);
      this.#dialog?.close();
    });
    const approve = button("This line is right", () => this.#correct({ kind: "checked" }));
    approve.name = "approve";
    const title = make("h2", { id: "mending-title" }, `Bar ${found.bar.bar}`);
    this.#body.replaceChildren(
      make("div", { className: "row" }, title, this.#stepper(found, -1), this.#stepper(found, 1)),
      ...found.line.doubts.map((doubt) => make("p", { className: "doubt" }, doubt)),
      ...(isDoubtful(found.line) && !this.cutFrom ? [approve] : []),
      ...(this.cutFrom ? this.#cutEnding(found, this.cutFrom) : this.#controls(found)),
      make("div", { className: "row ends" }, ...(this.cutFrom ? [] : [cut]), done),
    );
    const named = (/** @type {string} */ name) => this.#body.querySelector(`[name="${name}"]`);
    if (focused) /** @type {HTMLElement} */ (named(focused) ?? done).focus();
    this.onChange();
  }

  /** @param {Found} found */
  #controls(found) {
    const { line, bar } = found;
    const keys = KEYS.map(
      (sharps) => /** @type {[string, string]} */ ([`${sharps}`, keyName(sharps)]),
    );
    const key = `${inForce(at(line.keys, 0), middleOf(line, bar, 0))}`;
    const endings = [...new Set([...ENDINGS, `${bar.ending}`])].map(
      (text) => /** @type {[string, string]} */ ([text, shortEnding(numbersIn(text)) || "None"]),
    );
    return [
      ...line.staves.map((_, staff) => this.#staffRow(found, staff)),
      ...this.#fromTapRow(found),
      row(
        "Key",
        this.#select("Key", keys, key, (sharps) => this.#correct({ kind: "key", sharps: +sharps })),
      ),
      make("div", { className: "signs" }, ...Object.keys(SIGNS).map((s) => this.#sign(found, s))),
      row(
        "Ending",
        this.#select("Ending", endings, `${bar.ending}`, (passes) =>
          this.#correct({ kind: "ending", passes: numbersIn(passes) }),
        ),
      ),
      ...this.#corrections.within(bar.bar).map(({ correction, first, last }) => {
        const words = describe(correction) + (last > first ? `: bars ${first} to ${last}` : "");
        const remove = button("Take back", () =>
          this.#do(() => this.#corrections.change(null, [correction])),
        );
        const naming = { name: correction.id, ariaLabel: `Take back ${words}` };
        return Object.assign(row(words, Object.assign(remove, naming)), { className: "row own" });
      }),
    ];
  }

  /**
   * @param {Found} found
   * @param {number} staff
   */
  #staffRow(found, staff) {
    const { line, bar } = found;
    const count = line.staves.length;
    const name =
      count === 2 ? at(["Upper", "Lower"], staff) : `Staff${count > 1 ? ` ${staff + 1}` : ""}`;
    const [x, middle] = [this.#clefX(found, staff), middleOf(line, bar, staff)];
    const shift = line.octaves.findLast(
      ([own, from, to]) => own === staff && from <= middle && middle <= to,
    );
    const octaves = Object.entries(OCTAVES).sort(([a], [b]) => Number(b) - Number(a));
    return row(
      name,
      this.#select(
        `${name} clef`,
        Object.entries(CLEFS),
        inForce(at(line.clefs, staff), x + BEFORE_NOTE),
        (clef) => this.#correct({ kind: "clef", clef }, staff, x),
      ),
      this.#select(`${name} octave`, octaves, `${shift?.[3] ?? 0}`, (value) =>
        this.#correct({ kind: "octave", octaves: Number(value) }, staff),
      ),
    );
  }

  /** A clef may change in the middle of a bar. @param {Found} found */
  #fromTapRow(found) {
    const tapped = this.#tappedOnset(found);
    if (tapped === found.bar.onsets[0]?.[1]) return [];
    const onchange = () => {
      this.#isFromTap = !this.#isFromTap;
      this.#draw();
    };
    const box = make("input", {
      type: "checkbox",
      name: "tap",
      checked: this.#isFromTap,
      onchange,
    });
    return [
      make("label", { className: "tick hint" }, box, "The clef changes at the note I tapped"),
    ];
  }

  /**
   * @param {Found} found
   * @returns {number | undefined} its x
   */
  #tappedOnset({ line, bar }) {
    const { x } = this.#corrections.onStaff(line, /** @type {Spot} */ (this.#spot));
    const xs = bar.onsets.map(([, onset]) => onset);
    return xs.sort((a, b) => Math.abs(a - x) - Math.abs(b - x))[0];
  }

  /**
   * Just before the first note that a clef is to govern.
   * @param {Found} found
   * @param {number} staff
   */
  #clefX(found, staff) {
    const { line, bar } = found;
    const [left, right] = endsOf(line, bar, staff);
    const onset = this.#isFromTap ? this.#tappedOnset(found) : bar.onsets[0]?.[1];
    if (onset === undefined) return (left + right) / 2;
    const x = onset + left - bar.left;
    return Math.max(x - BEFORE_NOTE, (left + x) / 2);
  }

  /**
   * @param {Found} found
   * @param {string} sign
   */
  #sign({ bar }, sign) {
    const box = make("input", { type: "checkbox", name: sign, checked: bar.signs.includes(sign) });
    box.onchange = () => this.#correct({ kind: "sign", sign, present: box.checked });
    return make("label", { className: "tick" }, box, SIGNS[sign]?.name ?? sign);
  }

  /**
   * @param {Found} found
   * @param {Spot} from
   */
  #cutEnding(found, from) {
    const start = this.#stand.print?.source.printing.placeOf(from) ?? 0;
    const [first, last] = [Math.min(start, found.bar.bar), Math.max(start, found.bar.bar)];
    const end = (/** @type {boolean} */ isCut) => {
      const cut = { kind: "cut", ...from, to: this.#corrections.spotIn(found) };
      this.cutFrom = null;
      this.#dialog?.close();
      return isCut && this.#do(() => this.#corrections.change(cut, []));
    };
    const bars = last > first ? `bars ${first} to ${last}` : `bar ${first}`;
    return [button(`Leave out ${bars}`, () => end(true)), button("Make no cut", () => end(false))];
  }

  /**
   * @param {Found} found
   * @param {number} direction
   */
  #stepper({ bar }, direction) {
    const next = this.#corrections.find(bar.bar + direction);
    const [name, label] = direction > 0 ? ["next", "Next bar"] : ["previous", "Previous bar"];
    const step = iconButton(name, label, () => {
      if (!next) return;
      this.#spot = this.#corrections.spotIn(next, 0, next.bar.onsets[0]?.[1]);
      this.#isFromTap = false;
      this.#stand.goToBar(next.bar.bar);
      this.#draw();
    });
    return Object.assign(step, { name, ariaDisabled: String(!next) });
  }

  /**
   * @param {string} name
   * @param {[value: string, label: string][]} options
   * @param {string} value
   * @param {(value: string) => unknown} action
   */
  #select(name, options, value, action) {
    const select = make("select", { name, ariaLabel: name });
    select.append(...options.map(([value, label]) => make("option", { value }, label)));
    return Object.assign(select, { value, onchange: () => action(select.value) });
  }

  /**
   * It takes the place of any earlier correction of the same thing.
   * @param {import("../../storage/printed.js").CorrectionFields} fields
   * @param {number} [staff]
   * @param {number} [x]
   */
  #correct(fields, staff = 0, x = undefined) {
    const corrections = this.#corrections;
    const found = corrections.find(this.bar);
    if (!found) return;
    const spot = corrections.spotIn(found, staff, x);
    const place = corrections.onStaff(found.line, spot);
    return this.#do(() => {
      const same = corrections.within(found.bar.bar).flatMap(({ correction }) => {
        const its = corrections.onStaff(found.line, correction);
        const isThere = its.staff === staff && (!x || Math.abs(its.x - place.x) < BEFORE_NOTE);
        const isLike = correction.kind === fields.kind && correction.sign === fields.sign;
        return isLike && isThere ? correction : [];
      });
      const isReversal = same.some(
        ({ kind, present }) => kind === "sign" && present !== fields.present,
      );
      return corrections.change(isReversal ? null : { ...spot, ...fields }, same);
    });
  }

  /**
   * One at a time. The controls are drawn again after the last, so none springs back meanwhile.
   * @param {() => Promise<unknown>} change
   */
  #do(change) {
    const work = this.#work.then(guarded(change)).then(() => {
      if (work !== this.#work) return;
      this.#body.ariaBusy = "false";
      if (this.#dialog?.open) this.#draw();
      else this.onChange();
    });
    this.#body.ariaBusy = "true";
    this.#work = work;
    return work;
  }
}

/**
 * @param {string} name
 * @param {HTMLElement[]} controls
 */
function row(name, ...controls) {
  return make("div", { className: "row" }, make("span", {}, name), ...controls);
}

/** @param {string} text such as "1,2" */
function numbersIn(text) {
  return text ? text.split(",").map(Number) : [];
}
