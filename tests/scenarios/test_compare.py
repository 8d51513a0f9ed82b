"""`carrel compare`, against real servers and against stand-ins that record what they are sent."""
import bz2
import contextlib
import gzip
import http.server
import json
import threading

import pytest

from harness import free_port, run, uid

PATHS = ["/api", "/api/core/communities/search/top",
         f"/api/core/items/{uid('walden')}?embed=bundles/bitstreams",
         f"/api/core/items/{uid('prince')}", f"/api/dso/find?uuid={uid('origin')}",
         f"/api/core/bitstreams/{uid('walden/walden.pdf')}/content"]


class StandIn(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append((self.path, {name.lower() for name in self.headers}))
        body = json.dumps({"dspaceServer": self.server.url}).encode()
        self.send_response(302 if "away" in self.path else 200)
        self.send_header("Location", "/server/api/followed")
        self.send_header("Set-Cookie", "session=1")
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def stand_in():
    with http.server.ThreadingHTTPServer(("127.0.0.1", free_port()), StandIn) as server:
        server.seen, server.url = [], f"http://127.0.0.1:{server.server_port}/server"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def pair():
    with stand_in() as a, stand_in() as b:
        yield a, b


def test_two_servers_agree_until_one_site_changes(server, site):
    other = site.serve({"carrel.cache.size": 0})
    feature = f"/api/authz/authorizations/search/object?uri={server.url}/api/core/items/{uid('walden')}"
    listed = "\n".join(PATHS + [feature])
    same = run("compare", server.url, other.url, input=listed)
    assert "7 compared: 7 the same, 0 different." in same.stdout
    assert "times as fast" in same.stdout

    site.sql("update metadatavalue set text_value = 'Pond' where text_value = 'Walden'")
    site.make("allow", "prince", "READ", "Anonymous")
    site.file("walden/walden.pdf").write_bytes(site.file("walden/walden.pdf").read_bytes()[::-1])
    changed = run("compare", server.url, other.url, input=listed, check=False)
    assert changed.returncode == 1
    for line in ('$.name: A has "Walden", B has "Pond"', "status: A has 401, B has 200", "the bytes differ",
                 "7 compared: 4 the same, 3 different."):
        assert line in changed.stdout


def test_only_anonymous_gets_are_sent(pair):
    requests = ["GET /server/api/a?authentication-token=t&page=1", "GET /server/api/a?page=1",
                "DELETE /server/api/b", "GET /server/api/authn/logout", "GET /home", "GET /server/api/away"]
    log = "".join(f'::1 - - [01/Jan/2030:00:00:00 +0000] "{line} HTTP/1.1" 200 1\n' for line in requests)
    result = run("compare", pair[0].url, pair[1].url, input=log + "noise\n")
    assert ("Lines left out: 1 repeated, 1 not GET, 1 outside the servers' path, "
            "1 of a login or with a token in the path, 1 not understood.") in result.stdout
    for server in pair:
        assert [path for path, _ in server.seen[1:]] == ["/server/api/a?page=1", "/server/api/away"]
        assert all(not names & {"cookie", "authorization"} for _, names in server.seen)


@pytest.mark.parametrize("save", [
    lambda text: gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode()),
    lambda text: bz2.compress(text.encode()),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
    lambda text: text.encode("cp1252"),
    lambda text: b"\0" * 99 + text.encode() + b"\n/" + b"x" * 100000,
], ids=["gzip", "bzip2", "utf-16", "mark", "code-page", "cut-and-long"])
def test_a_list_is_read_however_it_was_saved(pair, tmp_path, save):
    (tmp_path / "list").write_bytes(save("/api/a\n\n# note\n/api/b?query=ä"))
    run("compare", pair[0].url, pair[1].url, tmp_path / "list")
    assert [path for path, _ in pair[1].seen[1:]] == ["/server/api/a", "/server/api/b?query=%C3%A4"]


def test_trouble_is_not_taken_for_agreement(pair, tmp_path):
    a, b = (server.url for server in pair)
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"/api/a\n" * 1000)[:-20])
    for arguments, cause in [((a, b), "no GET request"), ((a, b, tmp_path / "none"), "No such file"),
                             ((a, b, tmp_path / "cut.gz"), "cannot read"), ((a, "localhost"), "must be like"),
                             ((a, f"http://127.0.0.1:{free_port()}"), "does not answer"),
                             ((a, b, "--limit", "0"), "--limit")]:
        result = run("compare", *arguments, input="", check=False)
        assert (result.returncode, cause in result.stderr) == (2, True), result.stderr


def test_the_limit_counts_distinct_requests(pair):
    result = run("compare", pair[0].url, pair[1].url, "--limit", 2, input="/api/a\n/api/a\n/api/b\n/api/c")
    assert "2 compared" in result.stdout
