// Serves one build of the site from a cache. The build puts this at the site's root, after a line
// that defines SITE. Every file is checked against its hash, so builds are never mixed, and a new
// build waits until no page is using the old one.

const worker = /** @type {any} */ (self);
const ROOT = new URL(worker.registration.scope);
const PREFIX = `turnleaf ${ROOT.pathname} `;
const CACHE = PREFIX + SITE.build;
const INBOX = "turnleaf-inbox";
const SEARCH_BYTES = 2 ** 20;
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

/**
 * A form's files, which stay on disk. `request.formData()` would hold each one in memory.
 * @param {Request} request
 */
async function filesIn(request) {
  const type = request.headers.get("Content-Type") ?? "";
  const boundary = `--${/boundary="?([^";]+)/.exec(type)?.[1]}`;
  const body = await request.blob();
  const textAt = async (/** @type {number} */ start, /** @type {number} */ length) =>
    new TextDecoder("latin1").decode(await body.slice(start, start + length).arrayBuffer());
  const starts = [];
  for (let at = 0; at < body.size; at += SEARCH_BYTES) {
    const text = await textAt(at, SEARCH_BYTES + boundary.length - 1);
    for (let i = text.indexOf(boundary); i >= 0; i = text.indexOf(boundary, i + 1))
      starts.push(at + i);
  }
  const files = [];
  for (const [index, end] of starts.slice(1).entries()) {
    const start = starts[index] ?? 0;
    const content = start + (await textAt(start, SEARCH_BYTES)).indexOf("\r\n\r\n") + 4;
    // The browser's own parser knows how names are escaped, so it is given the part's headers.
    const empty = new Blob([body.slice(start, content), `\r\n${boundary}--\r\n`]);
    const form = await new Response(empty, { headers: { "Content-Type": type } }).formData();
    const file = form.get("scores");
    if (file instanceof File) files.push(new File([body.slice(content, end - 2)], file.name));
  }
  return files;
}

/** All of the files are kept, or none. @param {Request} request */
async function receiveShare(request) {
  const inbox = await caches.open(INBOX);
  const keys = [];
  try {
    for (const file of await filesIn(request)) {
      const key = new URL(
        `inbox/${crypto.randomUUID()}?name=${encodeURIComponent(file.name)}`,
        ROOT,
      );
      keys.push(key);
      await inbox.put(key, new Response(file));
    }
  } catch (error) {
    console.warn(error);
    for (const key of keys) await inbox.delete(key);
    return Response.redirect(`${ROOT}?not-shared`, 303);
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
