"""The content of files: who gets it, which bytes, under what name, and at what cost."""
import contextlib
import hashlib
import re
import socket
import urllib.parse
from pathlib import Path

import pytest

from harness import eventually, uid

BYTES = bytes(range(256)) * 40
ETAG = f'"{hashlib.md5(BYTES).hexdigest()}"'
LONG_AGO = "Sat, 01 Jan 2000 00:00:00 GMT"


@pytest.fixture(scope="module")
def served(module_site):
    module_site.make("add_file", "walden", "data.pdf", BYTES)
    module_site.make("add_file", "walden", "staff.pdf", BYTES, readers="Staff")
    inline = ["application/pdf", "text/html", "image/svg+xml", "text/xml"]
    return module_site.serve({"webui.content_disposition_inline": inline,
                              "jwt.shortLived.token.expiration": 3000})


def content(name):
    return f"core/bitstreams/{uid('walden/' + name)}/content"


def test_a_file_comes_whole_and_head_has_the_same_headers(served):
    whole, head = served.get(content("data.pdf")), served.head(content("data.pdf"))
    assert (whole.status, whole.body, head.status, head.body) == (200, BYTES, 200, b"")
    for answer in whole, head:
        assert answer.headers["Content-Length"] == str(len(BYTES))
        assert answer.headers["Content-Type"].startswith("application/pdf")
        assert answer.headers["Content-Disposition"].startswith('inline; filename="data.pdf"')
        assert (answer.headers["ETag"], answer.headers["Accept-Ranges"]) == (ETAG, "bytes")


def test_an_empty_file(served, module_site):
    module_site.make("add_file", "walden", "empty.txt", b"")
    answer = served.get(content("empty.txt"))
    assert (answer.status, answer.body) == (200, b"")


@pytest.mark.parametrize("wanted, first, last", [
    ("0-0", 0, 0), ("100-199", 100, 199), ("10000-", 10000, 10239), ("-5", 10235, 10239),
    ("10230-99999999999999999999", 10230, 10239), ("-99999", 0, 10239)])
def test_a_range(served, wanted, first, last):
    answer = served.get(content("data.pdf"), headers={"Range": f"bytes={wanted}"})
    assert (answer.status, answer.body) == (206, BYTES[first:last + 1])
    assert answer.headers["Content-Range"] == f"bytes {first}-{last}/{len(BYTES)}"


def test_a_range_past_the_end(served):
    answer = served.get(content("data.pdf"), headers={"Range": "bytes=10240-"})
    assert (answer.status, answer.headers["Content-Range"]) == (416, "bytes */10240")


@pytest.mark.parametrize("headers, status, size", [
    ({"Range": "pages=1-2"}, 200, len(BYTES)),
    ({"If-None-Match": f'"other", W/{ETAG}'}, 304, 0),
    ({"If-None-Match": '"other"'}, 200, len(BYTES)),
    ({"If-Modified-Since": LONG_AGO}, 200, len(BYTES)),
    ({"If-Modified-Since": "Fri, 01 Jan 2100 00:00:00 GMT"}, 304, 0),
    ({"If-Range": ETAG, "Range": "bytes=0-9"}, 206, 10),
    ({"If-Range": '"other"', "Range": "bytes=0-9"}, 200, len(BYTES)),
    ({"If-Match": '"other"'}, 412, None),
    ({"If-Unmodified-Since": LONG_AGO}, 412, None),
])
def test_a_condition(served, headers, status, size):
    answer = served.get(content("data.pdf"), headers=headers)
    assert answer.status == status
    assert size is None or answer.body == BYTES[:size]


@pytest.mark.parametrize("name, in_ascii", [
    ("Väitöskirja 論文.pdf", "Vaitoskirja .pdf"),
    ('say "hi"; a\\b 100%.pdf', 'say \\"hi\\"; a\\\\b 100%.pdf'),
    ("two\r\nSet-Cookie: lines.pdf", "twoSet-Cookie: lines.pdf"),
])
def test_a_name_stays_a_name(served, module_site, name, in_ascii):
    module_site.make("add_file", "walden", name, BYTES)
    answer = served.get(content(name))
    plain, encoded = re.fullmatch(r"inline; filename=\"(.*)\"; filename\*=UTF-8''([\w.%-]*)",
                                  answer.headers["Content-Disposition"]).groups()
    assert (plain, urllib.parse.unquote(encoded)) == (in_ascii, name)
    assert "Set-Cookie" not in answer.headers


@pytest.mark.parametrize("kind", ["text/html", "image/svg+xml", "text/xml", "Text/HTML; charset=utf-8",
                                  "application/octet-stream"])
def test_what_could_run_scripts_is_an_attachment_whatever_the_settings_say(served, module_site, kind):
    name = hashlib.md5(kind.encode()).hexdigest() + ".css"
    module_site.make("add_file", "walden", name, b"<script>alert(1)</script>")
    module_site.sql("update bitstreamformatregistry set mimetype = %s where bitstream_format_id = "
                    "(select bitstream_format_id from bitstream where uuid = demo.id(%s))", kind,
                    f"walden/{name}")
    answer = served.get(content(name))
    assert answer.headers["Content-Type"].startswith(kind)
    assert answer.headers["Content-Disposition"].startswith("attachment;")


