"""What every screen and dialog must pass."""

from tests.making import ROOT


def expect_accessible(app, name):
    """axe finds nothing serious, and a finger can reach each button. It leaves a screenshot."""
    if app.page.evaluate("!window.axe"):
        app.page.evaluate((ROOT / "node_modules/axe-core/axe.min.js").read_text())
    app.screenshot(name)
    found = app.page.evaluate("axe.run()")["violations"]
    serious = [
        (v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")
    ]
    assert serious == [], name
    for button in app.page.locator("button:visible").all():
        box = button.bounding_box()
        assert min(box["width"], box["height"]) >= 48, button.inner_html()
        assert box["x"] + box["width"] <= app.page.viewport_size["width"], button.inner_html()
