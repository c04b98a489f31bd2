"""The page's own reader is kept waiting, and each page is read when a test says, as another tab
might read it."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

from turnleaf.printed.page import to_json
from turnleaf.printed.reader import read_page

_KEEP = """async ([number, text]) => {
  const { get } = await import("./js/storage/library.js");
  const { printedPages } = await import("./js/storage/printed.js");
  const { keepReading } = await import("./js/printed/reader/kept.js");
  const open = await get("scores", new URLSearchParams(location.hash.slice(1)).get("score"));
  const ref = printedPages(open)[number - 1];
  await keepReading(ref, { text, page: JSON.parse(text), failed: false, reader: "test" });
  new BroadcastChannel("turnleaf-pages-read").postMessage(ref);
}"""


def hold_reader(context):
    context.route("**/js/printed/reader/worker.js", lambda route: None)


def read(app, page, grey, spoil=lambda found: found):
    with ThreadPoolExecutor() as pool:  # Playwright has this thread's event loop
        found = pool.submit(asyncio.run, read_page(grey)).result()
    app.page.evaluate(_KEEP, [page, json.dumps(to_json(spoil(found)))])
