// Serves one build of the site from a cache. The build puts this at the site's root, after a line
// that defines SITE. Every file is checked against its hash, so builds are never mixed, and a new
// build waits until no page is using the old one.

const worker = /** @type {any} */ (self);
const ROOT = new URL(worker.registration.scope);
const PREFIX = `turnleaf ${ROOT.pathname} `;
const CACHE = PREFIX + SITE.build;
const INBOX = "turnleaf-inbox";

/**
 * From this build's cache, another's, or the network: whichever first has the right bytes.
 * @param {string} path
 */
async function obtain(path) {
  const integrity = SITE.files[path] ?? "";
  const key = new URL(`${path}?${encodeURIComponent(integrity)}`, ROOT);
  const cache = await caches.open(CACHE);
  const held = await cache.match(key);
  if (held) return held;
  const url = new URL(path, ROOT);
  const fetched =
    (await caches.match(key)) ??
    (await fetch(url, { integrity }).catch(() => fetch(url, { integrity, cache: "reload" })));
  // A host may redirect index.html, and a page cannot be opened from a redirected response.
  const headers = { "Content-Type": fetched.headers.get("Content-Type") ?? "" };
  const response = new Response(await fetched.blob(), { headers });
  const storing = cache.put(key, response.clone());
  await (SITE.extras.includes(path) ? storing.catch(console.warn) : storing);
  return response;
}

/** @param {Request} request */
async function receiveShare(request) {
  const inbox = await caches.open(INBOX);
  for (const file of (await request.formData()).getAll("scores")) {
    if (!(file instanceof File)) continue;
    const key = new URL(`inbox/${crypto.randomUUID()}?name=${encodeURIComponent(file.name)}`, ROOT);
    await inbox.put(key, new Response(file));
  }
  return Response.redirect(`${ROOT}?shared`, 303);
}

/** @type {Record<string, (build: string) => Promise<boolean>>} */
const REQUESTS = {
  // A first visit is served from here on, unless its page is of another build.
  async adopt(build) {
    if (build === SITE.build) await worker.clients.claim();
    return build === SITE.build;
  },
  async extras() {
    await Promise.all(SITE.extras.map(obtain));
    return true;
  },
  async "take over"() {
    const pages = await worker.clients.matchAll({ includeUncontrolled: true });
    const ours = pages.filter((/** @type {{url: string}} */ { url }) => url.startsWith(ROOT.href));
    if (ours.length <= 1) void worker.skipWaiting();
    return ours.length <= 1;
  },
};

worker.addEventListener("install", (/** @type {any} */ event) => {
  const isUpdate = Boolean(worker.registration.active);
  const paths = Object.keys(SITE.files).filter((path) => isUpdate || !SITE.extras.includes(path));
  event.waitUntil(
    Promise.all(paths.map((path) => obtain(path).then((file) => file.body?.cancel()))),
  );
});

worker.addEventListener("activate", (/** @type {any} */ event) => {
  const dropOld = async () => {
    if (worker.registration.installing) return; // a still newer build is filling its own cache
    for (const name of await caches.keys()) {
      if (name.startsWith(PREFIX) && name !== CACHE) await caches.delete(name);
    }
  };
  event.waitUntil(dropOld());
});

worker.addEventListener("message", (/** @type {any} */ event) => {
  const answer = REQUESTS[event.data.request]?.(event.data.build).catch(() => false);
  event.waitUntil(answer?.then((done) => event.ports[0].postMessage(done)));
});

worker.addEventListener("fetch", (/** @type {any} */ event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (origin !== ROOT.origin || !pathname.startsWith(ROOT.pathname)) return;
  const path = decodeURIComponent(pathname.slice(ROOT.pathname.length)) || "index.html";
  if (event.request.method === "POST" && path === "share")
    event.respondWith(receiveShare(event.request));
  else if (Object.hasOwn(SITE.files, path)) event.respondWith(obtain(path));
});
