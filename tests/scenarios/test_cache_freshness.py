"""The cache is never wrong, with the real listener, workers and database."""
import contextlib
import os
import random
import signal
import threading
import time

import msgpack
import pytest
import zmq

from harness import Client, eventually, uid
from searching import with_prompt_listener
from stand_ins import pack
from traffic import WALDEN

ITEMS = ["walden", "origin", "frankenstein"]
PATHS = [*(f"core/items/{uid(key)}?embed=owningCollection,bundles/bitstreams" for key in ITEMS),
         f"core/collections/{uid('philosophy')}", "core/communities/search/top?embed=collections",
         "discover/search/objects?query=marker"]
# A cookie of this name makes a request personal, so it passes the cache by. Empty, it is still anonymous.
UNCACHED = {"Cookie": "Authorization-cookie="}


def is_hit(answer):
    return answer.headers["Server-Timing"] == "cache;desc=hit"


def warm(server, path):
    eventually(lambda: is_hit(server.get(path)))


def view(answer):
    return answer.status, answer.status == 200 and answer.body


def change_something(site, chance, number):
    item = chance.choice(ITEMS)
    target = uid(chance.choice([item, "philosophy", "walden/walden.pdf"]))
    chance.choice([
        lambda: site.make("add_value", item, "dc.subject", f"marker {number}"),
        lambda: site.make("add_value", target, "dc.description", f"note {number}"),
        lambda: site.make("add_item", f"new-{number}", f"A marker, part {number}", "philosophy"),
        lambda: site.sql("update resourcepolicy set start_date = case when start_date is null"
                         " then current_date + 9 end where dspace_object = %s", target),
    ])()


