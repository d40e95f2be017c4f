"""The app is for one person on their own machine. Every request here goes to the test's own server."""

import os
import re
import signal
import socket
from contextlib import closing
from http.client import HTTPConnection

import httpx
import psutil
import pytest
from served import AWKWARD, errors

from vaws_db import VawsError
from vaws_db.serve import limits
from vaws_db.serve.app import ROUTES
from vaws_db.serve.server import opened

EVERY_ROUTE = [
    (method, re.sub(r"\{\w+\}", "1", route.path))
    for module in ROUTES
    for route in module.router.routes
    for method in route.methods
]


def test_the_command_listens_on_loopback_only_and_prints_the_address_that_signs_in(cli):
    with cli.start("serve", "--port", 0, "--no-browser") as process:
        try:
            address = process.stdout.readline().strip()
            found = re.fullmatch(r"http://127\.0\.0\.1:(\d+)/\?token=[\w-]{43}", address)
            assert found, address
            family = [psutil.Process(process.pid), *psutil.Process(process.pid).children()]
            sockets = [each for member in family for each in member.net_connections()]
            assert [tuple(each.laddr) for each in sockets if each.status == "LISTEN"] == [("127.0.0.1", int(found[1]))]
            page = httpx.get(address, follow_redirects=True, trust_env=False, timeout=60)
            assert "Describe a house" in page.text
        finally:
            process.send_signal(signal.SIGTERM)
        _, stderr = process.communicate(timeout=60)
    assert "Traceback" not in stderr
    assert process.returncode == 0 or os.name == "nt"
    assert list(cli.folder.iterdir()) == []  # looking creates no database


def test_a_busy_port_and_a_foreign_file_are_refused_at_the_start(db):
    with closing(socket.create_server(("127.0.0.1", 0))) as busy:  # noqa: SIM117
        with pytest.raises(VawsError, match="cannot listen on port"), opened(db, busy.getsockname()[1]):
            pass
    db.path.write_text("not a database" * 1000)
    with pytest.raises(VawsError, match="not a vawsdb database"), opened(db, 0):
        pass


def test_the_token_becomes_a_cookie_that_scripts_and_other_sites_cannot_use(shared_app, empty_app):
    assert shared_app.address.token != empty_app.address.token
    with shared_app.stranger() as browser:
        response = browser.get(shared_app.address.url)
        assert (response.status_code, response.headers["location"]) == (303, "/")
        assert {"HttpOnly", "SameSite=strict"} <= set(response.headers["set-cookie"].split("; "))
        page = browser.get("/")
        assert page.status_code == 200
        assert shared_app.address.token not in page.text
        assert "frame-ancestors 'none'" in page.headers["content-security-policy"]


def test_nothing_but_static_files_is_served_without_the_token(shared_app):
    assert len(EVERY_ROUTE) > 30
    wrong = {"Cookie": f"{shared_app.address.cookie}=wrong"}
    with shared_app.stranger() as stranger:
        for method, path in [*EVERY_ROUTE, ("GET", "/?token=wrong"), ("GET", "/?token=é"), ("GET", "/docs")]:
            assert stranger.request(method, path).status_code == 403, path
            assert stranger.request(method, path, headers=wrong).status_code == 403, path
        assert stranger.get("/static/app.css").status_code == 200
        for path in ("/static/..%2Fapp.py", "/static/a/b", "/static/app.py", "/static/%2E%2E/sql"):
            assert stranger.get(path).status_code == 403
            assert shared_app.client.get(path).status_code == 404


@pytest.mark.parametrize(
    "host", ["example.test", "example.test:{port}", "127.0.0.1:1", "127.0.0.1.example.test:{port}"]
)
def test_another_host_is_refused_even_with_the_cookie(shared_app, host):
    headers = {"Host": host.format(port=shared_app.address.port)}
    for path in ("/", "/static/app.css", f"/?token={shared_app.address.token}"):
        assert shared_app.client.get(path, headers=headers).status_code == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ],
)
def test_a_change_from_another_origin_is_refused(shared_app, headers):
    for method, path in EVERY_ROUTE:
        if method == "POST":
            assert shared_app.client.post(path, data={"ref": "roof"}, headers=headers).status_code == 403, path
    assert len(shared_app.db.sql("from runs")) == 3


