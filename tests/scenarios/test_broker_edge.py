"""HTTP as the broker speaks it: connections, CORS, limits, conditions, compression and downloads."""
import contextlib
import gzip
import http.client
import json
import resource
import signal
import socket

import pytest

from harness import CARREL, eventually
from stand_ins import UI, echo, exchange_bytes, json_reply, resident_kb, rig_fixture  # noqa: F401


def test_one_connection_carries_gets_heads_posts_and_errors(rig):
    rig.broker()
    rig.worker(lambda request: json_reply(request.get("body", b"").decode()))
    connection, ports = rig.connect(), set()
    for method, path, body, expected in [
        ("GET", "/server/api/a", None, (200, "2", b'""')),
        ("HEAD", "/server/api/a", None, (200, "2", b"")),
        ("POST", "/server/api/a", b"xy", (200, "4", b'"xy"')),
        ("POST", "/server/api/a", iter([b"x", b"z"]), (200, "4", b'"xz"')),
        ("GET", "/serverless", None, (404,)),
        ("GET", "/server/api/a", None, (200,)),
    ]:
        connection.request(method, path, body)
        ports.add(connection.sock.getsockname())
        answer = connection.getresponse()
        assert (answer.status, answer.headers["Content-Length"], answer.read())[:len(expected)] == expected
    assert len(ports) == 1


def test_a_worker_gets_the_url_as_it_was_sent_and_the_client_its_timing(rig):
    broker = rig.broker()
    rig.worker(lambda request: {**echo(request), "sql_us": 1500, "write_us": 20, "statements": 3})
    answer = broker.get("a%2Fb?x=1&x=%26")
    assert (answer.json["path"], answer.json["query"]) == ("/api/a%2Fb", "x=1&x=%26")
    assert answer.headers["X-Request-Id"] == answer.json["trace"]
    queue, *rest = answer.headers["Server-Timing"].split(", ")
    assert queue.startswith("queue;dur=") and rest == ['sql;dur=1.500;desc="3 statements"', "write;dur=0.020"]


def test_signposting_has_the_origins_of_the_api_unless_it_has_its_own(rig):
    broker = rig.broker()
    rig.worker()
    assert broker.get("/server/signposting/a", headers={"Origin": UI}).status == 200


def test_cors_follows_the_settings(rig):
    broker = rig.broker({"signposting.cors.allowed-origins": "*"})
    worker = rig.worker()
    preflight = broker.request("OPTIONS", "a",
                               headers={"Origin": UI, "Access-Control-Request-Method": "PATCH"})
    assert (preflight.status, preflight.headers["Access-Control-Allow-Methods"]) == (200, "PATCH")
    assert broker.get("a", headers={"Origin": UI + ".example"}).status == 403
    assert not worker.requests
    for path, origin, allowed, credentials in [("a", UI, UI, "true"), ("a", None, None, None),
                                               ("/server/signposting/a", "http://other.example", "*", None)]:
        headers = broker.get(path, headers={"Origin": origin}).headers
        assert headers["Access-Control-Allow-Origin"] == allowed
        assert headers["Access-Control-Allow-Credentials"] == credentials


@pytest.mark.parametrize("settings, chain, client", [
    ({}, "10.9.9.9, 192.0.2.1", "192.0.2.1"),
    ({}, "unknown", "0.0.0.0"),
    ({"proxies.trusted.ipranges": "192.0.2"}, "10.9.9.9, 2001:db8::1, 192.0.2.1", "2001:db8::1"),
    ({"dspace.ui.url": "http://127.0.0.7:4000"}, "192.0.2.1, 127.0.0.7", "192.0.2.1"),
    ({"useProxies": "false"}, "192.0.2.1", "127.0.0.1"),
])
def test_only_trusted_proxies_name_the_client(rig, settings, chain, client):
    broker = rig.broker(settings)
    rig.worker()
    assert broker.json("a", headers={"X-Forwarded-For": chain})["client"] == client
    stranger = http.client.HTTPConnection("127.0.0.1", broker.port, source_address=("127.0.0.9", 0))
    stranger.request("GET", "/server/api/a", headers={"X-Forwarded-For": chain})
    assert json.load(stranger.getresponse())["client"] == "127.0.0.9"


def test_each_size_limit_has_its_status(rig):
    broker = rig.broker()
    rig.worker(lambda request: {"status": 204})
    assert broker.get("a" * 16_000, headers={"X-Long": "x" * 16_000}).status == 204
    for size in 17_000, 45_000:
        assert exchange_bytes(broker, b"GET /server/%s HTTP/1.1\r\n\r\n" % (b"a" * size)) == 414
        assert exchange_bytes(broker, b"GET /server/api HTTP/1.1\r\nX: %s\r\n\r\n" % (b"a" * size)) == 431
    assert broker.post("a", body=bytes(4 << 20)).status == 204
    assert broker.post("a", body=bytes((4 << 20) + 1)).status == 413
    assert broker.post("a", body=iter([bytes(1 << 20)] * 5)).status == 413
    assert exchange_bytes(broker, b"POST /server/api HTTP/1.1\r\nContent-Length: 9999999999\r\n\r\n") == 413


@pytest.mark.parametrize("start, answer", [
    (b"GET /server/api HTTP/1.1\r\nX-Slow: ", b"HTTP/1.1 408"),
    (b"POST /server/api HTTP/1.1\r\nContent-Length: 99999\r\n\r\n", b"HTTP/1.1 408"),
    (b"GET /server/", b""),
])
def test_a_request_that_trickles_in_is_cut_off(rig, start, answer):
    broker = rig.broker({"carrel.http.head": "300ms", "carrel.http.idle": "1s"})
    with socket.create_connection(("127.0.0.1", broker.port), timeout=0.1) as slow:
        slow.sendall(start)

        def is_over():
            with contextlib.suppress(ConnectionError):  # the answer can still be read
                slow.sendall(b"x")
            with contextlib.suppress(TimeoutError):
                return [slow.recv(12)]
        assert eventually(is_over) == [answer]


