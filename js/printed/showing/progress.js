// How far the open score has been read, under its title.

import { byId, make } from "../../dom.js";
import { Problem, report } from "../../notice.js";
import { progressOf } from "../reading.js";

export class ReadingProgress {
  #words = make("span", {});
  #bar = make("progress", {});
  #element = make("label", { id: "reading", className: "fades" }, this.#words, this.#bar);
  #problem = "";
  #isClosed = false;

  /** @param {import("../../storage/printed.js").PageRef[]} pages */
  async show(pages) {
    const { read, total, problem } = await progressOf(pages);
    if (this.#isClosed || read === total) return this.#element.remove();
    if (problem && problem !== this.#problem) report(new Problem(problem));
    this.#problem = problem;
    this.#words.textContent = `${problem ? "Read" : "Reading:"} ${read} of ${total}`;
    Object.assign(this.#bar, { max: total, value: read });
    byId("title", HTMLElement).after(this.#element);
  }

  close() {
    this.#isClosed = true;
    this.#element.remove();
  }
}
