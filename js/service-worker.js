// Serves one build of the site from a cache. The build puts this at the site's root, after a line
// that defines SITE. Every file is checked against its hash, so builds are never mixed, and a new
// build waits until no page is using the old one.

const worker = /** @type {any} */ (self);
const ROOT = new URL(worker.registration.scope);
const PREFIX = `turnleaf ${ROOT.pathname} `;
const CACHE = PREFIX + SITE.build;
const INBOX = "turnleaf-inbox";
const PATHS = Object.keys(SITE.files);
const FOR_PRINT = PATHS.filter((path) => SITE.printed.some((folder) => path.startsWith(folder)));
const AT_FIRST = PATHS.filter((path) => !SITE.extras.includes(path) && !FOR_PRINT.includes(path));
// A cache holds this once the library has had a printed score.
const WANTS_PRINT = new URL("wants-print", ROOT);

/** @param {string} path */
function keyOf(path) {
  return new URL(`${path}?${encodeURIComponent(SITE.files[path] ?? "")}`, ROOT);
}

/**
 * From this build's cache, another's, or the network: whichever first has the right bytes.
 * @param {string} path
 */
async function obtain(path) {
  const integrity = SITE.files[path] ?? "";
  const key = keyOf(path);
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
  await (AT_FIRST.includes(path) ? storing : storing.catch(console.warn));
  return response;
}

/** @param {string[]} paths @returns {Promise<boolean>} whether there was room for them all */
async function keepAll(paths) {
  const cache = await caches.open(CACHE);
  const keeping = paths.map(async (path) => {
    await (await obtain(path)).body?.cancel();
    return (await cache.keys(keyOf(path))).length > 0;
  });
  return (await Promise.all(keeping)).every(Boolean);
}

async function keepForPrint() {
  await (await caches.open(CACHE)).put(WANTS_PRINT, new Response());
  return keepAll(FOR_PRINT);
}

async function install() {
  await keepAll(worker.registration.active ? [...AT_FIRST, ...SITE.extras] : AT_FIRST);
  if (await caches.match(WANTS_PRINT)) await keepForPrint();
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
  extras: () => keepAll(SITE.extras),
  print: keepForPrint,
  async "take over"() {
    const pages = await worker.clients.matchAll({ includeUncontrolled: true });
    const ours = pages.filter((/** @type {{url: string}} */ { url }) => url.startsWith(ROOT.href));
    if (ours.length <= 1) void worker.skipWaiting();
    return ours.length <= 1;
  },
};

worker.addEventListener("install", (/** @type {any} */ event) => event.waitUntil(install()));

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