def test_a_close_that_comes_with_the_last_bytes_is_noticed(rig):
    broker = rig.broker({"carrel.http.head": "10m", "carrel.http.idle": "10m"})
    rig.worker()
    broker.signal(signal.SIGSTOP)
    for start in b"GET /ser", b"GET /server/api HTTP/1.1\r\n", b"POST /server/api HTTP/1.1\r\n\r\n":
        with socket.create_connection(("127.0.0.1", broker.port)) as client:
            client.sendall(start)
    with socket.create_connection(("127.0.0.1", broker.port), timeout=30) as patient:
        patient.sendall(b"GET /health/live HTTP/1.1\r\n\r\n")
        patient.shutdown(socket.SHUT_WR)
        broker.signal(signal.SIGCONT)
        assert patient.recv(12) == b"HTTP/1.1 200"
    eventually(lambda: "connections" not in rig.status(), timeout=10)


def test_ten_thousand_idle_connections_cost_little(rig):
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))
    count = min(10_000, limit - 500)
    broker = rig.broker({"carrel.http.idle": "10m"})
    rig.worker()
    before = resident_kb(broker)
    with contextlib.ExitStack() as stack:
        for number in range(count):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", broker.port)))
            if number % 4 == 0:
                connection.sendall(b"GET /health/live HTTP/1.1\r\n\r\n")
                assert connection.recv(12) == b"HTTP/1.1 200"
        assert broker.get("a").status == 200
        assert rig.status()["connections"] >= count * 3 // 4
        if b"__asan_init" not in CARREL.read_bytes():  # which keeps freed memory
            assert resident_kb(broker) - before < 40_000


def test_the_rate_limit_counts_each_client_and_spares_exempt_networks(rig):
    broker = rig.broker({"carrel.rate.limit": 1, "carrel.rate.burst": 3, "carrel.rate.exempt": "10.0.0.0/8"})
    rig.worker()

    def ask(address):
        return broker.get("a", headers={"X-Forwarded-For": address, "Origin": UI})
    assert [ask("192.0.2.1").status for _ in range(3)] == [200] * 3
    refused = next(answer for answer in (ask("192.0.2.1") for _ in range(20)) if answer.status != 200)
    assert (refused.status, refused.headers["Retry-After"]) == (429, "1")
    assert refused.headers["Access-Control-Allow-Origin"] == UI
    assert ask("192.0.2.2").status == 200
    assert {ask("10.1.2.3").status for _ in range(20)} == {200}
    assert 429 in {ask(f"2001:db8::{number}").status for number in range(20)}
    assert {broker.get("/health/live").status for _ in range(20)} == {200}
    eventually(lambda: ask("192.0.2.1").status == 200, interval=0.2)


def test_json_has_an_etag_and_is_compressed_for_those_who_ask(rig):
    broker = rig.broker()
    rig.worker(lambda request: json_reply([request["path"]] * 1000))
    plain = broker.get("a")
    tag = plain.headers["ETag"]
    assert tag != broker.get("b").headers["ETag"] and "Content-Encoding" not in plain.headers
    assert "Accept-Encoding" in plain.headers.get_all("Vary")
    for condition, status in [(tag, 304), (f'"x", W/{tag}', 304), ("*", 304), ('"x"', 200)]:
        answer = broker.get("a", headers={"If-None-Match": condition, "Accept-Encoding": "gzip"})
        assert (answer.status, answer.headers["ETag"], bool(answer.body)) == (status, tag, status == 200)
    assert gzip.decompress(answer.body) == plain.body and answer.headers["Content-Encoding"] == "gzip"
    assert broker.get("a", headers={"Accept-Encoding": "br, gzip;q=0"}).body == plain.body
    assert broker.post("a", headers={"If-None-Match": tag}).status == 200


def test_a_download_is_reported_once_and_only_from_its_start(rig):
    (rig.store / "f").write_bytes(b"0123456789")
    broker = rig.broker()
    rig.worker(lambda request: {"status": 200, "file": "f", "headers": [["ETag", '"t"']],
                                "report_path": "/api/events", "report_body": request["path"]})
    events = rig.worker(lambda request: None, "events", ["/api/events"])
    assert broker.head("head").headers["Content-Length"] == "10"
    assert broker.get("middle", headers={"Range": "bytes=2-4"}).body == b"234"
    assert broker.get("past", headers={"Range": "bytes=10-"}).status == 416
    assert broker.get("known", headers={"If-None-Match": '"t"'}).status == 304
    client = {"X-Forwarded-For": "192.0.2.1", "User-Agent": "reader", "Referer": UI,
              "Authorization": "Bearer x"}
    assert broker.get("whole", headers=client).body == b"0123456789"
    report = events.request()
    headers = dict(report["headers"])
    assert (report["method"], report["body"], report["client"]) == ("POST", b"/api/whole", "192.0.2.1")
    assert (headers["User-Agent"], headers["Referer"]) == ("reader", UI) and "Authorization" not in headers
    assert headers["Cookie"] == "DSPACE-XSRF-COOKIE=" + headers["X-XSRF-TOKEN"]
    assert broker.get("start", headers={"Range": "bytes=0-1"}).status == 206, "it does not wait for reports"
    events.reply(report, {"status": 201})
    assert events.request(1)["body"] == b"/api/start"
    events.reply(events.request(1), {"status": 201})
