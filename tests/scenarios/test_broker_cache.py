"""What the cache keeps, whom it serves, and when it forgets, with stand-ins for workers and the listener."""
import gzip
import time

import pytest

from harness import eventually
from stand_ins import JSON, UI, in_background, json_reply, needs_punctual_listener, rig_fixture  # noqa: F401

FOREVER = 2 ** 40


def numbered(request, **fields):
    """No two replies are alike, so an equal answer is a cached one."""
    return json_reply(request["id"], **{"public_until": FOREVER, **fields})


def cached(rig, answer=numbered, settings=None):
    return rig.broker(settings), rig.worker(answer), rig.listener()


@needs_punctual_listener
def test_a_hit_is_the_same_answer_with_its_own_headers(rig):
    broker, worker, _ = cached(rig, lambda request: json_reply([request["id"]] * 500, public_until=FOREVER))
    first = broker.get("a", headers={"Origin": UI})
    hit = broker.get("a")
    assert (hit.body, hit.headers["ETag"]) == (first.body, first.headers["ETag"])
    assert hit.headers["Server-Timing"] == "cache;desc=hit"
    assert "Access-Control-Allow-Origin" not in hit.headers
    assert hit.headers["X-Request-Id"] != first.headers["X-Request-Id"]
    plain_size = rig.status()["cache_bytes"]
    for _ in range(2):
        packed = broker.get("a", headers={"Accept-Encoding": "gzip"}).body
        assert gzip.decompress(packed) == first.body
        assert rig.status()["cache_bytes"] == plain_size + len(packed)
    assert broker.get("a", headers={"If-None-Match": first.headers["ETag"]}).status == 304
    assert broker.head("a").status == 200 and broker.get("a").body == first.body
    assert (len(worker.requests), rig.count("core", "cache_hits")) == (1, 6)
    others = [broker.get("a?b"), broker.get("a", headers={"Accept": "text/html"}),
              broker.get("a", headers={"Accept-Language": "fi"}), broker.post("a")]
    assert len({first.body, *(other.body for other in others)}) == 5


def test_one_clients_failed_condition_is_not_mixed_up_with_the_entry(rig):
    broker, _, _ = cached(rig, lambda request: json_reply(["x"] * 500, public_until=FOREVER))
    for condition, status in [('"other"', 412), (None, 200)] * 2:
        answer = broker.get("a" * 2000, headers={"Accept-Encoding": "gzip", "If-Match": condition})
        assert answer.status == status
        assert (b"Precondition" in gzip.decompress(answer.body)) == (status == 412)


def test_those_who_waited_for_a_request_that_failed_are_served(rig):
    broker, stuck, _ = cached(rig, lambda request: None)
    first, *others = [rig.connect() for _ in range(6)]
    for connection in first, *others:
        connection.request("GET", "/server/api/a")
        stuck.request()
    rig.worker(numbered)
    first.close()
    assert {connection.getresponse().status for connection in others} == {200}


@needs_punctual_listener
def test_personal_requests_neither_read_nor_fill_it(rig):
    broker, _, _ = cached(rig, settings={"authentication-ip.Campus": "10.1, 2001:db8::/32"})
    for number, (query, headers) in enumerate([
        ("", {"Authorization": "Bearer x"}), ("", {"authorization": ""}), ("", {"X-On-Behalf-Of": "x"}),
        ("", {"Cookie": "a=1; Authorization-cookie=x"}), ("", {"X-Forwarded-For": "10.1.2.3"}),
        ("", {"X-Forwarded-For": "2001:db8::5"}),
        ("?authentication-token=x", {}), ("?authentication%2Dtoken=x", {}),
    ]):
        own = broker.get(f"{number}{query}", headers=headers)
        public = broker.json(f"{number}")
        assert len({own.json, public, broker.json(f"{number}{query}", headers=headers)}) == 3
        assert broker.json(f"{number}", headers={"X-Forwarded-For": "10.2.0.1"}) == public
        assert own.headers["Cache-Control"].startswith("private")


def test_only_public_replies_without_secrets_are_kept(rig):
    replies = {"private": {"public_until": 0}, "expired": {"public_until": 1}, "failed": {"status": 500},
               **{name: {"headers": [JSON, [name, "x=1"]]}
                  for name in ("set-cookie", "DSPACE-XSRF-TOKEN", "Authorization", "Vary")}}
    broker, _, _ = cached(rig, lambda request: numbered(request, **replies[request["query"]]))
    for name in replies:
        assert broker.get(f"a?{name}").json != broker.get(f"a?{name}").json
    assert "cache_entries" not in rig.status()


