"""Headless Chromium, for the tests of the playground and of the VS Code extension."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

QUIET = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"


def start():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in QUIET.split() + ["disable-sync", "window-size=1400,1000"] + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def find(page, selector):
    return page.find_element(By.CSS_SELECTOR, selector)


def find_all(page, selector):
    return page.find_elements(By.CSS_SELECTOR, selector)


def until(page, condition):
    return WebDriverWait(page, 60, 0.05, [StaleElementReferenceException]).until(lambda _: condition())


def shows(page, selector, text):
    """Waits for an element that holds the text, and gives it."""

    def holder():
        return next((part for part in find_all(page, selector) if text in part.get_attribute("textContent")), None)

    return until(page, holder)