def test_a_restricted_file_gives_nothing_away(served):
    for headers in [{}, {"Range": "bytes=0-9"}, {"If-None-Match": ETAG}]:
        for client, status in [(served, 401), (served.client("reader"), 403)]:
            for answer in client.get(content("staff.pdf"),
                                     headers=headers), client.head(content("staff.pdf")):
                assert answer.status == status
                assert answer.headers["ETag"] != ETAG and "Content-Disposition" not in answer.headers
    allowed = served.client("staff").get(content("staff.pdf"))
    assert allowed.body == BYTES and "private" in allowed.headers["Cache-Control"]


def test_a_short_lived_token_opens_a_file_for_a_moment(served):
    assert served.client().post("authn/shortlivedtokens").status == 401
    staff = served.client("staff")

    def token_that_worked():
        query = {"authentication-token": staff.post("authn/shortlivedtokens").json["token"]}
        assert served.get(content("staff.pdf"), query).body == BYTES
        assert served.client().post("authn/shortlivedtokens", query).status == 403
        assert served.client().post("authn/login", query).status == 403
        return query
    query = eventually(token_that_worked)
    assert served.get(content("staff.pdf"), {"authentication-token": staff.token}).status == 401
    eventually(lambda: served.get(content("staff.pdf"), query).status == 401, interval=0.2)


def test_no_path_leaves_the_assetstore(served, module_site):
    outside = module_site.dir / "config/local.cfg"
    (module_site.dir / "assetstore-next-door").write_text("db.url")
    (module_site.dir / "assetstore/link").symlink_to(outside)
    (module_site.dir / "assetstore/registered").write_bytes(BYTES)
    module_site.make("add_file", "walden", "moved.pdf", BYTES)
    move = "update bitstream set internal_id = %s where uuid = demo.id('walden/moved.pdf')"
    for internal_id in ["-R../config/local.cfg", f"-R{outside}", "-R../assetstore-next-door", "-Rlink", "-R",
                        "..",
                        "../../../config/local.cfg", "", None]:
        module_site.sql(move, internal_id)
        answer = served.get(content("moved.pdf"))
        assert answer.status == 404 and b"db.url" not in answer.body, internal_id
    module_site.sql(move, "-Rregistered")
    assert served.get(content("moved.pdf")).body == BYTES


def test_a_missing_file_is_a_clear_error_and_a_log_line(served, module_site):
    module_site.make("add_file", "walden", "lost.pdf", BYTES)
    path = module_site.file("walden/lost.pdf")
    path.unlink()
    answer = served.get(content("lost.pdf"))
    assert answer.status == 404 and "missing from the assetstore" in answer.json["message"]
    assert path.name not in answer.text
    served.wait_for_log(f"error.*{path.name}.*No such file")


def resident_bytes(pid):
    return 1024 * int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])


def open_copies(pid, path):
    count = 0
    for link in Path(f"/proc/{pid}/fd").iterdir():
        with contextlib.suppress(OSError):
            count += link.readlink() == path.resolve()
    return count


def start_download(server, path):
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.settimeout(60)
    connection.connect(("127.0.0.1", server.port))
    connection.sendall(f"GET /server/api/{path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    assert connection.recv(12, socket.MSG_WAITALL) == b"HTTP/1.1 200"
    return connection


def test_memory_stays_flat_with_200_slow_clients_on_a_2_gb_file(served, module_site):
    size = 2**31 + 3
    module_site.make("add_file", "walden", "huge.bin", b"")
    module_site.sql("update bitstream set size_bytes = %s where uuid = demo.id('walden/huge.bin')", size)
    path = module_site.file("walden/huge.bin")
    with open(path, "r+b") as file:
        file.seek(size - 3)
        file.write(b"end")
    end = served.get(content("huge.bin"), headers={"Range": f"bytes={2**31}-"})
    assert (end.body, end.headers["Content-Range"]) == (b"end", f"bytes {2**31}-{size - 1}/{size}")

    [broker] = served.family("broker")
    before = resident_bytes(broker)
    with contextlib.ExitStack() as stack:
        connections = [stack.enter_context(start_download(served, content("huge.bin"))) for _ in range(200)]
        connected = resident_bytes(broker)
        for _ in range(32):
            assert all(connection.recv(4096) for connection in connections)
        assert open_copies(broker, path) == 200
        assert served.get(content("data.pdf")).body == BYTES
        # A connection has its own buffers, which a sanitizer enlarges; the bytes sent must add nothing.
        assert connected - before < 200 * 400 * 1024
        assert resident_bytes(broker) - connected < 8 * 1024 * 1024
    eventually(lambda: open_copies(broker, path) == 0)
