"""Running brokers: keys, the lock on a path, handing over, health, metrics, status and the access log."""
import contextlib
import re
import signal
import socket
import stat
import threading

import pytest
import zmq

from harness import eventually, free_port, run
from stand_ins import in_background, json_reply, needs_punctual_listener, pack, rig_fixture  # noqa: F401


def start_fails(rig, bind, *more):
    result = run("broker", "--dspace", rig.dir, "--listen", free_port(), "--bind", bind, *more, check=False)
    assert result.returncode == 1
    return result.stderr


@contextlib.contextmanager
def stranger(endpoint, keys=None):
    """A socket with a new key pair, or with none, that has tried to join."""
    with zmq.Context.instance().socket(zmq.DEALER) as peer:
        peer.linger = 0
        if keys:
            peer.curve_publickey, peer.curve_secretkey = zmq.curve_keypair()
            peer.curve_serverkey = (keys / "broker.pub").read_bytes().strip()
        peer.connect(endpoint)
        with contextlib.suppress(zmq.Again):  # it may have been refused already
            peer.send(pack("ready", type="stranger", prefixes=["/"]), zmq.NOBLOCK)
        yield peer


def test_only_allowed_keys_get_in_over_tcp(site, rig):
    keys, endpoint = rig.dir / "keys", f"tcp://127.0.0.1:{free_port()}"
    run("keys", keys)
    assert stat.S_IMODE((keys / "worker/secret.key").stat().st_mode) == 0o600
    broker = rig.broker({"carrel.keys": keys / "broker", "carrel.broker.bind": endpoint})
    with stranger(endpoint) as plain, stranger(endpoint, keys / "worker") as unknown:
        broker.wait_for_log("refused a worker at 127.0.0.1")
        assert not plain.poll(500) and not unknown.poll(500)
    assert [pool["type"] for pool in rig.status()["pools"]] == ["broker"]

    run("keys", keys, "later")
    site.worker("core", endpoint, settings={"carrel.keys": keys / "later"})
    eventually(lambda: broker.get("core/sites").status == 200)
    assert "core" in run("status", "--connect", endpoint, "--set", f"carrel.keys={keys}/worker").stdout

    before = (keys / "worker/secret.key").read_text()
    assert run("keys", keys, check=False).returncode == 1
    assert (keys / "worker/secret.key").read_text() == before
    problem = start_fails(rig, f"tcp://127.0.0.1:{free_port()}", "--set", f"carrel.keys={keys}/worker")
    assert "a worker's keys" in problem


@pytest.mark.parametrize("host", ["0.0.0.0", "*", "[::]", "127.0.0.1:0;0.0.0.0"])
def test_plain_tcp_off_loopback_is_refused(rig, host):
    assert "carrel keys" in start_fails(rig, f"tcp://{host}:{free_port()}")


def test_an_ipc_path_is_not_taken_over(rig):
    broker = rig.broker()
    rig.worker()
    assert "another broker has it" in start_fails(rig, rig.endpoint)
    assert "not a socket" in start_fails(rig, f"ipc://{rig.dir}/config/dspace.cfg")
    assert rig.count("core", "workers") == 1
    broker.kill()
    successor = rig.broker({"carrel.pool.grace": "20s"})
    assert successor.get("a").status == 200
    assert successor.stop() == 0 and not list(rig.dir.glob("broker*"))


def test_a_stopping_broker_finishes_its_requests_while_workers_serve_the_next(site):
    old = site.broker()
    worker = site.worker("core", old)
    eventually(lambda: old.get("core/sites").status == 200)
    with socket.create_connection(("127.0.0.1", old.port)) as slow:
        slow.sendall(b"GET /server/api/core/sites HTTP/1.1\r\n")
        old.get("/health/live")
        old.signal(signal.SIGTERM)
        eventually(lambda: not (site.folder / "broker.lock").exists())
        new = site.broker({"carrel.pool.grace": "20s"})
        assert new.get("core/sites").status == 200 and old.running
        slow.sendall(b"\r\n")
        answer = slow.makefile("rb").read()
    assert answer.startswith(b"HTTP/1.1 200") and b"Connection: close" in answer
    assert old.popen.wait(30) == 0
    assert new.get("core/sites").status == 200
    assert re.search(r"^core +1 ", site.run("status").stdout, re.M) and "warning" not in worker.log


def test_a_stop_past_the_deadline_answers_what_is_left(rig):
    backend, arrival = rig.backend(), threading.Event()
    backend.routes["/api/slow"] = lambda handler: (arrival.set(), backend.ended.wait(60))
    broker = rig.broker({"carrel.upstream": backend.url, "carrel.request.timeout": "300ms"})
    answer = in_background(broker.post, "slow")
    eventually(arrival.is_set)
    assert broker.stop() == 0 and answer().status == 502


@needs_punctual_listener
def test_health_and_metrics(rig):
    port = free_port()
    broker = rig.broker({"carrel.metrics.listen": f"127.0.0.1:{port}"})
    for base in "", f"http://127.0.0.1:{port}":
        assert [broker.get(f"{base}/health/{kind}").status for kind in ("live", "ready")] == [200, 503]
    rig.worker(lambda request: json_reply(1, status=int(request["query"]), public_until=2 ** 40))
    rig.listener(lag_ms=1500)
    assert broker.get("/health/ready").status == 200
    for status in 200, 200, 200, 404, 500:
        broker.get(f"a?{status}")
    assert broker.get("/metrics").status == broker.get(f"http://127.0.0.1:{port}/server/api").status == 404
    lines = broker.get(f"http://127.0.0.1:{port}/metrics").text.splitlines()
    metrics = dict(line.removeprefix("carrel_").split(" ") for line in lines if not line.startswith("#"))
    assert metrics.items() >= {
        'requests_total{pool="core",status="2xx"}': "3", 'requests_total{pool="core",status="5xx"}': "1",
        'request_duration_seconds_bucket{pool="core",le="30"}': "5", 'cache_hits_total{pool="core"}': "2",
        'workers{pool="core"}': "1", 'queue_length{pool="core"}': "0", 'retries_total{pool="core"}': "0",
        "index_lag_seconds": "1.5", "listener_live": "1", "cache_entries": "2"}.items()


def test_status_finds_a_plain_serve(server, shared_site, rig):
    shown = shared_site.run("status").stdout
    assert f"ready for {server.url}" in shown and re.search(r"^core +1 ", shown, re.M)
    nothing = run("status", "--dspace", rig.dir, check=False)
    assert nothing.returncode == 1 and "carrel serve" in nothing.stderr


def test_the_access_log_holds_no_token(rig):
    log = rig.dir / "access.log"
    broker = rig.broker({"carrel.log.access": log})
    rig.worker(lambda request: json_reply("x"))
    broker.get("a?size=1&authentication%2Dtoken=SECRET&password=SECRET&next=/b%3FaccessToken%3DSECRET",
               headers={"Authorization": "Bearer SECRET", "User-Agent": 'say "hi"',
                        "Referer": "http://ui/forgot/" + "5e" * 16})
    assert re.fullmatch(
        r'127\.0\.0\.1 - - \[.*\] "GET /server/api/a\?size=1&authentication%2Dtoken=REDACTED'
        r'&password=REDACTED&next=REDACTED HTTP/1\.1" 200 3 '
        r'"http://ui/forgot/REDACTED" "say %22hi%22" \w+-1 \d+\n',
        eventually(log.read_text))
