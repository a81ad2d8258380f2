"""Text on its way into the page. Names come from users' files, so all of it is escaped."""

import html

from sweeps.console.terminal import printable


def escaped(text: object) -> str:
    return html.escape(printable(str(text)))


def note(text: str) -> str:
    return f'<p class="note">{escaped(text)}</p>' if text else ""
