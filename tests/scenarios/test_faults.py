"""The faults of docs/faults.md, each under load with every answer checked."""
import contextlib
import os
import random
import re
import resource
import socket
import time
from signal import SIGKILL, SIGSTOP

import pytest
import zmq
from harness import PAST_A_STALL, ROOT, Client, Process, eventually, free_port, uid
from stand_ins import exchange_bytes, in_background, pack
from traffic import (CORE_PATHS, OTHER_PATHS, SEARCH, SLACK, UNCACHED, WALDEN, Posts, Traffic, delayed,
                     install_faults, locked, questions, resident_kb, retitle, within)

QUEUE = 4


@pytest.fixture(scope="module")
def live(module_site):
    install_faults(module_site.dir)
    return module_site.serve({**UNCACHED, "carrel.pool.core.size": 3, "carrel.worker.timeout": "2s",
                              "carrel.http.head": "1s"}, "--bind", module_site.endpoint)


@pytest.fixture(scope="module")
def asked(live):
    return questions(live, CORE_PATHS, [live.client("staff")])


def core_workers(site, broker):
    status = site.run("status", "--connect", broker.endpoint, check=False).stdout
    found = re.search(r"^core +(\d+)", status, re.M)
    return int(found[1]) if found else 0


def wait_until_in_use(site, broker):
    """HAProxy sends to a broker only after a check of its own has passed."""
    def requests():
        status = site.run("status", "--connect", broker.endpoint).stdout
        return int(re.search(r"^core(?: +\S+){4} +(\d+)", status, re.M)[1])
    before = requests()
    eventually(lambda: requests() > before)


def test_workers_are_killed_every_half_second_or_frozen(module_site, live, asked):
    # A commit that takes a while, so that a kill often falls between it and the reply.
    module_site.sql("""create function linger() returns trigger language plpgsql
                           as 'begin perform pg_sleep(0.05); return null; end';
                       create constraint trigger linger after insert on community initially deferred
                           for each row execute function linger()""")
    with Traffic(live, asked) as reads, Posts(live.client("admin")) as posts:
        for number in [SIGKILL] * 5 + [SIGSTOP]:
            time.sleep(0.5)
            victim = min(eventually(lambda: live.family("worker", "core")))
            os.kill(victim, number)
        eventually(lambda: victim not in live.family())
        reads.go_on()
    reads.assert_all_right()
    assert set(posts.verdicts) <= {201, 502}
    posts.assert_each_ran_at_most_once(module_site)


def test_a_request_that_crashes_its_worker_fails_alone(live, asked):
    with Traffic(live, asked) as traffic:
        for _ in range(2):
            answer = live.get(delayed(WALDEN, "crash"))
            assert answer.status == 502 and "carrel.request.attempts" in answer.json["message"]
        traffic.go_on()
    traffic.assert_all_right()
    eventually(lambda: len(live.family("worker", "core")) == 3)


def test_slow_idle_and_oversized_clients_do_not_hold_up_others(live, asked):
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    with Traffic(live, asked) as traffic, contextlib.ExitStack() as stack:
        def connect():
            return stack.enter_context(socket.create_connection(("127.0.0.1", live.port), timeout=60))
        for _ in range(min(10000, most - 1000)):
            connect()
        slow = [connect() for _ in range(50)]
        for connection in slow:
            connection.sendall(b"GET /server/api HTTP/1.1\r\nHost: slow\r\nX-Never: ending")
        for _ in range(5):  # these ask for much, and read none of it
            connect().sendall(b"GET /server/api/openapi.json HTTP/1.1\r\nHost: deaf\r\n\r\n" * 50)
        traffic.go_on()
        assert live.get("core/items?" + "a" * 17000).status == 414
        assert live.get("", headers={"X-Large": "a" * 17000}).status == 431
        assert exchange_bytes(live, b"POST /server/api/authn/login HTTP/1.1\r\nHost: large\r\n"
                                    b"Content-Length: 100000000\r\n\r\n") == 413
        assert {connection.recv(12) for connection in slow} == {b"HTTP/1.1 408"}
        traffic.go_on()
    traffic.assert_all_right()