@contextlib.contextmanager
def readers(server, seed):
    """Keeps answers in flight, so that changes meet them."""
    def read(chance):
        while not stop.is_set():
            Client(server.url).get(chance.choice(PATHS))
    stop = threading.Event()
    threads = [threading.Thread(target=read, args=[random.Random(seed + number)]) for number in range(3)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def test_reads_among_changes_equal_the_uncached_answers(site):
    seed = int(os.environ.get("CARREL_TEST_SEED", 1))
    chance = random.Random(seed)
    server = site.serve({"carrel.pool.core.size": 3})
    warm(server, PATHS[0])

    def hit_is_right(path):
        cached, fresh = server.get(path), server.get(path, headers=UNCACHED)
        assert not is_hit(fresh) and view(cached) == view(fresh), path
        assert is_hit(cached) or cached.status != 200, path
        return True

    # Nothing but the next change would mend a wrong entry, so a generous limit still finds one.
    with readers(server, seed):
        for turn in range(15):
            for step in range(chance.randint(1, 3)):
                change_something(site, chance, f"{turn}-{step}")
            for path in PATHS:
                eventually(lambda: hit_is_right(path), timeout=15)


def test_an_embargo_ends_and_another_starts_at_the_sites_midnight(site):
    def arrange(midnight):
        # Only a zone that is a number of hours may have seconds, to which PostgreSQL cuts it.
        west = midnight % 86400
        site.configure({"carrel.timezone": f"{-(west + 0.5) / 3600:.6f}"})
        day = time.strftime("%Y-%m-%d", time.gmtime(midnight - west))
        site.sql("update resourcepolicy set start_date = %s where dspace_object = %s", day, uid("walden"))
        site.sql("update resourcepolicy set end_date = %s::date - 1 where dspace_object = %s",
                 day, uid("origin"))
    opening, closing = (f"core/items/{uid(key)}" for key in ("walden", "origin"))

    for lead in 3, 10, 40:  # a busy machine may need longer to get ready
        midnight = int(time.time()) + lead
        arrange(midnight)
        server = site.serve()
        warm(server, "core/sites")
        before = [server.get(path) for path in (opening, closing, closing)]
        if time.time() < midnight and is_hit(before[2]):
            break
        server.stop()
    else:
        pytest.fail("the server was never ready before midnight")
    assert [answer.status for answer in before] == [401, 200, 200]
    eventually(lambda: time.time() >= midnight, timeout=60, interval=0.005)
    assert (server.get(closing).status, server.get(opening).status) == (401, 200)


def test_a_frozen_listener_turns_the_cache_off(site):
    server = site.serve()
    path = f"core/items/{uid('walden')}"
    warm(server, path)
    [listener] = server.family("listener")
    os.kill(listener, signal.SIGSTOP)
    try:
        site.sql("delete from resourcepolicy where dspace_object = %s", uid("walden"))
        eventually(lambda: server.get(path).status == 401)
    finally:
        os.kill(listener, signal.SIGCONT)
    warm(server, PATHS[1])
    assert server.get(path).status == 401


def test_what_a_login_or_an_address_may_see_reaches_nobody_else(site):
    server = site.serve({"authentication-ip.Staff": "192.0.2.0/24",
                         "plugin.sequence.org.dspace.authenticate.AuthenticationMethod": [
                             "org.dspace.authenticate.IPAuthentication",
                             "org.dspace.authenticate.PasswordAuthentication"]})
    staff, campus = server.client("staff"), {"X-Forwarded-For": "192.0.2.1"}

    def totals():
        answers = [staff.get("core/collections"), server.get("core/collections", headers=campus),
                   server.get("core/collections")]
        assert not is_hit(answers[0]) and not is_hit(answers[1])
        return [answer.json["page"]["totalElements"] for answer in answers]
    first = totals()
    warm(server, "core/collections")
    assert totals() == first and first[0] == first[1] > first[2]
    assert len({Client(server.url).get("security/csrf").headers["DSPACE-XSRF-TOKEN"] for _ in range(3)}) == 3


@contextlib.contextmanager
def slow_broker(endpoint, delay):
    """Sends heartbeats on time, but confirms changes late. Gives the list of those that it has confirmed."""
    def run():
        due = []
        with zmq.Context.instance().socket(zmq.ROUTER) as router:
            router.linger = 0
            router.bind(endpoint)
            while not stop.is_set():
                if router.poll(10):
                    peer, message = router.recv_multipart()
                    _, kind, fields = msgpack.unpackb(message)
                    router.send_multipart([peer, pack("heartbeat")])
                    if kind == "changes":
                        due.append((time.monotonic() + delay, fields["id"]))
                if due and time.monotonic() > due[0][0]:
                    confirmed.append(due.pop(0)[1])
                    router.send_multipart([peer, pack("changes", id=confirmed[-1])])
    stop, confirmed = threading.Event(), []
    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield confirmed
    finally:
        stop.set()
        thread.join()


def rename(admin, title):
    change = {"op": "replace", "path": "/metadata/dc.title/0/value", "value": title}
    assert admin.patch(WALDEN, json=[change]).status == 200


def two_brokers(site):
    first, second = site.broker(), site.broker(bind=f"{site.endpoint}-2")
    for kind in ("core", "auth", "discover"):
        site.worker(kind, first, second)
    site.start("listener", "--connect", first.endpoint, "--connect", second.endpoint)
    return eventually(lambda: first.client("admin")), second


def test_a_write_shows_in_the_next_read_on_another_broker(site):
    admin, second = two_brokers(site)

    def write_and_read(title):
        search = f"discover/search/objects?query={title}"
        warm(second, WALDEN)
        warm(second, search)
        rename(admin, title)
        assert second.json(WALDEN)["name"] == title
        assert uid("walden") in second.get(search).text

    for title in ("Spleenwort", "Moonwort", "Liverwort"):
        with_prompt_listener(site, write_and_read, title)


def test_a_write_is_not_answered_before_a_slow_broker_has_confirmed_it(site):
    broker = site.broker()
    with slow_broker(f"{site.endpoint}-2", delay=0.3) as confirmed:
        site.start("worker", "core", "--connect", broker.endpoint, "--connect", f"{site.endpoint}-2")
        site.worker("auth", broker)
        admin = eventually(lambda: broker.client("admin"))
        eventually(lambda: broker.get(WALDEN).status == 200)
        began = time.monotonic()
        rename(admin, "Spleenwort")
        # On a busy machine the stand-in may itself have been silent for longer than a worker waits.
        assert confirmed or time.monotonic() - began > 1


def test_a_frozen_broker_neither_holds_up_writes_nor_wakes_with_old_answers(site):
    admin, second = two_brokers(site)
    warm(second, WALDEN)
    os.kill(second.pid, signal.SIGSTOP)
    try:
        rename(admin, "Spleenwort")
    finally:
        os.kill(second.pid, signal.SIGCONT)
    assert second.json(WALDEN)["name"] == "Spleenwort"
