"""Drive JupyterLab in Chromium, on a copy of the notebooks.

    with running(folder, theme="dark") as lab:
        lab.run("2_2_step_stress.ipynb")
        lab.screenshot("lesson.png")

The browser is the one that $CHROMIUM names, else `chromium` on the path, else Playwright's own.
"""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE = 180  # seconds, for any one thing to happen
SERVER = [
    "--ip=127.0.0.1",
    "--port=0",
    "--no-browser",
    "--allow-root",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--ServerApp.terminals_enabled=False",
]
BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-site-isolation-trials",  # or a click straight after a scroll can land in a frame
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=1000 * PATIENCE)


@contextmanager
def running(folder, theme="light", width=1280, height=720):
    """A `Lab` on a copy of the notebooks in `folder`, with none of the user's own settings."""
    folder = Path(folder)
    notebooks = folder / "notebooks"
    shutil.copytree(ROOT / "notebooks", notebooks, ignore=shutil.ignore_patterns(".*"))
    with _server(folder, theme) as address, chromium() as browser:
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(address)
        page.wait_for_function("window.jupyterapp !== undefined")
        page.evaluate("jupyterapp.restored.then(() => {})")
        yield Lab(page, notebooks)


@contextmanager
def chromium():
    """A browser that reaches this machine only."""
    with sync_playwright() as playwright:
        program = os.environ.get("CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=BROWSER)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def _server(folder, theme):
    settings = {
        "apputils-extension/themes": {"theme": f"JupyterLab {theme.title()}"},
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "extensionmanager-extension/plugin": {"enabled": False},
        "notebook-extension/tracker": {"windowingMode": "none"},
    }
    for name, values in settings.items():
        file = folder / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    token, log = secrets.token_hex(24), folder / "server.log"
    environment = {**os.environ, "JUPYTER_TOKEN": token, "PYTHONPATH": str(ROOT)}
    for name in "JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES":
        environment[f"{name}_DIR"] = str(folder / name.lower())
    environment["JUPYTERLAB_SETTINGS_DIR"] = str(folder / "settings")
    environment["IPYTHONDIR"] = str(folder / "ipython")
    command = [sys.executable, "-m", "jupyterlab", *SERVER]
    with log.open("w") as out:
        server = subprocess.Popen(
            command, cwd=folder / "notebooks", env=environment, stdout=out, stderr=out
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(r"http://127\.0\.0\.1:[1-9]\d*/lab", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"{found[0]}?token={token}"
    finally:
        server.terminate()  # it ends its kernels first
        try:
            server.wait(PATIENCE)
        finally:
            server.kill()


class Lab:
    """One page of JupyterLab. `notebook` finds the open notebook, and `folder` holds its file."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder
        self.notebook = page.locator(".jp-NotebookPanel:not(.lm-mod-hidden)")
        self.bench = self.notebook.locator(".altkit-bench")

    def open(self, name):
        """Open a notebook, and close the last one with its kernel."""
        self.page.evaluate(
            """async path => {
                await window.panel?.sessionContext.shutdown();
                window.panel?.dispose();
                window.panel = await jupyterapp.commands.execute("docmanager:open", {path});
                await panel.context.ready;
            }""",
            name,
        )
        self.page.wait_for_function("panel.sessionContext.session?.kernel?.status === 'idle'")

    def run(self, name, tagged=None):
        """Run a notebook afresh, or its cells with one tag. None may give an error or a warning."""
        if tagged:
            notebook = nbformat.read(self.folder / name, as_version=4)
            notebook.cells = [c for c in notebook.cells if tagged in c.metadata.get("tags", [])]
            name = f"{tagged} of {name}"
            nbformat.write(notebook, self.folder / name)
        self.open(name)
        for command in "clear-all-cell-outputs", "run-all-cells":
            self.page.evaluate(
                f"jupyterapp.commands.execute('notebook:{command}').then(() => {{}})"
            )
        cells = self.page.evaluate("panel.model.toJSON().cells")
        for cell in (cell for cell in cells if cell["cell_type"] == "code"):
            bad = [o for o in cell["outputs"] if "ename" in o or o.get("name") == "stderr"]
            assert cell["execution_count"] and not bad, (cell["source"], bad)

    def restart(self):
        """Restart the open notebook's kernel, and run its cells again."""
        self.page.evaluate("panel.sessionContext.restartKernel()")
        self.page.wait_for_function("panel.sessionContext.session?.kernel?.status === 'idle'")
        self.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => {})")

    def click(self, text):
        """Press the workbench's button with this text."""
        self.bench.get_by_role("button", name=text).first.click()

    def control(self, label):
        """The list or the text box below a label of the workbench."""
        above = self.bench.locator(".altkit-label").filter(
            has=self.page.get_by_text(label, exact=True)
        )
        return above.locator("..").locator("select, input, textarea")

    def settle(self):
        """Wait until the workbench has shown all of its slow parts."""
        self.page.wait_for_function("panel.sessionContext.session?.kernel?.status === 'idle'")
        expect(self.bench.locator(".altkit-stale")).to_have_count(0)

    def set(self, label, value):
        """Choose an option by its text, or type some."""
        control = self.control(label)
        if control.evaluate("element => element.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
            control.press("Tab")

    def upload(self, button, path):
        """Give a file to the upload button with this text."""
        with self.page.expect_file_chooser() as chooser:
            self.notebook.get_by_role("button", name=button).click()
        chooser.value.set_files(path)

    def screenshot(self, path):
        """The whole notebook, at the window's width."""
        size = self.page.viewport_size
        height = self.notebook.locator(".jp-WindowedPanel-viewport").bounding_box()["height"]
        self.page.set_viewport_size({**size, "height": int(height) + 200})
        self.page.wait_for_function("height => panel.node.clientHeight > height", arg=height)
        self.notebook.locator(".jp-WindowedPanel-outer").evaluate("node => node.scrollTop = 0")
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
