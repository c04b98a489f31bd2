"""What a tablet downloads from `turnleaf serve --lan`, whose certificate stops all caching."""

from playwright.sync_api import Response, expect, sync_playwright

from bench.chromium import CONFIG, launch
from bench.serving import serving_lan


def main() -> None:
    sizes: list[int] = []

    def count(response: Response) -> None:
        if response.url.startswith("https"):
            sizes.append(int(response.headers["content-length"]))

    def report(step: str) -> None:
        print(f"{step}: {sum(sizes) / 1e6:.3f} MB in {len(sizes)} requests")
        sizes.clear()

    expect.set_options(timeout=CONFIG["TIMEOUT_MS"])
    with serving_lan() as (port, _), sync_playwright() as playwright, launch(playwright) as browser:
        context = browser.new_context(
            **CONFIG["CONTEXT"], ignore_https_errors=True, service_workers="block"
        )
        context.on("response", count)
        page = context.new_page()
        page.goto(f"https://127.0.0.1:{port}/")
        page.get_by_role("button", name="Minuet").tap()
        expect(page.locator("#score")).to_have_attribute("data-page", "1")
        expect(page.locator("#status")).to_have_text("Ready")
        report("opening a score")
        while any("engraver" in worker.url for worker in page.workers):
            page.wait_for_timeout(500)
        with page.expect_worker():
            page.keyboard.press("+")
        expect(page.locator("#score")).to_have_attribute("aria-busy", "false")
        report("a zoom, once Verovio has been let go")


if __name__ == "__main__":
    main()
