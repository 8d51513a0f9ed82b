"""`carrel serve` starts, restarts, resizes, replaces and stops its processes without dropping a request."""
import os
import re
import socket
from signal import SIGHUP, SIGINT, SIGKILL, SIGSTOP, SIGTERM

import pytest
from harness import PAST_A_STALL, Client, eventually, free_port, uid
from harness.site import WORKER_TYPES, set_options
from stand_ins import in_background
from traffic import (CORE_PATHS, OTHER_PATHS, UNCACHED, WALDEN, Traffic, delayed, install_faults, locked,
                     questions, within)

RENEWED = "all processes run with the new configuration"
UNFIXED = {"carrel.pool.core.size": None, **UNCACHED}


def reload(server, outcome=RENEWED):
    before = server.log.count(outcome)
    server.signal(SIGHUP)
    eventually(lambda: server.log.count(outcome) > before, timeout=90)


def core_workers(server):
    return server.family("worker", "core")


def test_what_dies_or_freezes_is_replaced(site):
    server = site.serve({"carrel.worker.timeout": "1s", **UNCACHED})
    asked = questions(server, CORE_PATHS)
    kinds = [("worker", "core"), ("broker",), ("listener",)]
    for number in (SIGKILL, SIGSTOP):
        victims = {pid for kind in kinds for pid in server.family(*kind)}
        for victim in victims:
            os.kill(victim, number)
        eventually(lambda: all(server.family(*kind) for kind in kinds) and not victims & set(server.family()))
        assert questions(server, CORE_PATHS)[0] == asked[0]


def test_a_worker_that_hangs_is_killed(site):
    install_faults(site.dir)
    server = site.serve({"carrel.worker.timeout": PAST_A_STALL, "carrel.request.attempts": 1})
    [worker] = core_workers(server)
    assert server.get(delayed(WALDEN, 600000)).status == 502
    server.wait_for_log(f"the core worker {worker} is frozen")
    assert server.get(WALDEN).status == 200 and worker not in core_workers(server)


