"""How the broker hands requests to workers, and what it does when they fail."""
import signal
import random
import re
import sys

import zmq

from harness import PAST_A_STALL, ROOT, Process, eventually
from stand_ins import in_background, json_reply, pack, rig_fixture  # noqa: F401


def hold(request):
    return None


def test_the_longest_prefix_wins_and_a_worker_may_name_another_pool(rig):
    broker = rig.broker()
    rig.worker(lambda request: {"status": 503, "pool": "deep"} if "pass" in request["path"]
               else json_reply("core"))
    rig.worker(lambda request: json_reply("deep"), "deep", ["/api/things/*/parts"])
    paths = ["things/1", "things/1/parts/2", "things/1/partsx", "pass"]
    assert [broker.json(path) for path in paths] == ["core", "deep", "core", "deep"]


def test_a_full_queue_gives_503_and_spares_the_other_pools(rig):
    broker = rig.broker({"carrel.queue.size": 2})
    rig.worker()
    slow = rig.worker(hold, "slow", ["/api/slow"])
    waiting = [in_background(broker.get, "slow") for _ in range(3)]
    eventually(lambda: rig.count("slow", "queued") == 2 and rig.count("slow", "busy") == 1)
    refused = broker.get("slow")
    assert (refused.status, refused.headers["Retry-After"]) == (503, "1")
    assert broker.get("other").status == 200
    for number in range(3):
        slow.reply(slow.request(number), {"status": 204})
    assert [answer().status for answer in waiting] == [204] * 3


def test_an_absent_pool_gives_503(rig):
    broker = rig.broker({"carrel.pool.grace": "100ms"})
    assert broker.get("things").status == 503
    rig.worker().stop()
    answer = broker.get("things")
    assert (answer.status, answer.headers["Retry-After"]) == (503, "1") and '"core"' in answer.json["message"]


def test_a_missed_deadline_cancels_and_the_late_reply_reaches_nobody(rig):
    broker = rig.broker({"carrel.request.timeout": "700ms"})
    worker = rig.worker(lambda request: None if "slow" in request["path"] else json_reply("own"))
    assert broker.get("slow").status == 504
    eventually(lambda: ("cancel", {"id": worker.request()["id"]}) in worker.heard)
    worker.reply(worker.request(), json_reply("late"))
    worker.reply(worker.request(), json_reply("late again"))
    in_time = eventually(lambda: (answer := broker.get("quick")).status != 504 and answer)
    assert in_time.json == "own"


def test_a_client_that_leaves_cancels_its_read(rig):
    rig.broker()
    worker = rig.worker(hold)
    connection = rig.connect()
    connection.request("GET", "/server/api/slow")
    request = worker.request()
    connection.close()
    eventually(lambda: ("cancel", {"id": request["id"]}) in worker.heard)


def test_a_read_is_tried_a_bounded_number_of_times(rig):
    broker = rig.broker({"carrel.request.attempts": 2})
    first, second, third = rig.worker(hold), rig.worker(hold), rig.worker()
    answer = in_background(broker.get, "poison")
    for worker in first, second:
        worker.request()
        worker.stop()
    assert answer().status == 502 and not third.requests
    assert rig.count("core", "retries") == 1
    assert broker.get("things").status == 200


def test_a_silent_worker_is_named_and_its_read_goes_to_another(rig):
    broker = rig.broker({"carrel.worker.timeout": PAST_A_STALL})
    frozen = rig.worker(hold, name="host:1")
    answer = in_background(broker.get, "things")
    frozen.request()
    frozen.is_silent = True
    other = rig.worker(hold)
    retried = other.request()
    assert rig.status()["silent"] == ["host:1"] and rig.status()["names"] == ["without a name"]
    frozen.reply(retried, json_reply("late"))
    frozen.is_silent = False
    eventually(lambda: "silent" not in rig.status())
    other.reply(retried, json_reply("second"))
    assert answer().json == "second"


