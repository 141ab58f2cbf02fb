"""Gives each pytest test its own Mockport scope, as the fixture `mock`. It needs only the standard library."""

import itertools
import json
import os
import shutil
import subprocess
import uuid
import warnings
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

__tracebackhide__ = True  # A failure points to the line in the test, and not into this file.


class Scope:
    def __init__(self, server_url):
        self.name = uuid.uuid4().hex
        self.base = f"{server_url}/scope/{self.name}"
        self.url = f"{self.base}/mock"
        self.auto_verify = True
        self.numbers = itertools.count(1)

    def add(self, route, **fields):
        """Registers a mock, and returns its id."""
        mock_id = f"mock-{next(self.numbers)}"
        self.call("POST", f"/api/mock/{mock_id}", {"route": route, **fields})
        return mock_id

    def verify(self, **verification):
        return self.call("POST", "/api/verify", verification)

    def call(self, method, path, body=None):
        """Calls the control API. An error fails the test with Mockport's explanation."""
        request = Request(self.base + path, None if body is None else json.dumps(body).encode(), method=method)
        if token := os.environ.get("MOCKPORT_TOKEN"):
            request.add_header("Authorization", f"Bearer {token}")
        timeout = 10 + (body or {}).get("waitMs", 0) / 1000
        try:
            # HTTP_PROXY is ignored, since it may be set for the code under test.
            with build_opener(ProxyHandler({})).open(request, timeout=timeout) as response:
                for warning in response.headers.get_all("Mockport-Warning", []):
                    warnings.warn(f"Mockport: {warning}", stacklevel=3)
                return json.loads(response.read() or "null")
        except HTTPError as error:
            with error:
                problem = json.load(error)
        # The check at the end of a test has no line of that test to show.
        pytest.fail(problem.get("message") or problem["detail"], pytrace=body != {"done": True})


@pytest.fixture(scope="session")
def mockport_url():
    if url := os.environ.get("MOCKPORT_URL"):
        yield url.rstrip("/").removesuffix("/mock")
        return
    command = shutil.which("mockport")
    if not command:
        pytest.fail("Put the command mockport on the PATH, or set MOCKPORT_URL.", pytrace=False)
    with subprocess.Popen([command, "--base-port", "0", "--log-level", "silent"], stdout=subprocess.PIPE) as server:
        try:
            ready = server.stdout.readline()
            if not ready:
                pytest.fail("Mockport did not start. Its stderr says why.", pytrace=False)
            yield json.loads(ready)["channels"][0]["url"]
        finally:
            server.terminate()


@pytest.fixture
def mock(mockport_url):
    scope = Scope(mockport_url)
    yield scope
    try:
        # This check covers the requests of other fixtures' clean-up, and explains a test that has raised.
        if scope.auto_verify:
            scope.verify(done=True)
    finally:
        scope.call("POST", "/api/reset")


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item):
    """Checks the scope when a test returns. If only the clean-up checked it, pytest would list the test as passed."""
    scope = getattr(item, "funcargs", {}).get("mock")
    if isinstance(scope, Scope) and scope.auto_verify:
        scope.auto_verify = False  # If this check fails, the clean-up does not repeat it.
        scope.verify(done=True)
        scope.auto_verify = True
