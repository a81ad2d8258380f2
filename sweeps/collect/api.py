"""Range queries of Prometheus's HTTP API.

Requests go to the URL's own server and nowhere else: through no proxy, and after no redirect to another. So does the
bearer token, which is also struck from whatever a reply says.
"""

import gzip
import http.client
import json
import ssl
import time
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import SplitResult, urlencode, urljoin, urlsplit

import numpy as np

from core.arrays import Floats
from core.errors import InputError

PAUSES = (0.5, 2.0, 6.0)  # seconds before each further try
_LONGEST_PAUSE = 60
_MOST_REDIRECTS = 5
_PORTS = {"http": 80, "https": 443}
_PATH = "/api/v1/query_range"


class TooMuch(InputError):
    """The server could not answer in its limits of time or size. It may answer for a shorter range."""


class _Busy(InputError):
    """The same request may succeed later."""

    pause = 0.0


class Series(NamedTuple):
    labels: dict[str, str]
    seconds: Floats
    values: Floats


class Prometheus:
    def __init__(self, url: str, token: str, timeout: float, warn: Callable[[str], None]) -> None:
        self._token, self._timeout, self._warn = token, timeout, warn
        self._url, self._answered = _checked(url), False
        self.name = f"{self._url.scheme}://{self._url.netloc}"
        if token and self._url.scheme == "http" and self._url.hostname not in ("localhost", "127.0.0.1", "::1"):
            warn("the token travels unencrypted. Use https if the server has it.")

    def query_range(self, query: str, start: int, end: int, step: int) -> list[Series]:
        """The points at `start`, each `step` seconds later, and up to `end` inclusive."""
        fields = {"query": query, "start": start, "end": end, "step": step, "timeout": f"{self._timeout * 900:.0f}ms"}
        for pause in PAUSES:
            try:
                return self._ask(urlencode(fields))
            except _Busy as busy:
                time.sleep(max(pause, busy.pause))
        try:
            return self._ask(urlencode(fields))
        except _Busy as busy:
            raise InputError(f"{busy} It was tried {len(PAUSES) + 1} times.") from None

    def _ask(self, fields: str) -> list[Series]:
        target = self._url._replace(
            path=self._url.path + _PATH, query="&".join(filter(None, [self._url.query, fields]))
        )
        for _ in range(_MOST_REDIRECTS):
            reply, body = self._get(target)
            if reply.status not in (301, 302, 303, 307, 308):
                return self._series(reply, body)
            try:
                target = urlsplit(urljoin(target.geturl(), reply.getheader("Location", "")))
                same = _origin(target) == _origin(self._url)
            except ValueError:
                raise InputError(f"{self.name} redirects to something that is no URL.") from None
            if not same:
                other = self._safe(f"{target.scheme}://{target.netloc.rpartition('@')[2]}")
                raise InputError(f"{self.name} redirects to another server, {other}. If you trust it, give its URL.")
        raise InputError(f"{self.name} redirects in a circle.")

    def _get(self, target: SplitResult) -> tuple[http.client.HTTPResponse, bytes]:
        scheme, host, port = _origin(self._url)
        kind = http.client.HTTPSConnection if scheme == "https" else http.client.HTTPConnection
        headers = {"Accept": "application/json", "Accept-Encoding": "gzip", "User-Agent": "storage-sweeps"}
        headers |= {"Authorization": f"Bearer {self._token}"} if self._token else {}
        connection, connected = kind(host, port, timeout=self._timeout), False
        try:
            connection.connect()
            connected = True
            connection.request("GET", f"{target.path}?{target.query}", headers=headers)
            reply = connection.getresponse()
            body = reply.read()
            return reply, gzip.decompress(body) if reply.getheader("Content-Encoding") == "gzip" else body
        except (OSError, EOFError, UnicodeError, zlib.error, http.client.HTTPException) as error:
            why = self._safe(getattr(error, "strerror", None) or error)
            if isinstance(error, ssl.SSLCertVerificationError):
                raise InputError(f"cannot trust {self.name}: {why}. SSL_CERT_FILE may name your own CA.") from None
            if not connected and not self._answered:
                raise InputError(f"cannot connect to {self.name}: {why}.") from None
            if connected and isinstance(error, TimeoutError):
                raise TooMuch(f"{self.name} timed out after {self._timeout:g} s. Raise --timeout.") from None
            raise _Busy(f"lost the connection to {self.name}: {why}.") from None
        finally:
            connection.close()

    def _series(self, reply: http.client.HTTPResponse, body: bytes) -> list[Series]:
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            answer = None
        if not isinstance(answer, dict):
            answer = {}
        if reply.status != 200 or answer.get("status") == "error":
            raise self._refusal(reply, answer)
        try:
            found = [
                Series(dict(series["metric"]), *np.array(series["values"], dtype=float).reshape(-1, 2).T)
                for series in answer["data"]["result"] or []
                if "histograms" not in series
            ]
            for warning in answer.get("warnings") or []:
                self._warn(f"the server says, so data may be missing: {self._safe(warning)}")
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{self.name} does not answer as Prometheus does at {self._url.path}{_PATH}.") from None
        self._answered = True
        return found

    def _refusal(self, reply: http.client.HTTPResponse, answer: dict[str, Any]) -> InputError:
        kind, why = answer.get("errorType"), self._safe(answer.get("error") or reply.reason)
        said = f"{self.name} answered {reply.status}: {why.rstrip('.')}."
        if reply.status in (401, 403):
            cure = "It refused the token." if self._token else "Put a bearer token in the variable of --token-env."
            return InputError(f"{said} {cure}")
        if kind == "timeout" or reply.status in (413, 504) or "too many samples" in why or "exceeded maximum" in why:
            return TooMuch(f"{said} Raise --timeout, or narrow --selector.")
        if reply.status == 429 or reply.status >= 500:
            busy, after = _Busy(said), reply.getheader("Retry-After", "")
            busy.pause = min(float(after), _LONGEST_PAUSE) if after.isascii() and after.isdigit() else 0
            return busy
        if reply.status == 404:
            return InputError(f"{said} Give the URL that {_PATH} follows.")
        return InputError(said + " Check --selector." * (kind == "bad_data"))

    def _safe(self, text: object) -> str:
        return (str(text).replace(self._token, "[token]") if self._token else str(text))[:300]


def _checked(url: str) -> SplitResult:
    """No message repeats the URL, which may hold a password."""
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        sound = parts.scheme in _PORTS and _origin(parts)[1] and url.isascii() and url.isprintable() and " " not in url
    except ValueError:
        sound = False
    if not sound:
        raise InputError("the URL must be like http://localhost:9090 or https://example.org/prometheus.")
    if "@" in parts.netloc:
        raise InputError("the URL has a user name or password. Only a bearer token is supported: see --token-env.")
    path = parts.path.rstrip("/").removesuffix(_PATH).removesuffix("/api/v1")
    return parts._replace(path=path)


def _origin(url: SplitResult) -> tuple[str, str, int]:
    return url.scheme, url.hostname or "", url.port or _PORTS.get(url.scheme, 0)
