"""The real app on a port of 127.0.0.1, and a client that does what its pages do."""

import html
import re
import shlex
import threading
from contextlib import contextmanager
from html.parser import HTMLParser
from urllib.parse import unquote

import httpx

from vaws_db.serve.server import opened

AWKWARD = '-</script><img src=x onerror=alert(1)> {{ 7 * 7 }} "$HOME" it\'s ../é'


class App:
    def __init__(self, db, server):
        self.db = db
        self.address = server.address
        self.origin = f"http://127.0.0.1:{server.address.port}"
        self.client = self.stranger()
        self.client.get(server.address.url)

    def stranger(self):
        """A client that has not signed in."""
        return httpx.Client(base_url=self.origin, trust_env=False, timeout=300, verify=False)

    def page(self, path, status=200, **query):
        response = self.client.get(path, params=query or None, follow_redirects=True)
        assert response.status_code == status, response.text
        return response.text

    def send(self, path, fields=None, files=None):
        response = self.client.post(path, data=fields, files=files, headers={"Origin": self.origin})
        assert response.status_code == 200, response.text
        return response.json()

    def job(self, number):
        (job,) = (job for job in self.client.get("/jobs?wait=true").json() if job["number"] == number)
        return job

    def wait(self, answer, until=lambda job: job["ended"]):
        assert answer["job"], answer
        for _ in range(1500):
            if until(job := self.job(answer["job"])):
                return job
        raise AssertionError(f"the job never got there: {job}")

    def download(self, path, fields):
        job = self.wait(self.send(path, fields))
        assert job["state"] == "done", job
        return self.client.get(f"/jobs/{job['number']}/file").content


@contextmanager
def serving(db):
    with opened(db, 0) as server:
        thread = threading.Thread(target=server.run)
        thread.start()
        try:
            app = App(db, server)
            yield app
            app.client.close()
        finally:
            server.stop()
            thread.join()


def errors(answer):
    """The errors of an answer, by their field."""
    return {remark["field"]: remark["text"] for remark in answer["remarks"] if remark["severity"] == "error"}


def commands(page):
    """The arguments of each command that a page shows."""
    lines = re.findall(r"<code>(vawsdb .*?)</code>", page, re.DOTALL)
    return [shlex.split(html.unescape(re.sub("</?span>", "", line)))[1:] for line in lines]


def files_shown(page):
    """The text of each file that a page offers beside its commands, by name."""
    found = re.findall(r'download="(.*?)" href="data:text/plain;charset=utf-8,(.*?)"', page)
    return {name: unquote(text) for name, text in found}


class _Fields(HTMLParser):
    def __init__(self, action):
        super().__init__()
        self.action = action
        self.values = {}
        self.is_inside = False
        self.is_template = False
        self.open = None  # the name of the select or textarea that is being read

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.is_template |= tag == "template"
        if tag == "form":
            self.is_inside = given.get("action") == self.action
        if not self.is_inside or self.is_template or "data-stored" in given:
            return
        if tag in ("select", "textarea"):
            self.open = given["name"]
        elif tag == "option" and ("selected" in given or self.open not in self.values):
            self.values[self.open] = given["value"]
        elif tag == "input" and (given.get("type") not in ("radio", "checkbox", "file") or "checked" in given):
            self.values[given["name"]] = given.get("value", "on")

    def handle_data(self, data):
        if self.open and self.lasttag == "textarea":
            self.values[self.open] = data

    def handle_endtag(self, tag):
        self.is_template &= tag != "template"
        self.is_inside &= tag != "form"
        if tag in ("select", "textarea"):
            self.open = None


def form_of(page, action):
    """What a browser would send if the page's form were left as it is."""
    parser = _Fields(action)
    parser.feed(page)
    assert parser.values
    return parser.values
