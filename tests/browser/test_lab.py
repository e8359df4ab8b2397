import os
import socket
import subprocess
import sys
import time
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

TOKEN = "only-for-this-test"


@pytest.fixture
def lab(browser, tmp_path):
    """The address of a real Lab on loopback, started in an empty folder."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    words = [sys.executable, "-m", "lifebooks", "lab", "--no-browser", "--allow-root"]
    words += ["--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={TOKEN}"]
    words += ["--LabApp.extension_manager=readonly"]
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    private = os.environ | {name: str(tmp_path / name) for name in folders}
    with subprocess.Popen(words, cwd=tmp_path, env=private) as server:
        try:
            while not answers(f"http://127.0.0.1:{port}/api"):
                assert server.poll() is None
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def answers(address):
    try:
        return urlopen(address, timeout=5).status == 200
    except OSError:
        return False


@pytest.mark.slow
def test_from_the_start_page_a_workbook_runs_and_its_figure_follows_a_slider(browser, lab):
    expect.set_options(timeout=120_000)
    page = browser.new_page(viewport={"width": 1300, "height": 30_000})
    page.set_default_timeout(120_000)
    page.goto(f"{lab}/?token={TOKEN}")
    page.get_by_role("link", name="07 Worst case").click()
    expect(page.get_by_text("| Idle")).to_be_visible()
    expect(page.locator(".jp-OutputArea .answer").first).to_contain_text("0.65464")
    expect(page.locator(".jp-OutputArea img").first).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:restart-and-run-all']").click()
    page.get_by_role("button", name="Confirm Kernel Restart").click()
    expect(page.get_by_text("Seed and versions")).to_be_visible()
    expect(page.locator(".jp-OutputArea .answer")).to_contain_text(["0.65464", "0.65464"])

    explorer = page.locator(".widget-vbox", has=page.locator(".noUi-handle")).first
    figure = explorer.locator("img.widget-image")
    before = figure.screenshot()
    address = figure.get_attribute("src")
    explorer.locator(".noUi-handle").first.press("ArrowRight")
    expect(figure).not_to_have_attribute("src", address)
    assert figure.screenshot() != before
