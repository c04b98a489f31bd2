import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from bench.chromium import CONFIG, SUB_PATH, launch, served_site
from tests.browser.app import App

expect.set_options(timeout=CONFIG["TIMEOUT_MS"])


@pytest.fixture(scope="session")
def site_root(tmp_path_factory):
    return tmp_path_factory.mktemp("host")


@pytest.fixture(scope="session")
def site_url(site_root):
    with served_site(site_root) as url:
        yield url


@pytest.fixture
def own_site(site_root, site_url, request):
    """A copy of the site that a test may change or take away: its folder and address."""
    folder = shutil.copytree(site_root / SUB_PATH, site_root / request.node.name)
    return folder, site_url.replace(SUB_PATH, folder.name)


@pytest.fixture(scope="package")
def playwright():
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="package")
def plain_browser(playwright):
    with launch(playwright, arguments=CONFIG["TEST_ARGUMENTS"]) as browser:
        yield browser


@pytest.fixture
def visit(playwright, plain_browser, site_url):
    """Opens the app with nothing stored or cached. Its service worker runs only if `offline`.

    `device` has more of Playwright's options for the context. A `microphone` or other `arguments`
    need a browser of their own.
    """
    apps = []
    with ExitStack() as stack:

        def open_app(
            *,
            url=site_url,
            viewport="PORTRAIT",
            before=None,
            script=None,
            offline=False,
            python=True,
            device=(),
            **options,
        ):
            browser = plain_browser
            if options:
                arguments = [*CONFIG["TEST_ARGUMENTS"], *options.pop("arguments", ())]
                browser = stack.enter_context(launch(playwright, arguments=arguments, **options))
            context = browser.new_context(
                **CONFIG["CONTEXT"] | {"viewport": CONFIG[viewport]} | dict(device),
                service_workers="allow" if offline else "block",
            )
            stack.enter_context(context)
            context.set_default_timeout(CONFIG["TIMEOUT_MS"])
            if not python:  # it stays loading, which saves seconds
                context.route("**/runtime.json", lambda route: None)
            if script:
                context.add_init_script(script)
            if before:
                before(context)
            apps.append(App(context, url))
            return apps[-1]

        yield open_app
    assert [error for app in apps for error in app.errors] == []
