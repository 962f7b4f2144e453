"""Builds the site with smalldocs and opens every page in headless Chromium."""

import functools
import http.server
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import hfvol as hf

ROOT = Path(__file__).resolve().parents[1]
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
CHAPTER = "nbs/measures/quadratic_variation.html"

INSPECT = """() => {
  const main = document.querySelector('main').cloneNode(true);
  main.querySelectorAll('pre, code, .katex, style, script, .cell-output').forEach(node => node.remove());
  return {
    errors: [...document.querySelectorAll('.katex-error')].map(node => node.title),
    raw: main.textContent.match(/.{0,30}(\\$|\\\\[a-zA-Z([]|:::).{0,30}/g) || [],
    images: [...document.images].filter(image => !image.naturalWidth).map(image => image.src.slice(0, 80)),
    links: [...document.querySelectorAll('a[href]')].map(a => a.href),
    ids: [...document.querySelectorAll('[id]')].map(node => node.id),
  };
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run(
        [sys.executable, ROOT / "docs/build_site.py", "--into", folder, "--renderer", "smalldocs"], check=True
    )
    return folder / "_site"


@pytest.fixture(scope="module")
def tab(site, tmp_path_factory):
    """A browser tab on the site. KaTeX comes from npm instead of the web, and nothing else leaves the machine."""
    if not CHROMIUM or not shutil.which("npm"):
        pytest.skip("needs Chromium, and npm for KaTeX")
    from playwright.sync_api import sync_playwright

    katex = re.search(r"katex@[\d.]+", (site / CHAPTER).read_text(encoding="utf-8"))[0]
    modules = tmp_path_factory.mktemp("katex")
    subprocess.run(["npm", "install", "--silent", "--ignore-scripts", "--prefix", modules, katex], check=True)

    def answer(route):
        _, found, file = route.request.url.partition(f"{katex}/")
        return route.fulfill(path=modules / "node_modules/katex" / file) if found else route.abort()

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *args):
            pass

    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=site))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page(
            base_url=f"http://127.0.0.1:{server.server_port}/", viewport={"width": 1500, "height": 900}
        )
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), answer)
        yield page
        browser.close()
        server.shutdown()


def faults(tab, site, pages):
    seen, found = {}, []
    for name in pages:
        tab.goto(name)
        seen[name] = tab.evaluate(INSPECT)
        found += [f"{name}: {fault}" for kind in ("errors", "raw", "images") for fault in seen[name][kind]]
    for name, page in seen.items():
        for link in map(urlsplit, set(page["links"])):
            target = unquote(link.path).lstrip("/") or "index.html"
            if link.hostname == "127.0.0.1" and not (
                (site / target).is_file()
                and (not link.fragment or target not in seen or unquote(link.fragment) in seen[target]["ids"])
            ):
                found.append(f"{name}: broken link to {target}#{link.fragment}")
    return found


def test_every_notebook_and_public_name_is_on_the_site(site):
    home, reference = (
        (site / name).read_text(encoding="utf-8") for name in ("index.html", "docs/reference.html")
    )
    pages = [path.relative_to(ROOT).with_suffix(".html").as_posix() for path in ROOT.glob("nbs/*/*.ipynb")]
    assert pages and [page for page in pages if page not in home] == []
    assert [name for name in hf.__all__ if f">{name}<" not in reference] == []


def test_every_page_has_sound_mathematics_figures_and_links(tab, site):
    pages = sorted(path.relative_to(site).as_posix() for path in site.rglob("*.html"))
    assert CHAPTER in pages and faults(tab, site, pages) == []


def test_the_check_sees_broken_mathematics_and_links(tab, site):
    page = (site / CHAPTER).read_text(encoding="utf-8")
    spoiled = site / CHAPTER.replace(".html", ".htm")
    spoiled.write_text(
        page.replace(r"\sqrt{n}", r"\sqrt{n", 1).replace("signature.html", "lost.html"), encoding="utf-8"
    )
    found = "\n".join(faults(tab, site, [spoiled.relative_to(site).as_posix()]))
    assert "sqrt" in found and "lost.html" in found


def test_code_is_beside_its_derivation_when_wide_and_below_it_when_narrow(tab):
    tab.goto(CHAPTER)
    assert tab.locator(".katex").count() > 50 and tab.locator("main img").count() >= 3
    for width in (400, 1500):
        tab.set_viewport_size({"width": width, "height": 900})
        text, code = (tab.locator(f".pair .{part}").first.bounding_box() for part in ("derivation", "source"))
        assert (code["x"] >= text["x"] + text["width"]) == (width == 1500)
        assert (code["y"] >= text["y"] + text["height"] - 1) == (width == 400)
        assert tab.evaluate("document.documentElement.scrollWidth") <= width


def test_search_finds_a_chapter(tab):
    tab.goto("index.html")
    tab.keyboard.press("/")
    tab.keyboard.type("semimartingale")
    tab.locator(".smalldocs-search-results a[href*='quadratic_variation']").first.wait_for()
