"""Headless Chromium, kept off the network, and the steps to use Neo4j Browser in it."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def executable():
    """$CHROMIUM, else one on PATH, else None for the one that Playwright installed."""
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextmanager
def open_page(url, width=1280, height=860):
    """A page at `url`, and the list of its requests to anywhere else, which are aborted."""
    outside = []

    def guard(route):
        if urlsplit(route.request.url)[:2] == urlsplit(url)[:2]:
            route.continue_()
        else:
            outside.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable(), args=QUIET)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(60_000)
        page.route("**/*", guard)
        page.goto(url)
        yield page, outside
        browser.close()


def run_in_neo4j_browser(page, password):
    """Log in, run the query that the link filled in, and return each node's name and colour.

    The name is read from the node's data: its caption is cut to fit, which depends on the font.
    """
    page.fill("[data-testid=password]", password)
    page.click("[data-testid=connect]")
    page.get_by_text("node.Forbidden").wait_for()  # the server's style has been applied
    page.click("[data-testid=editor-Run]")
    page.wait_for_selector("g.node circle.b-outline")
    return page.eval_on_selector_all(
        "g.node",
        """nodes => Object.fromEntries(nodes.map(node => [
            node.__data__.propertyMap.name,
            node.querySelector('circle.b-outline').getAttribute('fill')]))""",
    )


def is_available():
    with sync_playwright() as playwright:
        return bool(executable()) or os.path.exists(playwright.chromium.executable_path)


if __name__ == "__main__":
    raise SystemExit(not is_available())
