"""The service worker (no network, updates, the share sheet), and doing without one."""

import shutil
from collections import Counter

from playwright.sync_api import expect

from bench.serving import serving_lan
from tests.browser.app import App, upload
from tests.browser.test_library import tune
from turnleaf.site.build import page_folder
from turnleaf.site.offline import seal
from turnleaf.site.printed_parts import FOLDERS


def cached(visit, url, **options):
    app = visit(url=url, offline=True, **options)
    expect(app.page.locator("html")).to_have_attribute("data-offline", "ready")
    return app


def kept_for_print(app):
    """Which of the folders that only printed scores need are in the newest build's cache."""
    urls = app.page.evaluate(
        """async () => {
          const cache = await caches.open((await caches.keys()).at(-1));
          return (await cache.keys()).map(({ url }) => url);
        }"""
    )
    return {name for name in FOLDERS if any(url.startswith(f"{app.url}{name}/") for url in urls)}


def test_after_one_visit_everything_works_with_no_site(visit, own_site):
    folder, url = own_site
    app = cached(visit, url)
    tools = app.page.context.new_cdp_session(app.page)
    faults = tools.send("Page.getInstallabilityErrors")["installabilityErrors"]
    assert {fault["errorId"] for fault in faults} <= {"in-incognito"}
    shutil.rmtree(folder)
    tools.send("Network.clearBrowserCache")
    app.page.context.set_offline(True)
    app.page.reload()
    app.add(upload("tune", b"X:1\nT:Offline\nK:C\nCDEF GABc|cBAG FEDC|"))
    expect(app.page.locator("#title")).to_have_text("Offline")
    app.wait_for_page(1)
    app.watch()
    app.menu("Try it without a piano")
    app.wait_for_bar(2)

    share = """async ([action, text]) => {
      const files = new DataTransfer();
      files.items.add(new File([text], "shared.xml"));
      const input = Object.assign(document.createElement("input"), { type: "file" });
      Object.assign(input, { name: "scores", files: files.files });
      const form = Object.assign(document.createElement("form"), { action, method: "POST" });
      form.enctype = "multipart/form-data";
      document.body.appendChild(form).append(input);
      form.submit();
    }"""
    app.page.evaluate(share, [f"{url}share", tune("Shared")["buffer"].decode()])
    expect(app.page.locator("#title")).to_have_text("Shared")


def publish(folder, lede):
    shutil.copy(page_folder() / "js/service-worker.js", folder / "js")
    page = (page_folder() / "index.html").read_text()
    (folder / "index.html").write_text(page.replace("Sheet music that listens", lede))
    (folder / "service-worker.js").unlink()
    seal(folder, [])


UPDATE = """async () => {
  const registration = await (await navigator.serviceWorker.getRegistration()).update();
  const worker = registration.installing;
  while (worker.state === "installing") await new Promise((done) => setTimeout(done, 50));
  return worker.state;
}"""


def test_an_update_waits_for_the_library_and_never_comes_in_part(visit, own_site):
    folder, url = own_site
    app = cached(visit, url)
    lede = app.page.locator(".lede")
    (folder / "js/new.js").write_text("// part of the new build")
    publish(folder, "Half published")
    (folder / "js/new.js").write_text("// not what the build listed")
    assert app.page.evaluate(UPDATE) == "redundant"

    app.open("Minuet")
    publish(folder, "The new build")
    assert app.page.evaluate(UPDATE) == "installed"
    assert kept_for_print(app) == set()
    app.page.evaluate("import('./js/offline.js').then((offline) => offline.keepPrintOffline())")
    assert kept_for_print(app) == set(FOLDERS)
    publish(folder, "The new build, once more")
    assert app.page.evaluate(UPDATE) == "installed"
    app.page.reload()
    app.wait_for_page(1)
    expect(lede).to_contain_text("Sheet music")
    other = App(app.page.context, url)
    other.tap("Update")
    expect(other.notice).to_contain_text("open in another tab")
    other.page.close()
    app.tap("Library")
    app.tap("Update")
    expect(lede).to_contain_text("The new build, once more")
    expect(app.titles()).to_have_count(5)
    assert kept_for_print(app) == set(FOLDERS)


def test_under_a_certificate_that_stops_all_caching_the_runtime_comes_once_a_visit(visit):
    sent = Counter()

    def count(response):
        if response.url.startswith("https") and int(response.headers["content-length"]) > 5000:
            sent[response.url.rpartition("/")[2]] += 1

    with serving_lan() as (port, _):
        app = visit(
            url=f"https://127.0.0.1:{port}/",
            device={"ignore_https_errors": True},
            before=lambda context: context.on("response", count),
        )
        app.page.clock.install()
        app.add(upload("tune", b"X:1\nT:Reel\nK:C\nCDEF GABc|cBAG FEDC|"))
        app.wait_for_page(1)
        for engraver in [worker for worker in app.page.workers if "engraver" in worker.url]:
            with engraver.expect_event("close"):
                app.page.clock.fast_forward(15_000)  # Verovio is let go
        app.tap("Library")
        app.open("Minuet")
    assert {"pyodide.asm.wasm", "verovio-module.mjs", "turnleaf.zip"} < set(sent)
    assert any(name.startswith("music21") for name in sent)
    assert [name for name, times in sent.items() if times > 1] == []