def test_another_site_cannot_load_a_page_as_a_picture_or_script(shared_app):
    headers = {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "script"}
    assert shared_app.client.get("/jobs", headers=headers).status_code == 403


@pytest.mark.parametrize(
    ("path", "most"),
    [
        ("/sql", limits.FORM_BYTES),
        ("/upload/scenario", limits.SCENARIO_BYTES),
        ("/upload/results", limits.RESULTS_BYTES),
    ],
)
def test_a_body_past_its_limit_is_refused_before_it_is_sent(shared_app, path, most):
    cookie = f"{shared_app.address.cookie}={shared_app.address.token}"
    with closing(HTTPConnection("127.0.0.1", shared_app.address.port, timeout=60)) as connection:
        connection.request("POST", path, headers={"Cookie": cookie, "Content-Length": str(most + 1)})
        response = connection.getresponse()
        assert response.status == 413
        assert limits.in_words(most) in response.read().decode()
    assert shared_app.client.post(path, content=iter([b"a=1"])).status_code == 411


def test_a_path_in_place_of_a_name_tells_nothing_about_the_disk(shared_app, tmp_path):
    """`Database` would say that a folder of that name exists."""
    (tmp_path / "here").mkdir()

    def answers(path):
        name = str(tmp_path / path)
        found = [
            shared_app.page("/house", 400, ref=name),
            shared_app.page("/diff", 400, old=name, new="roof"),
            shared_app.page("/compare", 400, base=name),
            shared_app.page("/queries", 400, name=name),
            *(str(shared_app.send(to, {"ref": name, "run": name})) for to in ("/run", "/download/report")),
        ]
        return [re.sub("; the nearest is.*", "", text.replace(name, "")) for text in found]

    assert answers("here") == answers("gone")


def test_sql_reads_the_database_and_nothing_else(shared_app, tmp_path):
    secret = tmp_path / "secret.csv"
    secret.write_text("word\nswordfish\n")
    for text in (
        f"from read_csv('{secret}')",
        f"from '{secret}'",
        f"from read_text('{secret}')",
        f"from glob('{tmp_path}/*')",
        f"copy (select 1) to '{tmp_path}/out.csv'",
        f"attach '{tmp_path}/other.duckdb'",
        "set enable_external_access = true",
        "delete from vaws_store.runs",
    ):
        answer = shared_app.send("/sql", {"sql": text})
        assert errors(answer) and not answer["fragments"], text
        assert "swordfish" not in str(answer)
    assert list(tmp_path.iterdir()) == [secret]


def test_sql_has_limits_on_rows_and_time(shared_app, monkeypatch):
    rows = shared_app.send("/sql", {"sql": "from range(1_000_000_000_000)"})["fragments"]["rows"]
    assert rows.count("<td") == limits.SQL_ROWS
    assert "the first 1,000 rows" in rows
    long_cell = shared_app.send("/sql", {"sql": "select repeat('x', 1_000_000)"})["fragments"]["rows"]
    assert len(long_cell) < 2 * limits.SQL_CELL_CHARACTERS

    monkeypatch.setattr(limits, "SQL_SECONDS", 0.2)
    answer = shared_app.send("/sql", {"sql": "select sum(hash(range)) from range(1_000_000_000_000)"})
    assert "0.2 s" in errors(answer)[None]
    assert "roof" in shared_app.page("/")


def test_users_text_stays_text(shared_app):
    of_house = ("/house", "/house/edit", "/house/price", "/house/pressures", "/house/paths", "/upload")
    pages = [shared_app.page(path, ref=AWKWARD) for path in of_house]
    pages += [shared_app.page(f"/run/3{view}") for view in ("", "/curves", "/roof", "/model", "/download")]
    pages += [shared_app.page("/"), shared_app.page("/compare", base=1, other=3)]
    pages += [shared_app.page("/diff", old="roof", new=AWKWARD), shared_app.page("/house", 400, ref=f"no {AWKWARD}")]
    pages += shared_app.send("/sql", {"sql": 'select scenario as "<img src=x>" from scenarios'})["fragments"].values()
    for page in pages:
        assert "&lt;img src=x" in page
        assert "<img src=x" not in page
        assert "{{ 7 * 7 }}" in page
