"""The playground in headless Chromium. $GRAMEND names the binary."""

import os
import re
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

QUIET = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"


@pytest.fixture(scope="module")
def page():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in QUIET.split() + ["disable-sync", "window-size=1400,1000"] + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with subprocess.Popen([os.environ["GRAMEND"], "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
                browser.get(re.search(r"http://\S+", server.stdout.readline())[0])
                shows(browser, "#status", "repair")
                yield browser
        finally:
            server.kill()


def find(page, selector):
    return page.find_element(By.CSS_SELECTOR, selector)


def shows(page, selector, text):
    wait = WebDriverWait(page, 30, 0.05, [StaleElementReferenceException])
    wait.until(lambda _: text in find(page, selector).get_attribute("textContent"))


def type_into(page, selector, text):
    find(page, selector).clear()
    find(page, selector).send_keys(text)


def test_a_click_applies_a_repair_and_its_trees_can_be_stepped_through(page):
    Select(find(page, "#example")).select_by_visible_text("Arithmetic: repairs")
    type_into(page, "#input", "( x + y * x")
    shows(page, "#results", "( x + y * x )")
    shows(page, "#effort", "clauses")
    next(row for row in page.find_elements(By.CSS_SELECTOR, "#results code") if row.text == "( x + y * x )").click()
    shows(page, "#status", "Valid")
    assert find(page, "#input").get_attribute("value") == "( x + y * x )"
    find(page, "#tree").send_keys(Keys.ARROW_RIGHT)
    shows(page, "#tree-number", "2 of 2")


def test_a_key_applies_a_python_repair(page):
    Select(find(page, "#example")).select_by_visible_text("Python")
    type_into(page, "#input", "print(len(x)")
    shows(page, "#results", "print(len(x))")

    def is_applied(_):
        # The answer on show may be that for the text one key earlier, and the page applies no stale repair.
        find(page, "#input").send_keys(Keys.CONTROL, Keys.ENTER)
        return "Valid" in find(page, "#status").text

    WebDriverWait(page, 30, 0.5).until(is_applied)
    assert find(page, "#input").get_attribute("value") == "print(len(x))"


def test_markup_is_shown_as_text(page):
    markup = "<script>document.title='owned'</script>"
    Select(find(page, "#example")).select_by_visible_text("Arithmetic: trees")
    type_into(page, "#grammar", f"START -> {markup} <img/src=x>")
    type_into(page, "#input", markup)
    for part in "#results", "#tree", "#chart":
        shows(page, part, markup)
    assert page.find_elements(By.CSS_SELECTOR, "main script, main img") == []
    assert page.title == "gramend playground"
