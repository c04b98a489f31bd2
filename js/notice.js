// One sentence for the musician, and a bar that shows how long work is getting on.

const SHORT_MS = 9000;
const BUSY_AFTER_MS = 250;

/** An error whose message is written for the musician, and says what to do. */
export class Problem extends Error {}

const element = (/** @type {string} */ id) =>
  /** @type {HTMLElement} */ (document.getElementById(id));
const notice = element("notice");
const text = element("notice-text");
const button = element("notice-action");
let timer = 0;
element("dismiss").onclick = clearNotice;

/**
 * News, which goes by itself.
 * @param {string} sentence
 * @param {{label: string, action: () => unknown}} [offer]
 */
export function inform(sentence, offer) {
  show(sentence);
  timer = setTimeout(clearNotice, SHORT_MS);
  if (!offer) return;
  Object.assign(button, { hidden: false, textContent: offer.label });
  button.onclick = guarded(() => {
    clearNotice();
    return offer.action();
  });
}

/** @param {unknown} error */
export function report(error) {
  if (error instanceof Problem) return show(error.message);
  console.error(error);
  show("Something went wrong: reload the page and try again.");
}

export function clearNotice() {
  clearTimeout(timer);
  notice.hidden = button.hidden = true;
  text.textContent = "";
}

/** @param {string} sentence */
function show(sentence) {
  clearNotice();
  notice.hidden = false;
  text.textContent = sentence;
}

/**
 * An event handler that shows whatever goes wrong in `action`.
 * @template {unknown[]} Arguments
 * @param {(...args: Arguments) => unknown} action
 * @returns {(...args: Arguments) => Promise<void>}
 */
export function guarded(action) {
  return async (...args) => {
    try {
      await action(...args);
    } catch (error) {
      report(error);
    }
  };
}

/** The work under way, of which the latest shows. @type {{label: string, done?: number}[]} */
const jobs = [];

/**
 * @template T
 * @param {string} label
 * @param {(progress: (done: number) => void) => Promise<T>} work
 */
export async function whileBusy(label, work) {
  /** @type {(typeof jobs)[number]} */
  const job = { label };
  const showing = setTimeout(() => {
    jobs.push(job);
    drawJobs();
  }, BUSY_AFTER_MS);
  try {
    return await work((done) => {
      job.done = done;
      drawJobs();
    });
  } finally {
    clearTimeout(showing);
    if (jobs.includes(job)) jobs.splice(jobs.indexOf(job), 1);
    drawJobs();
  }
}

function drawJobs() {
  const job = jobs.at(-1);
  element("busy").hidden = !job;
  const label = job ? `${job.label}…` : "";
  if (element("busy-label").textContent !== label) element("busy-label").textContent = label;
  if (job?.done === undefined) element("busy-bar").removeAttribute("value");
  else element("busy-bar").setAttribute("value", String(job.done));
}
