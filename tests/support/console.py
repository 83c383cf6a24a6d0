"""A running `lambert serve`, and a client of its API."""
import http.client
import json
from contextlib import closing
from urllib.parse import parse_qs, urlencode, urlsplit

from support.program import PATIENCE_S, Folder, wait_until

MARKUP = "</style><img src=x onerror=alert(1)>\"'&amp;"


class Console:
    """Serves a new folder of the starter files. As a context, it stops the run that a test leaves behind."""

    def __init__(self, lambert):
        self.lambert, self.folder = lambert, lambert.home / "lab"
        lambert("init", self.folder)
        self.serve()

    def serve(self):
        self.process = self.lambert.start("serve", self.folder, "--port", 0)
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.log.read_text()
        self.port = urlsplit(self.address).port
        self.token = parse_qs(urlsplit(self.address).query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        def stopped():
            self.send("POST", "/api/stop", {})
            return not any(run.get("active") for run in self.get("runs") + self.get("campaigns"))
        wait_until(stopped, "the last run to stop")

    def _open(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body,
                           {name: value for name, value in headers.items() if value is not None})
        return connection

    def send(self, method, path, body=None, headers=None):
        """The status and the text of the answer. A header of None is left out."""
        with closing(self._open(method, path, body, headers)) as connection:
            response = connection.getresponse()
            return response.status, response.read().decode()

    def get(self, route, **query):
        status, text = self.send("GET", f"/api/{route}?{urlencode(query)}")
        assert status == 200, text
        return json.loads(text)

    def post(self, route, body=None, status=200):
        found, text = self.send("POST", f"/api/{route}", body or {})
        assert found == status, text
        return json.loads(text)

    def events(self, run=""):
        with closing(self._open("GET", f"/api/events?{urlencode({'id': run})}")) as connection:
            response = connection.getresponse()
            assert response.getheader("Content-Type") == "text/event-stream"
            for line in response:
                if line.startswith(b"data: "):
                    yield json.loads(line[len("data: "):])

    def until(self, condition, run=""):
        """The first event that meets the condition."""
        with closing(self.events(run)) as events:
            return wait_until(lambda: event if condition(event := next(events)) else None, "an event")

    def until_live(self, condition):
        return self.until(lambda event: event["live"] and condition(event["live"]))

    def until_ended(self, run):
        self.until(lambda event: event["run"] and not event["run"]["active"], run)
        return Folder(self.folder / run)