@pytest.mark.parametrize("number", [SIGINT, SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_stop_finishes_open_and_queued_requests(site, number):
    server = site.serve(UNCACHED)
    folder = re.search(r"connect to ipc://(.*)/broker", server.log)[1]

    def is_refused():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", server.port)) != 0

    with locked(site, "item") as waiting:
        answers = [in_background(Client(server.url).get, WALDEN) for _ in range(3)]
        eventually(lambda: waiting() and re.search(r"core +1 +1 +2 ", site.run("status").stdout))
        server.signal(number)
        eventually(is_refused)
    assert [answer().json["uuid"] for answer in answers] == [uid("walden")] * 3
    assert server.popen.wait(60) == 0
    assert not server.family() and not os.path.exists(folder)
    assert not re.search(" (warning|error) ", server.log)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_a_full_pool_is_pinned_until_it_shrinks_or_pinning_is_off(site):
    cores = sorted(os.sched_getaffinity(0))[:2]

    def places(*kind):
        return sorted(sorted(os.sched_getaffinity(pid)) for pid in server.family(*kind))

    def becomes(settings, core_places, broker_cores):
        site.configure(settings)
        reload(server)
        eventually(lambda: places("worker", "core") == core_places)
        eventually(lambda: [len(each) for each in places("broker")] == [broker_cores])
        assert places("worker", "auth") == places("listener") == [cores]

    server = site.serve(UNFIXED, preexec_fn=lambda: os.sched_setaffinity(0, cores))
    becomes({"carrel.pool.core.size": 2}, [[core] for core in cores], 1)
    becomes({"carrel.pool.core.size": 1}, [cores], 2)
    becomes({"carrel.pool.core.size": 2, "carrel.pool.pinning": 0}, [cores, cores], 2)


def test_a_pool_follows_its_queue_within_its_limits(site):
    install_faults(site.dir)
    server = site.serve({**UNFIXED, "carrel.pool.core.min": 2, "carrel.pool.core.max": 4,
                         "carrel.pool.idle": PAST_A_STALL})
    eventually(lambda: re.search(r"^core +2 ", site.run("status").stdout, re.M))
    with Traffic(server, questions(server, [WALDEN]), threads=1, pause=0.02) as light:
        with Traffic(server, questions(server, [delayed(WALDEN, 50)]), threads=10) as heavy:
            within(1, lambda: len(core_workers(server)) == 4)
            heavy.go_on(60)
            assert len(core_workers(server)) == 4
        eventually(lambda: len(core_workers(server)) == 2)
        light.go_on(5)
    light.assert_all_right()
    heavy.assert_all_right()


def test_pools_leave_connections_for_others(site):
    install_faults(site.dir)
    site.postgres.sql(f"alter database {site.database} connection limit 14")
    server = site.serve({**UNFIXED, "carrel.pool.core.max": 30})
    with Traffic(server, questions(server, [delayed(WALDEN, 50)]), threads=30) as traffic:
        traffic.go_on(120)
        assert 1 < len(core_workers(server)) <= 14 * 3 // 4 - len(WORKER_TYPES) + 1
    traffic.assert_all_right()


def test_a_reload_replaces_the_workers_and_only_if_need_be_the_broker(site):
    server = site.serve({"carrel.metrics.listen": f"127.0.0.1:{free_port()}"},
                        "--bind", f"tcp://127.0.0.1:{free_port()}")
    origin = {"Origin": "http://library.example.org"}
    workers, broker = server.family("worker"), server.family("broker")
    server.json("core/config/welcome")
    with Traffic(server, questions(server, CORE_PATHS + OTHER_PATHS, [server.client("staff")])) as traffic:
        site.configure({"carrel.welcome": "Come in"})
        reload(server)
        assert "Come in" in server.get("core/config/welcome").text
        assert not set(workers) & set(server.family("worker")) and server.family("broker") == broker

        site.configure({"rest.cors.allowed-origins": origin["Origin"]})
        reload(server)
        eventually(lambda: broker[0] not in server.family("broker"))
        assert server.get("", headers=origin).headers["Access-Control-Allow-Origin"] == origin["Origin"]
        traffic.go_on()
    traffic.assert_all_right()


def test_a_reload_empties_the_cache_though_broker_and_listener_stay(site):
    site.start("listener", "--connect", site.endpoint).wait_for_log("watching the site")
    server = site.serve(None, "--bind", site.endpoint)
    eventually(lambda: "cache" in server.get(WALDEN).headers["Server-Timing"])
    assert "dc.date.issued" in server.json(WALDEN)["metadata"]
    site.configure({"metadata.hide.dc.date.issued": "true"})
    reload(server)
    eventually(lambda: "dc.date.issued" not in server.json(WALDEN)["metadata"])


def test_a_broken_configuration_is_refused_and_the_old_one_serves_on(site):
    server = site.serve(UNCACHED)
    local = site.dir / "config/local.cfg"
    whole = local.read_text()
    with Traffic(server, questions(server, CORE_PATHS)) as traffic:
        for setting, cause in [({"carrel.broker.bind": "nowhere"}, "nowhere is not an endpoint"),
                               ({"db.password": "wrong"}, "password authentication failed"),
                               ({"carrel.queue.size": "many"}, "carrel.queue.size is")]:
            local.write_text(whole)
            site.configure(setting)
            reload(server, "the new configuration is refused")
            assert cause in server.log
            traffic.go_on()
        server.kill_family("worker", "core")  # its successor must not read the broken file
        traffic.go_on()
    traffic.assert_all_right()


def one_line(site, command, *arguments, settings=None):
    result = site.run(command, *arguments, *set_options(settings or {}), check=False)
    lines = [line for line in result.stderr.splitlines() if "generated a secret" not in line]
    assert result.returncode == 1 and len(lines) == 1, result.stderr
    return lines[0]


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_a_wrong_database_gets_one_line(site, command):
    arguments = ["core", "--connect", site.endpoint] if command == "worker" else ["--listen", free_port()]

    def complaint(settings=None):
        return one_line(site, command, *arguments, settings=settings)
    assert 'database "absent" does not exist' in complaint({"db.url": site.postgres.url("absent")})
    assert "password authentication failed" in complaint({"db.password": "wrong"})
    assert "has no DSpace schema" in complaint({"db.url": site.postgres.url("postgres")})
    assert "does not name a PostgreSQL database" in complaint({"db.url": "jdbc:oracle:thin:@localhost"})
    site.sql("update schema_version set version = '77.0'")
    assert "schema version is 77.0" in complaint()


def test_what_keeps_a_child_from_starting_gets_one_line(site):
    def complaint(*arguments):
        return one_line(site, "serve", "--listen", free_port(), *arguments)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        assert "stop what has the port" in one_line(site, "serve", "--listen", address)
        assert "stop what has the port" in complaint("--bind", f"tcp://{address}")
        assert "carrel.metrics.listen" in complaint("--set", f"carrel.metrics.listen={address}")
    assert "nowhere is not an endpoint" in complaint("--bind", "nowhere")
    assert "core.max is below" in complaint("--set=carrel.pool.core.min=3", "--set=carrel.pool.core.max=2")