def test_a_post_is_never_run_twice(rig):
    broker = rig.broker()
    first, second = rig.worker(hold), rig.worker()
    answer = in_background(broker.post, "things", json={})
    first.request()
    first.stop()
    assert answer().status == 502 and not second.requests


def test_garbage_on_the_worker_socket_harms_nobody(rig):
    broker = rig.broker()
    rig.worker()
    chance = random.Random(1)
    with zmq.Context.instance().socket(zmq.DEALER) as peer:
        peer.connect(rig.endpoint)
        for frames in [[b""], [b"\xdd\xff\xff\xff\xff"], [b"\x91" * 9999], [pack("heartbeat"), b"more"],
                       [pack("ready", type="a b")], [pack("ready", type="upstream")], [pack("ready", type=7)],
                       [pack("reply", id=1)], [b"\x93\x02\xa5ready\x80"],
                       *([chance.randbytes(size)] for size in range(1, 200))]:
            peer.send_multipart(frames)
            assert peer.poll(30000) and b"reason" in peer.recv()
    assert broker.get("things").status == 200


def test_a_bad_reply_is_502_and_cannot_forge_headers_or_leave_the_assetstore(rig):
    broker = rig.broker()
    replies = {"/api/status": {"status": 99}, "/api/file": {"status": 200, "file": "../config/dspace.cfg"},
               "/api/header": {"status": 200, "headers": [["X-A", "1\r\nX-B: 2"]]}}
    rig.worker(lambda request: replies[request["path"]])
    assert (broker.get("status").status, broker.get("file").status) == (502, 404)
    assert "X-B" not in broker.get("header").headers


def test_the_worker_of_the_protocol_page_joins_a_running_site(site, tmp_path):
    script = tmp_path / "worker.py"
    script.write_text(re.search(r"```python\n(.*?)```", (ROOT / "docs/protocol.md").read_text(), re.S)[1])
    server = site.serve({"carrel.broker.bind": site.endpoint})
    Process([sys.executable, script, site.endpoint])
    href = eventually(lambda: server.json()["_links"].get("greetings"))["href"]
    assert server.json(href, {"name": "Ada"}) == {"greeting": "Hello, Ada"}
    assert server.delete("hello/greetings").status == 405


def send_together(rig, method, count):
    """Has the broker find several requests in one turn of its loop."""
    connections = [rig.connect() for _ in range(count)]
    rig.server.signal(signal.SIGSTOP)
    for number, connection in enumerate(connections):
        connection.request(method, f"/server/api/{number}")
    rig.server.signal(signal.SIGCONT)
    return connections


def test_reads_sent_ahead_go_elsewhere_when_the_one_in_front_is_slow(rig):
    rig.broker()

    def send_until_one_goes_ahead():
        worker = rig.worker(hold, backlog=3)
        connections = send_together(rig, "GET", 3)
        eventually(lambda: rig.count("core", "queued") == 2)  # also those that were taken back
        worker.catch_up()
        if len(worker.requests) > 1:
            return worker, connections
        # On a busy machine, the first may look slow before the others arrive.
        for connection in connections:
            connection.close()
        worker.stop()
        eventually(lambda: rig.count("core", "workers") == rig.count("core", "queued") == 0)

    stuck, connections = eventually(send_until_one_goes_ahead)
    slow, *behind = stuck.requests
    eventually(lambda: all(("cancel", {"id": request["id"]}) in stuck.heard for request in behind))
    rig.worker(lambda request: json_reply("other"))
    eventually(lambda: rig.count("core", "queued") == 0)
    for request in (slow, *behind):
        stuck.reply(request, json_reply("stuck"))
    bodies = sorted(each.getresponse().read() for each in connections)
    assert bodies == [b'"other"', b'"other"', b'"stuck"']


def test_a_write_is_never_sent_ahead(rig):
    rig.broker()
    worker = rig.worker(hold, backlog=3)
    connections = send_together(rig, "POST", 3)
    eventually(lambda: rig.count("core", "queued") == 2)
    assert [request["method"] for request in eventually(lambda: worker.requests)] == ["POST"]
    for connection in connections:
        connection.close()
