"""The broker in front of a stand-in for the Java backend."""
import hashlib
import http.client
import json
import random
import socket

import pytest

from harness import PAST_A_STALL, eventually, free_port, run, uid
from stand_ins import (UI, exchange_bytes, in_background, json_reply, needs_punctual_listener,  # noqa: F401
                       resident_kb, rig_fixture)


def own_or_unserved(request):
    return {"status": 404, "unserved": True} if "java" in request["path"] else json_reply("carrel")


@pytest.fixture
def backend(rig):
    return rig.backend()


def front(rig, backend, settings=None, answer=own_or_unserved, **options):
    broker = rig.broker({"carrel.upstream": backend.url, **(settings or {})}, **options)
    rig.worker(answer)
    eventually(lambda: rig.count("upstream", "busy") == 0)  # the broker's own request for the links
    return broker


def test_what_goes_upstream(rig, backend):
    dead_proxy = f"http://127.0.0.1:{free_port()}"
    broker = front(rig, backend, {"carrel.upstream.paths": "/api/discover, /api/items/*/files"},
                   env={"http_proxy": dead_proxy, "ALL_PROXY": dead_proxy, "no_proxy": "", "NO_PROXY": ""})
    for path in "items/1", "discovery", "":
        assert broker.json(path) == "carrel"
    for path in ["authn/status", "security/csrf", "java?a=%2F&a=b+c", "discover/search", "items/1/files/2",
                 "%61uthn/status"]:
        assert broker.json(path)["target"] == f"/server/api/{path}"
    for method in "POST", "PUT", "PATCH", "DELETE", "OPTIONS":
        for body in None, "text", iter([b"te", b"xt"]):
            seen = broker.request(method, "items/1", body=body).json
            assert (seen["method"], seen["body"]) == (method, "text" if body else "")
    head = broker.head("java")
    assert backend.seen[-1]["method"] == "HEAD" and int(head.headers["Content-Length"]) > 0


def test_headers_cookies_and_statuses_pass_intact(rig, backend):
    sent = [("Set-Cookie", "a=1"), ("Set-Cookie", "b=2"), ("Location", backend.url + "/api/elsewhere"),
            ("Access-Control-Allow-Origin", UI), ("Connection", "X-Hop"), ("X-Hop", "1"), ("Keep-Alive", "5")]
    backend.routes["/api/authn/login"] = lambda handler: handler.reply(302, b"moved", sent)
    broker = front(rig, backend)
    seen = broker.post("a", body="x", headers={
        "Cookie": "c=3", "Authorization": "Bearer t", "X-Forwarded-For": "192.0.2.1", "X-Empty": "",
        "X-Forwarded-Proto": "https", "Connection": "X-Hop", "X-Hop": "1", "TE": "trailers",
        "X-XSRF-TOKEN": None}).json
    assert seen["headers"] == {
        "Host": f"127.0.0.1:{broker.port}", "Accept-Encoding": "identity", "Content-Length": "1",
        "X-Empty": "", "Cookie": "c=3", "Authorization": "Bearer t",
        "X-Forwarded-For": "192.0.2.1, 127.0.0.1", "X-Forwarded-Proto": "https"}
    answer = broker.get("authn/login", headers={"Origin": UI})
    assert (answer.status, answer.body, len(backend.seen)) == (302, b"moved", 1)
    assert [pair for pair in answer.headers.items() if pair[0] in dict(sent)] == sent[:4]
    assert broker.get("/server/iiif/1", headers={"Origin": "http://viewer.example"}).json["method"] == "GET"


def test_answers_without_a_body_or_a_length_are_framed_rightly(rig, backend):
    chunked = [("Transfer-Encoding", "chunked")]
    backend.routes.update({
        "/api/java/204": lambda handler: handler.reply(204, size=False),
        "/api/java/304": lambda handler: handler.reply(304, size=False),
        "/api/java/200": lambda handler: handler.reply(200, b"2\r\nok\r\n0\r\n\r\n", chunked, size=False)})
    broker = front(rig, backend)
    with socket.create_connection(("127.0.0.1", broker.port), timeout=30) as client:
        stream = client.makefile("rb")
        for method, status, body in [("GET", 204, b""), ("GET", 304, b""),
                                     ("GET", 200, b"2\r\nok\r\n0\r\n\r\n"), ("HEAD", 200, b"")]:
            client.sendall(f"{method} /server/api/java/{status} HTTP/1.1\r\n\r\n".encode())
            assert stream.readline().startswith(b"HTTP/1.1 %d" % status)
            headers = http.client.parse_headers(stream)
            assert stream.read(len(body)) == body
        assert "Content-Length" not in headers and stream.read() == b""


def test_large_bodies_stream_both_ways_in_flat_memory(rig, backend):
    block, count = random.Random(1).randbytes(1 << 20), 64
    expected = hashlib.md5(block * count).hexdigest()

    def download(handler):
        handler.reply(200, headers=[("Content-Length", len(block) * count)], size=False)
        for _ in range(count):
            handler.wfile.write(block)
    backend.routes["/api/java/file"] = download
    broker = front(rig, backend, env={"ASAN_OPTIONS": "quarantine_size_mb=1"})
    broker.post("warm")
    before = resident_kb(broker, "VmHWM")
    for length in None, str(len(block) * count):
        seen = broker.post("a", body=iter([block] * count), headers={"Content-Length": length}).json
        assert seen["md5"] == expected
    stalled = rig.connect()
    stalled.request("GET", "/server/api/java/file")
    stalled_answer = stalled.getresponse()
    assert hashlib.md5(broker.get("java/file").body).hexdigest() == expected
    assert resident_kb(broker, "VmHWM") - before < 20_000
    eventually(lambda: rig.count("upstream", "busy") == 1)
    stalled_answer.close()
    stalled.close()
    eventually(lambda: rig.count("upstream", "busy") == 0)


