"""Headless Chromium, and `gearcad design` as a user starts it."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-background-networking"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=flags)


@contextmanager
def designer(folder, *words):
    """The printed address."""
    command = [sys.executable, "-m", "gearcad", "design", "--no-browser", *words]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.match(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()


def field(page, key):
    return page.locator(f'[id="key-{key}"]')


def settled(page):
    """The verdict, once there is one."""
    page.locator("#badge").filter(has_not_text=re.compile("^(|working|checking)$")).wait_for(timeout=90_000)
    return page.locator("#badge").text_content()