@needs_punctual_listener
def test_it_is_off_without_a_live_listener(rig):
    broker = rig.broker()
    rig.worker(numbered)
    assert broker.json("a") != broker.json("a")
    listener = rig.listener()
    before = broker.json("a")
    assert broker.json("a") == before
    listener.is_silent = True
    eventually(lambda: broker.json("a") != before)
    assert broker.json("a") != broker.json("a")
    listener.is_silent = False
    eventually(lambda: rig.status().get("watched"))
    assert before != broker.json("a") == broker.json("a")


def test_it_is_off_at_size_0(rig):
    broker, _, _ = cached(rig, settings={"carrel.cache.size": 0})
    assert broker.json("a") != broker.json("a")


@needs_punctual_listener
def test_every_kind_of_change_empties_it(rig):
    broker, worker, listener = cached(
        rig, lambda request: numbered(request, changed=request["method"] != "GET"))
    before = broker.json("a")
    broker.post("b")
    assert broker.json("a") != before
    for change in [lambda: listener.send("changes", changed=True, watching=True),
                   lambda: worker.send("changes", changed=True),
                   lambda: rig.worker(type="new", prefixes=["/new"]),
                   lambda: (listener.stop(), rig.listener())]:
        before = broker.json("a")
        assert broker.json("a") == before
        change()
        eventually(lambda: broker.json("a") != before)


def test_an_answer_ends_at_its_time(rig):
    end = int(time.time()) + 2
    broker, _, _ = cached(rig, lambda request: json_reply(time.time() < end, public_until=end))

    def has_ended():
        asked, is_early = time.time(), broker.json("a")
        if is_early and asked >= end:
            pytest.fail("an answer outlived its time")
        return not is_early
    eventually(has_ended)


@needs_punctual_listener
def test_an_answer_computed_before_a_change_is_not_kept_or_given_to_later_requests(rig):
    broker, worker, listener = cached(
        rig, lambda request: numbered(request) if "probe" in request["path"] else None)
    broker.get("probe")
    early = in_background(broker.json, "a")
    worker.request(1)
    listener.send("changes", changed=True, watching=True)
    eventually(lambda: "cache_entries" not in rig.status())
    late = in_background(broker.json, "a")
    eventually(lambda: rig.count("core", "queued") == 1)
    worker.reply(worker.request(1), json_reply("old", public_until=FOREVER))
    worker.request(2)
    assert early() == "old" and "cache_entries" not in rig.status()
    worker.reply(worker.request(2), json_reply("new", public_until=FOREVER))
    assert late() == "new" == broker.json("a")


@pytest.mark.parametrize("public_until, requests", [(FOREVER, 1), (0, 10)])
@needs_punctual_listener
def test_identical_requests_in_flight_share_only_a_public_answer(rig, public_until, requests):
    broker, worker, _ = cached(rig, lambda request: None)
    connections = [rig.connect() for _ in range(10)]
    for connection in connections:
        connection.request("GET", "/server/api/a")
    broker.get("/health/live")
    assert rig.count("core", "queued") == 0
    worker.answer = lambda request: numbered(request, public_until=public_until)
    worker.reply(worker.request(), worker.answer(worker.request()))
    assert len({connection.getresponse().read() for connection in connections}) == requests
    assert len(worker.requests) == requests


@needs_punctual_listener
def test_it_keeps_to_its_size_and_drops_the_least_recently_used(rig):
    def sized(request):
        return json_reply([request["id"], "x" * int(request["query"])], public_until=FOREVER)
    broker, _, _ = cached(rig, sized, {"carrel.cache.size": "1M"})
    favourite, forgotten = broker.json("favourite?50000"), broker.json("forgotten?50000")
    for number in range(40):
        broker.get(f"{number}?50000")
        assert broker.json("favourite?50000") == favourite
    assert 900_000 < rig.status()["cache_bytes"] <= 1 << 20
    assert broker.json("forgotten?50000") != forgotten
    assert broker.json("huge?500000") != broker.json("huge?500000")