def test_an_early_refusal_and_a_broken_answer_reach_the_client(rig, backend):
    def refuse(handler):
        handler.reply(401, b"no", [("Connection", "close")])
        handler.rfile.read()

    def break_off(handler):
        handler.reply(200, b"2\r\nok\r\n", [("Transfer-Encoding", "chunked")], size=False)
        handler.close_connection = True
    backend.routes.update({"/api/refuse": refuse, "/api/java/broken": break_off})
    broker = front(rig, backend)
    answer = broker.post("refuse", body=bytes(30 << 20))
    assert (answer.status, answer.body) == (401, b"no")
    with pytest.raises(http.client.IncompleteRead):
        broker.get("java/broken")


def test_a_write_is_sent_once_even_if_the_backend_hangs_up(rig, backend):
    calls = []

    def hang_up(handler):
        calls.append(handler.command)
        handler.close_connection = True
    backend.routes["/api/a"] = hang_up
    broker = front(rig, backend)
    broker.get("java")
    assert (broker.delete("a").status, calls) == (502, ["DELETE"])


def test_a_slow_or_absent_backend_leaves_own_routes_alone(rig, backend):
    backend.routes["/api/java/slow"] = lambda handler: backend.ended.wait(60)
    broker = front(rig, backend, {"carrel.upstream.timeout": PAST_A_STALL, "carrel.upstream.requests": 2})
    slow = [in_background(broker.get, "java/slow"),
            in_background(broker.post, "java/slow", body=bytes(30 << 20))]
    eventually(lambda: rig.count("upstream", "busy") == 2)
    assert (broker.get("java").status, broker.json("items")) == (503, "carrel")
    assert [answer().status for answer in slow] == [504, 504]
    backend.stop()
    answer = broker.post("a", body=bytes(1 << 20), headers={"Origin": UI})
    assert (answer.status, answer.headers["Access-Control-Allow-Origin"]) == (502, UI)
    preflight = {"Origin": UI, "Access-Control-Request-Method": "GET"}
    assert broker.request("OPTIONS", "a", headers=preflight).status == 200
    assert broker.json("items") == "carrel"


def test_a_request_cannot_choose_its_destination(rig, backend):
    other = rig.backend()
    broker = front(rig, backend)
    for target, status in [(other.url + "/api", 404), ("/server/../manager", 400), ("/server/%2e%2E/x", 400),
                           ("/server/..;/x", 400), ("/server/a\rb", 400), ("/server/a..b", 200),
                           (f"/server//127.0.0.1:{other.server_port}/", 200)]:
        request = f"POST {target} HTTP/1.1\r\nHost: 127.0.0.1:{other.server_port}\r\n\r\n"
        assert exchange_bytes(broker, request.encode()) == status
    assert len(backend.seen) == 2 and not other.seen


def test_a_client_that_leaves_mid_upload_frees_the_backend(rig, backend):
    broker = front(rig, backend)
    with socket.create_connection(("127.0.0.1", broker.port)) as client:
        client.sendall(b"POST /server/api/a HTTP/1.1\r\nContent-Length: 1000\r\n\r\nhalf")
        eventually(lambda: rig.count("upstream", "busy") == 1)
    eventually(lambda: rig.count("upstream", "busy") == 0)


@needs_punctual_listener
def test_a_write_upstream_empties_the_cache_but_an_event_or_a_refusal_does_not(rig, backend):
    backend.routes["/api/refused"] = lambda handler: handler.reply(403)
    broker = front(rig, backend, answer=lambda request: json_reply(request["id"], public_until=2 ** 40))
    rig.listener()
    first = broker.json("a")
    broker.post("statistics/viewevents")
    broker.post("refused")
    assert broker.json("a") == first
    broker.patch("b")
    assert broker.json("a") != first


def test_the_root_lists_both_and_downloads_are_reported(site, backend):
    backend.links = {"workflowitems": "/api/workflow/workflowitems", "find": "/api/java/find{?id}"}
    server = site.serve({"carrel.upstream": backend.url})
    links = eventually(lambda: "find" in (links := server.json()["_links"]) and links)
    assert links["workflowitems"] == {"href": f"{server.url}/api/workflow/workflowitems"}
    assert links["find"]["templated"] and "communities" in links

    file = uid("walden/walden.pdf")
    client = {"X-Forwarded-For": "192.0.2.1", "User-Agent": "reader"}
    assert server.get(f"core/bitstreams/{file}/content", headers=client).status == 200
    [event] = eventually(lambda: [seen for seen in backend.seen if seen["method"] == "POST"])
    assert event["target"] == "/server/api/statistics/viewevents"
    assert json.loads(event["body"])["targetId"] == file
    assert event["headers"].items() >= client.items()
    backend.stop()
    assert server.json(headers={"Authorization": ""})["_links"] == links


@pytest.mark.parametrize("url", ["localhost:8080", "file:///dev/null", "http://localhost/server?x"])
def test_a_wrong_url_is_named_at_the_start(rig, url):
    result = run("broker", "--dspace", rig.dir, "--bind", rig.endpoint, "--listen", free_port(),
                 "--upstream", url, check=False)
    assert result.returncode == 1 and "--upstream" in result.stderr