def test_garbage_on_the_worker_socket(module_site, live, asked):
    dice = random.Random(1)
    broker = live.family("broker")
    real = [pack("reply", id=1, status=200, body=b"forged"), pack("heartbeat"), pack("leaving"),
            pack("status", id=1)]
    with Traffic(live, asked) as traffic, zmq.Context.instance().socket(zmq.DEALER) as dealer:
        dealer.linger = 0
        dealer.connect(module_site.endpoint)
        for _ in range(20):
            with socket.socket(socket.AF_UNIX) as raw, contextlib.suppress(ConnectionError):
                raw.connect(module_site.endpoint.removeprefix("ipc://"))
                raw.sendall(dice.randbytes(dice.randrange(1, 5000)))
            for message in real:
                dealer.send(message)
                dealer.send(message[:dice.randrange(len(message))] + dice.randbytes(dice.randrange(9)))
                dealer.send_multipart([dice.randbytes(dice.randrange(99)), message])
            traffic.go_on(2)
    traffic.assert_all_right()
    live.wait_for_log("dropped a message")
    assert live.family("broker") == broker


def test_the_sql_of_a_client_that_leaves_or_a_worker_that_dies_is_cancelled(module_site, live):
    request = b"GET /server/api/core/bitstreamformats HTTP/1.1\r\nHost: leaving\r\n\r\n"
    with locked(module_site, "bitstreamformatregistry") as waiting:
        with Traffic(live, questions(live, [WALDEN])) as traffic:
            with socket.create_connection(("127.0.0.1", live.port)) as client:
                client.sendall(request)
                eventually(waiting)
            within(1, lambda: not waiting())
            traffic.go_on()
        traffic.assert_all_right()
        with socket.create_connection(("127.0.0.1", live.port)) as client:
            client.sendall(request)
            eventually(waiting)
            live.kill_family("worker", "core")
        within(2, lambda: not waiting())


def test_the_sql_of_a_request_past_its_deadline_is_cancelled(site):
    broker = site.broker({"carrel.request.timeout": PAST_A_STALL})
    for _ in range(2):
        site.worker("core", broker)
    eventually(lambda: core_workers(site, broker) == 2)
    asked = questions(broker, [WALDEN])
    with locked(site, "bitstreamformatregistry") as waiting, Traffic(broker, asked) as traffic:
        answer = in_background(broker.get, "core/bitstreamformats")
        eventually(waiting)
        assert answer().status == 504
        within(1, lambda: not waiting())
        traffic.go_on()
    traffic.assert_all_right()
    assert broker.get("core/bitstreamformats").status == 200


def test_one_of_two_brokers_is_killed_behind_haproxy(site):
    front = Client(f"http://127.0.0.1:{(port := free_port())}/server")
    # With so long a timeout, only the quick way of rejoining can pass.
    settings = {"dspace.server.url": front.url, "carrel.worker.timeout": "60s"}
    first, second = (site.broker(settings, f"tcp://127.0.0.1:{free_port()}") for _ in range(2))
    for _ in range(2):
        site.worker("core", first, second, settings=settings)
    Process(["/usr/sbin/haproxy", "-f", ROOT / "docker/haproxy.cfg"],
            env={"LISTEN": f"127.0.0.1:{port}", "BROKER1": f"127.0.0.1:{first.port}",
                 "BROKER2": f"127.0.0.1:{second.port}"})
    eventually(lambda: all(each.get("/health/ready").status == 200 for each in (first, second, front)))
    with Traffic(front, questions(front, CORE_PATHS[:-1])) as traffic:
        wait_until_in_use(site, first)
        wait_until_in_use(site, second)
        first.kill()
        traffic.go_on()
        first = site.broker(settings, first.endpoint, port=first.port)
        within(2, lambda: core_workers(site, first) == 2)
        assert first.get(WALDEN).status == 200
        wait_until_in_use(site, first)
        second.kill()
        traffic.go_on()
    traffic.assert_all_right()


