// The page's side of js/service-worker.js: installing it, updates, and files shared to the app.

import { byId, meta, onTap } from "./dom.js";
import { Problem } from "./notice.js";

const EXTRAS_DELAY_MS = 4000;
const INBOX = "turnleaf-inbox";
const NOT_SHARED =
  "Turnleaf could not take what was shared: free some space on this device, or add it from the library.";
const hasShareFailed = location.search === "?not-shared";

/** @param {Promise<unknown>} quiet resolves once the first downloads are done */
export async function workOffline(quiet) {
  const workers = navigator.serviceWorker;
  if (!workers) return;
  const earlier = await workers.getRegistration("./");
  // At start-up, in the library, nothing is lost by changing versions.
  if (earlier?.waiting && workers.controller && !location.hash && !location.search)
    await update(earlier);
  await quiet;
  const registration = await workers.register("service-worker.js");
  const offer = () => {
    byId("update", HTMLElement).hidden = !(registration.waiting && workers.controller);
  };
  const watch = () => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", watch);
  watch();
  offer();
  onTap("update", async () => {
    if (!(await update(registration)))
      throw new Problem("Turnleaf is open in another tab: close that one first.");
  });
  const { active } = await workers.ready;
  if (active && (await ask(active, "adopt"))) {
    const fetchExtras = async () => {
      if (await ask(active, "extras")) document.documentElement.dataset.offline = "ready";
    };
    setTimeout(fetchExtras, EXTRAS_DELAY_MS);
    addEventListener("online", fetchExtras);
  }
}

/** Has all that printed scores need kept for offline use, by this build and by any that waits. */
export async function keepPrintOffline() {
  const registration = await navigator.serviceWorker?.ready;
  if (!registration) return;
  const fetchAll = async () => {
    const builds = [registration.active, registration.waiting].filter((each) => each !== null);
    const kept = await Promise.all(builds.map((build) => ask(build, "print")));
    if (kept.every(Boolean)) document.documentElement.dataset.printOffline = "ready";
  };
  addEventListener("online", fetchAll);
  await fetchAll();
}

/** Files from Android's share sheet. They stay in the inbox until `done` is called. */
export async function sharedFiles() {
  if (hasShareFailed) throw new Problem(NOT_SHARED);
  const inbox = globalThis.caches && (await caches.has(INBOX)) ? await caches.open(INBOX) : null;
  const keys = (await inbox?.keys()) ?? [];
  const files = keys.map(async (key) => {
    const content = await (await inbox?.match(key))?.blob();
    return new File([content ?? ""], new URL(key.url).searchParams.get("name") ?? "Shared score");
  });
  return {
    files: await Promise.all(files),
    done: () => Promise.all(keys.map((key) => inbox?.delete(key))),
  };
}

/** @param {ServiceWorkerRegistration} registration */
async function update({ waiting }) {
  const changed = new Promise((resolve) =>
    navigator.serviceWorker.addEventListener("controllerchange", resolve),
  );
  if (!waiting || !(await ask(waiting, "take over"))) return false;
  await changed;
  location.reload();
  return true;
}

/**
 * @param {ServiceWorker} worker
 * @param {string} request
 * @returns {Promise<boolean>}
 */
function ask(worker, request) {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ request, build: meta("turnleaf-build") }, [port2]);
  return new Promise((resolve) => {
    port1.onmessage = ({ data }) => resolve(data);
  });
}
