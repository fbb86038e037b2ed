"""Firefox through Marionette, since Playwright drives only its own build of it."""

import os
import re
from contextlib import contextmanager
from unittest.mock import patch

from marionette_driver import Wait
from marionette_driver.marionette import Marionette
from servers import free_port

PATIENCE = 120  # seconds; the server may have to compile the engine
PREFERENCES = {
    # Marionette turns off the background requests that it knows of. No others can get out.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "app.shield.optoutstudies.enabled": False,
    "nimbus.rollouts.enabled": False,
    "devtools.console.stdout.content": True,
    "browser.download.folderList": 2,  # the one in `browser.download.dir`
    "browser.download.alwaysOpenPanel": False,
    "gfx.webrender.software": True,
    # Spare processes cost more than they save.
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
}
# `find` looks inside shadow roots, for the first element in sight with that selector and text.
FIND = """
const all = (root) => [...root.querySelectorAll("*")].flatMap(
  (node) => [node, ...(node.shadowRoot ? all(node.shadowRoot) : [])])
const find = (selector, text = "") => all(document).find(
  (node) => node.matches(selector) && node.textContent.includes(text) && node.checkVisibility())
"""


class Firefox:
    def __init__(self, driver, log):
        self.driver, self._log = driver, log

    def until(self, expression, *arguments):
        """The first value of the expression, in the page, that is neither false nor empty."""
        script = f"{FIND}; return {expression}"
        return Wait(self.driver, PATIENCE, interval=0.05).until(
            lambda driver: driver.execute_script(script, arguments, sandbox=None),
            message=f"{expression} {arguments}\n{self.errors}",
        )

    def click(self, selector, text=""):
        self.until("find(...arguments)", selector, text).click()

    def press(self, key):
        self.driver.actions.sequence("key", "keyboard").send_keys(key).perform()

    @property
    def errors(self):
        """Those of the pages' scripts, and none of the browser's own."""
        pattern = r"^(?:JavaScript error: (?:http|file|blob)|console\.error: \"\[bokeh).*"
        return re.findall(pattern, self._log.read_text(errors="replace"), flags=re.MULTILINE)


@contextmanager
def running(program, folder):
    """Its profile, its log and its downloads go in `folder`."""
    # Without this, a release build ignores the preference that stops it from polling for settings.
    with patch.dict(os.environ, MOZ_REMOTE_SETTINGS_DEVTOOLS="1"):
        driver = Marionette(
            bin=program,
            app="fxdesktop",
            port=free_port(),
            headless=True,
            workspace=str(folder),
            gecko_log=str(log := folder / "firefox.txt"),
            prefs=PREFERENCES | {"browser.download.dir": str(folder)},
        )
    try:
        driver.start_session()
        driver.set_window_rect(width=1366, height=850)
        yield Firefox(driver, log)
    finally:
        driver.instance.close(clean=True)
        driver.instance = None
