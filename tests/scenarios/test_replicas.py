"""Reads on a real streaming replica are never behind the primary, and go there when it lags or fails."""
import contextlib
import os
from pathlib import Path
from signal import SIGCONT, SIGSTOP

import pytest
from harness import Postgres, Site, eventually, uid
from harness.process import process_scope
from searching import with_prompt_listener
from traffic import CORE_PATHS, PRINCE, SEARCH, UNCACHED, WALDEN, Traffic, backends, questions, retitle


@pytest.fixture(scope="module")
def pair():
    """A site on a PostgreSQL of its own, which no other test writes to, and a replica of that."""
    with contextlib.ExitStack() as stack:
        primary = Postgres(autovacuum="off")
        stack.callback(primary.remove)
        site = Site(primary)
        stack.callback(site.remove_files)
        replica = Postgres(replica_of=primary)
        stack.callback(replica.remove)
        with process_scope():
            yield site, replica


def calls(postgres):
    return sum(count for count, in postgres.sql(
        "select calls from pg_stat_statements where query ~ 'from metadatavalue' and query !~ 'pg_stat'"))


def wait_until_read_from(replica, server, path=WALDEN):
    def is_read_there():
        before = calls(replica)
        assert server.get(path, {"fresh": os.urandom(4).hex()}).status == 200
        return calls(replica) > before
    eventually(is_read_there, timeout=60)


def serve(site, replica, settings=None):
    server = site.serve({"carrel.db.replicas": replica.url(site.database), **(settings or {})})
    wait_until_read_from(replica, server)
    return server


@contextlib.contextmanager
def paused(replica):
    replica.sql("select pg_wal_replay_pause()")
    try:
        eventually(lambda: replica.sql("select pg_get_wal_replay_pause_state()") == [("paused",)])
        yield
    finally:
        replica.sql("select pg_wal_replay_resume()")


def test_a_lagging_replica_shows_no_old_permission_token_or_value(pair):
    site, replica = pair
    server = serve(site, replica)
    staff, reader = server.client("staff"), server.client("reader")
    book = f"core/items/{uid('principia')}"
    assert server.get(book).status == 200
    wait_until_read_from(replica, staff, PRINCE)
    with paused(replica):
        site.sql("delete from resourcepolicy where dspace_object = %s", uid("principia"))
        assert reader.get(book).status == 403
        # The cache is emptied, and not filled again from the replica.
        eventually(lambda: server.get(book).status == 401)

        token = staff.token
        assert staff.post("authn/logout").status == 204
        assert server.get(PRINCE, headers={"Authorization": f"Bearer {token}"}).status == 401
        assert server.client("staff").get(PRINCE).status == 200
    wait_until_read_from(replica, server)
    assert server.get(book).status == 401


def test_the_next_read_sees_each_write(pair):
    site, replica = pair
    server = serve(site, replica, UNCACHED)
    path = f"core/communities/{uid('library')}"
    for title in map(str, range(50)):
        retitle(site, "library", title)
        assert [server.json(path)["name"] for _ in range(2)] == [title] * 2

    def retitle_and_search(title):
        retitle(site, "opticks", title)
        assert uid("opticks") in server.get("discover/search/objects", {"query": title}).text

    for title in ("Prisms", "Rainbows"):
        with_prompt_listener(site, retitle_and_search, title)


def test_reads_fall_back_when_the_replica_freezes_or_stops(pair):
    site, replica = pair
    server = serve(site, replica, UNCACHED)
    with Traffic(server, questions(server, CORE_PATHS + [SEARCH], [server.client("staff")])) as traffic:
        wait_until_read_from(replica, server)
        frozen = [int(Path(replica.dir, "postmaster.pid").read_text().split()[0])]
        frozen += backends(replica)
        try:
            for pid in frozen:
                os.kill(pid, SIGSTOP)
            traffic.go_on(60)
        finally:
            for pid in frozen:
                os.kill(pid, SIGCONT)
        wait_until_read_from(replica, server)
        replica.stop("immediate")
        traffic.go_on(60)
        replica.start()
        wait_until_read_from(replica, server)
    traffic.assert_all_right()
    assert "reading from the primary instead of replica 1" in server.log


def test_a_server_that_is_no_replica_of_the_site_is_not_used(pair, site):
    own, replica = pair
    for url, cause in [(site.postgres.url(site.database), "not a copy of"),
                       (replica.url("postgres"), "not a copy of"),
                       (own.postgres.url(own.database), "not a standby"), ("replica:5432", "not a URL")]:
        with process_scope():
            broker = own.broker()
            worker = own.worker("core", broker, settings={"carrel.db.replicas": url})
            eventually(lambda: broker.get(WALDEN).status == 200 and cause in worker.log)
