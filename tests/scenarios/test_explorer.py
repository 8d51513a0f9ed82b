"""The explorer's page, driven in Chromium."""
import json
import os
import re
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from harness import PASSWORD, eventually, uid

MARKUP = '<img src=x onerror="document.title=1"><b>bold</b> & </script>'
# No name resolves and nothing runs in the background, so the browser reaches only loopback.
FLAGS = ["--headless=new", "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-default-apps", "--disable-extensions", "--disable-domain-reliability", "--no-pings",
         "--no-first-run", "--no-proxy-server", "--disable-gpu", "--disable-dev-shm-usage",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def start_chromium():
    options = webdriver.ChromeOptions()
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page:
    def __init__(self, browser, server):
        self.browser, self.server = browser, server

    def open(self, path, width=1280, height=800):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600})
        self.browser.get("about:blank")
        self.browser.get(f"{self.server.url}/#{path}")
        self.wait_for(path)

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def wait_for(self, path):
        """Waits until the answer to a path that ends so is shown."""
        eventually(lambda: self.run(
            "return document.querySelector('main').getAttribute('aria-busy') === 'false'"
            " && document.getElementById('address').value.endsWith(arguments[0])", path))

    def __getitem__(self, id):
        return self.browser.find_element(By.ID, id)

    def text(self, id):
        return self.run("return document.getElementById(arguments[0]).textContent", id)

    def follow(self, text, path):
        self.browser.find_element(By.LINK_TEXT, text).click()
        self.wait_for(path)

    def press(self, *keys):
        self.browser.switch_to.active_element.send_keys(*keys)

    def tab_to(self, id):
        for _ in range(40):
            if self.run("return document.activeElement.id") == id:
                return
            self.press(Keys.TAB)
        raise AssertionError(f"Tab does not reach {id}")

    def log_in(self, user, password=PASSWORD):
        self["session"].send_keys(Keys.ENTER)
        self["user"].clear()
        self["user"].send_keys(f"{user}@example.org", Keys.TAB, password, Keys.ENTER)

    def requests(self):
        return self.run("return performance.getEntriesByType('resource').map((entry) => entry.name)")


@pytest.fixture(scope="module")
def browser():
    chromium = start_chromium()
    yield chromium
    chromium.quit()


@pytest.fixture(scope="module")
def live(module_site):
    module_site.make("add_item", "markup", MARKUP, "poetry")
    return module_site.serve()


@pytest.fixture
def page(browser, live):
    page = Page(browser, live)
    yield page
    assert all(url.startswith(f"{live.url}/") for url in page.requests())
    # An error status is logged as "network"; anything else is a script's error or a breach of the policy.
    assert [line for line in browser.get_log("browser")
            if line["level"] == "SEVERE" and line["source"] != "network"] == []


def test_the_page_allows_nothing_but_its_own_script_and_style(live):
    answer = live.get("/server/")
    assert answer.headers["Content-Type"].startswith("text/html")
    policy = dict(rule.split(" ", 1) for rule in answer.headers["Content-Security-Policy"].split("; "))
    assert (policy["default-src"], policy["connect-src"]) == ("'none'", "'self'")
    assert all(re.fullmatch(r"'sha256-\S{44}'", policy[kind]) for kind in ["script-src", "style-src"])


def test_links_lead_on_and_back(page):
    page.open("/api")
    page.follow("communities", "/api/core/communities")
    assert page.text("status") == "200 OK"
    assert page["size"].get_attribute("title").startswith(f"{len(page.server.get('core/communities').body)} ")
    assert re.fullmatch(r"\d+ ms", page.text("time"))
    page.follow("Literature", uid("literature"))
    assert page.text("title") == "Literature"
    page.browser.back()
    page.wait_for("/api/core/communities")


def test_embeds_and_projections_are_ticked_by_keyboard(page):
    page.open("/api")
    page.tab_to("address")
    page.press(f"api/core/items/{uid('walden')}", Keys.ENTER)
    page.wait_for(uid("walden"))
    assert "walden.pdf" not in page.text("json")
    page.tab_to("embed-bundles")
    page.press(Keys.SPACE)
    page.wait_for("?embed=bundles")
    page.press(Keys.TAB)
    page.press(Keys.SPACE)
    page.wait_for("?embed=bundles/bitstreams")
    assert "walden.pdf" in page.text("json")
    page.press(Keys.SPACE)
    page.wait_for("?embed=bundles")
    page.tab_to("projection-full")
    page.press(Keys.SPACE)
    page.wait_for("?embed=bundles&projection=full")


def test_a_form_asks_for_what_a_route_needs(page):
    page.open("/api/submission/vocabularies/subjects/entries")
    assert "not scrollable" in page.text("answer")
    page["parameter-filter-0"].send_keys("women's", Keys.ENTER)
    page.wait_for("?filter=women%27s")
    page.follow("Women's rights", "subjects:womens-rights")


def test_a_login_opens_an_item_and_so_does_its_curl_command(page):
    page.open(f"/api/core/items/{uid('cutter')}?note='$(false)")
    assert page.text("status").startswith("401")
    page.log_in("staff", "wrong")
    eventually(lambda: "wrong" in page.text("login-problem"))
    page.press(Keys.ESCAPE)
    eventually(lambda: not page["password"].get_property("value"))  # the dialog empties it after closing
    page.log_in("staff")
    eventually(lambda: page.text("status") == "200 OK")
    assert page.run("return localStorage.length + sessionStorage.length") == 0
    page["copy"].click()
    eventually(lambda: "token" in page.text("copied-note"))
    fetched = subprocess.run(page.text("command"), shell=True, capture_output=True, check=True,
                             env={"PATH": os.environ["PATH"]})
    assert json.loads(fetched.stdout)["id"] == uid("cutter")
    page["session"].click()
    eventually(lambda: page.text("status").startswith("401"))


@pytest.mark.parametrize("leaving", ["/../other", "/%2e%2e/other", "-other", "{origin}/other"])
def test_it_asks_for_nothing_outside_the_servers_path(page, leaving):
    page.open(leaving.format(origin=f"http://127.0.0.1:{page.server.port}"))
    assert "only asks" in page.text("answer")
    assert eventually(page.requests) == [f"{page.server.url}/api/openapi.json"]


def test_markup_stays_text(page):
    page.open(f"/api/core/items/{uid('markup')}")
    assert page.text("title") == MARKUP
    assert json.dumps(MARKUP) in page.text("json")
    assert page.run("return document.querySelectorAll('img, b').length") == 0
    page.open(f"/api/core/bitstreams/{uid('origin/about.html')}/content")
    assert "<p>London, 1859." in page.text("answer")


def test_it_fits_a_phone(page):
    page.open(f"/api/core/items/{uid('origin')}?embed=bundles/bitstreams", width=360, height=740)
    assert page.run("return document.documentElement.scrollWidth") == 360
    assert page["json"].location["y"] < 740
    page.browser.find_element(By.CSS_SELECTOR, "#card-embeds > summary").click()
    page["embed-thumbnail"].click()
    page.wait_for("&embed=thumbnail")
    assert page["embed-thumbnail"].is_displayed()