def test_postgresql_is_restarted(lone_site):
    server = lone_site.serve({"carrel.pool.core.size": 2, **UNCACHED})
    asked = questions(server, CORE_PATHS + [SEARCH], [server.client("staff")])
    with Traffic(server, asked) as traffic:
        for mode in ("fast", "immediate"):
            traffic.go_on()
            lone_site.postgres.stop(mode)
            traffic.go_on(verdict=503)
            lone_site.postgres.start()
            returned = time.monotonic()
            eventually(lambda: [each.verdict for each in traffic.outcomes[-40:]] == ["right"] * 40)
            assert max(each.began for each in traffic.outcomes if each.verdict == 503) < returned + 2 * SLACK
    assert set(traffic.verdicts) == {"right", 503}
    assert traffic.slowest(503) < 0.5 * SLACK

    # A worker that starts while the database is down waits for it.
    server.stop()
    lone_site.postgres.stop()
    broker = lone_site.broker()
    worker, stopped = (lone_site.worker("core", broker) for _ in range(2))
    for each in (worker, stopped):
        each.wait_for_log("still waiting")
    assert stopped.stop() == 0
    lone_site.postgres.start()
    within(2, lambda: broker.get(WALDEN).status == 200)


def test_ten_times_the_load_that_search_can_take(site):
    install_faults(site.dir)
    server = site.serve({**UNCACHED, "carrel.queue.size": QUEUE})
    # One worker takes at most 20 of these a second, and the 50 clients ask 200 to 250 times.
    searches = questions(server, [delayed(SEARCH, 50)])
    # No downloads, since the broker's reports of them could fill so short a queue of the system pool.
    paths = [path for path in CORE_PATHS + OTHER_PATHS if path != SEARCH and not path.endswith("/content")]
    with Traffic(server, questions(server, paths), threads=QUEUE - 1) as others:
        with Traffic(server, searches, threads=50, pause=0.2) as flood:
            flood.go_on(10)
            processes = server.family("broker") + server.family("worker", "discover")
            before = [resident_kb(pid) for pid in processes]
            flood.go_on(300, verdict=503)
            after = [resident_kb(pid) for pid in processes]
    others.assert_all_right()
    assert set(flood.verdicts) == {"right", 503}
    assert max(flood.slowest(503), others.slowest("right")) < 0.5 * SLACK
    if not is_sanitized(processes[0]):  # which keeps freed memory aside
        assert all(now < then + 2048 for then, now in zip(before, after))


def is_sanitized(pid):
    with open(f"/proc/{pid}/maps") as maps:
        return "libasan" in maps.read()


@pytest.mark.parametrize("number", [SIGKILL, SIGSTOP], ids=["killed", "frozen"])
def test_another_listener_takes_over(site, number):
    broker = site.broker()
    for type in ("core", "discover"):
        site.worker(type, broker)
    first = site.start("listener", "--connect", site.endpoint)
    first.wait_for_log("watching the site")
    second = site.start("listener", "--connect", site.endpoint)
    eventually(lambda: broker.get(SEARCH).status == broker.get(WALDEN).status == 200)

    def see_change(title):
        retitle(site, "opticks", title)
        within(2, lambda: broker.json(f"core/items/{uid('opticks')}")["name"] == title)  # not from the cache
        eventually(lambda: uid("opticks") in broker.get("discover/search/objects", {"query": title}).text)

    with Traffic(broker, questions(broker, CORE_PATHS)) as traffic:
        see_change("Prisms")
        assert "watching the site" not in second.log
        with locked(site, "carrel.shortcut in share mode") as waiting:  # so that it is within a step
            retitle(site, "opticks", "Lenses")
            eventually(waiting)
            first.signal(number)
        see_change("Rainbows")
        second.wait_for_log("watching the site")
    traffic.assert_all_right()
