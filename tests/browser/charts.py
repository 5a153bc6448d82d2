"""What a reader can make out in a page's charts."""

from playwright.sync_api import expect

# A label that runs past its chart's edge, or under another, can turn $1.87M into $1.87.
_UNREADABLE = """() => [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) => {
    const box = (one) => one.getBoundingClientRect();
    const all = (kinds) => [...plot.querySelectorAll(kinds)].filter((one) => box(one).width);
    const chart = box(plot.querySelector(".main-svg"));
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom - 4 && b.top < a.bottom - 4;
    const beyond = (own) => own.right > chart.right + 2 || own.left < chart.left - 2;
    const cut = all(".main-svg text").filter((one) => beyond(box(one)));
    const labels = all(".bartext, .annotation-text");
    const covered = labels.filter((one, at) =>
        [...labels.slice(at + 1), ...all(".ytick text")].some((other) => meet(box(one), box(other))));
    return [...cut.map((one) => `cut off: ${one.textContent}`), ...covered.map((one) => `covered: ${one.textContent}`)];
})"""
# Chromium keeps listing a fade that is inside a closed <details>.
_AT_REST = """() => !document.getAnimations().some(
    (fade) => fade.playState === "running" && fade.effect.target.checkVisibility())"""


def at_rest(page):
    """Halfway through a fade, text has a colour that belongs to neither theme."""
    page.wait_for_function(_AT_REST)


def all_drawn(page):
    expect(page.locator("h1")).to_be_visible()
    expect(page.locator(".waiting, .job:not([hidden]), .chart:not(:has(.main-svg))")).to_have_count(0)
    assert "Dustplan failed" not in page.locator("body").inner_text()


def unreadable_labels(page):
    return page.evaluate(_UNREADABLE)
