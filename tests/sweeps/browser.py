"""A report in the system's Chromium, used as a reader would."""

import contextlib
import shlex
import shutil

from playwright.sync_api import sync_playwright

from tests.sweeps.cluster.nodes import ISOLATED, can_isolate

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextlib.contextmanager
def chromium(scratch):
    """A browser calls home if it can, so it gets no network, or at least no names."""
    launcher = scratch / "chromium"
    launcher.write_text(f'#!/bin/sh\nexec {shlex.join([*ISOLATED * can_isolate(), BROWSER])} "$@"\n')
    launcher.chmod(0o755)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=launcher, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
        yield browser
        browser.close()


class Reader:
    """`troubles` lists each request, dialog, error and warning. A request that the page's policy stops is an error."""

    def __init__(self, browser, path, width=1200, **options):
        self.page = page = browser.new_page(viewport={"width": width, "height": 900}, **options)
        self.troubles, address = [], path.resolve().as_uri()
        page.on("request", lambda one: one.url.startswith((address, "data:")) or self.troubles.append(one.url))
        page.on("console", lambda line: line.type in ("error", "warning") and self.troubles.append(line.text))
        page.on("pageerror", lambda error: self.troubles.append(error.stack))
        page.on("dialog", lambda dialog: (self.troubles.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        if options.get("java_script_enabled", True):
            self.wait()

    def wait(self):
        self.page.wait_for_selector("#plot[aria-busy=false]")

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def pick(self, control, label):
        self.page.get_by_role("combobox", name=control, exact=True).select_option(label=label)

    def narrow(self, name):
        self.page.select_option("#narrow", label=name)
        self.page.click("#add")
        return self.page.locator("#filters fieldset").last

    def rows(self):
        """The cells of the table's present page, by column."""
        names = self.page.locator("#designs th button").all_text_contents()
        cells = self.page.locator("#designs td").all_text_contents()
        return [dict(zip(names, cells[at : at + len(names)], strict=True)) for at in range(0, len(cells), len(names))]

    def front(self, *names):
        found = []
        while True:
            rows = self.rows()
            found += [tuple(row[name] for name in names) for row in rows if row["front"] == "●"]
            if rows[-1]["front"] != "●" or self.page.get_attribute("#next", "aria-disabled") == "true":
                return sorted(found)
            self.page.click("#next")

    def spot(self, x, y):
        """Where Bokeh has these values on the plot."""
        self.wait()
        place = (
            "([x, y]) => { const f = explorer.plot.view.frame; return [f.x_scale.compute(x), f.y_scale.compute(y)] }"
        )
        return dict(zip("xy", self.page.evaluate(place, [x, y]), strict=True))

    def overflow(self):
        return self.page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")
