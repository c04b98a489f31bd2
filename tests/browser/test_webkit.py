"""A smoke test in Safari's engine."""

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from bench.chromium import CONFIG
from tests.browser.webkit import webkit
from tests.making import ROOT

pytestmark = [
    pytest.mark.skipif(not CONFIG["WEBKIT_DRIVER"], reason="needs webkit2gtk-driver and xvfb"),
    pytest.mark.filterwarnings("ignore:setting remote_server_addr"),  # Selenium, of its own code
]

_WATCH = """
  const score = document.getElementById("score");
  let before = NaN;
  new MutationObserver(() => {
    const bar = Number(score.dataset.bar);
    const isFollowing = document.getElementById("status").textContent === "Following";
    if (isFollowing && bar > before && score.querySelector(".note.current")) window.advanced = true;
    before = bar;
  }).observe(score, { attributeFilter: ["data-bar"] });
"""
_DRAWN = """return [...document.querySelectorAll("#score .notehead")]
  .filter((head) => head.getBoundingClientRect().width > 4).length"""


def test_webkit_opens_the_app_engraves_and_follows_the_demonstration(site_url, tmp_path):
    with webkit(tmp_path) as browser:

        def wait_until(condition):
            def is_met(_):
                assert browser.find_element(By.ID, "notice-text").text == ""
                return condition()

            WebDriverWait(browser, 4 * CONFIG["TIMEOUT_MS"] / 1000).until(is_met)

        browser.get(site_url)
        wait_until(lambda: browser.find_element(By.ID, "runtime").text == "Ready.")
        browser.execute_script(_WATCH)
        browser.find_element(By.ID, "shelf-try").click()
        wait_until(lambda: browser.execute_script(_DRAWN) >= 10)
        wait_until(lambda: browser.execute_script("return window.advanced"))
        (ROOT / CONFIG["SCREENSHOTS"]).mkdir(exist_ok=True)
        browser.save_screenshot(ROOT / CONFIG["SCREENSHOTS"] / "webkit.png")
