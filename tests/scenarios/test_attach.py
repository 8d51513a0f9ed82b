"""`carrel attach`, `carrel detach`, and what the triggers do to a site's own writes."""
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import eventually, uid
from searching import found, has_listener, is_indexed

RETITLE = "update metadatavalue set text_value = %s where text_value = %s"
VERSION = "select carrel.content_version()"


def schema_dump(site):
    program = shutil.which("pg_dump") or max(Path("/usr/lib/postgresql").glob("*/bin/pg_dump"))
    with site.postgres.connect(site.database) as connection:
        address = connection.dsn
    dump = subprocess.run([program, "--schema-only", address], check=True, capture_output=True,
                          text=True).stdout
    return [line for line in dump.splitlines() if not line.startswith("\\")]


def test_detach_leaves_the_schema_as_it_was(site):
    site.run("detach")
    before = schema_dump(site)
    assert not [line for line in before if "carrel" in line.lower()]
    assert "create the schema" in site.run("attach", "--dry-run").stdout and schema_dump(site) == before
    assert "The index holds" in site.run("attach").stdout
    attached = schema_dump(site)
    site.run("attach")
    assert schema_dump(site) == attached != before
    site.run("detach")
    assert schema_dump(site) == before
    assert "not attached" in site.run("detach").stdout


def test_search_says_what_it_lacks_and_starts_once_attached(site):
    site.run("detach")
    server = site.serve()
    refusal = server.get("discover/search/objects")
    assert refusal.status == 503 and "carrel attach" in refusal.json["message"]
    assert server.json(f"core/items/{uid('walden')}")["name"] == "Walden"
    assert server.json("discover/search")["filters"]
    site.run("attach")
    assert found(server, "walden") == ["Walden"]
    eventually(lambda: has_listener(site))
    site.run("detach")
    eventually(lambda: server.get("discover/search/objects?query=walden&size=100").status == 503)


def test_attach_gives_way_to_a_live_site_and_can_be_interrupted(site):
    site.run("detach")
    long_write = site.connect()
    long_write.autocommit = False
    long_write.cursor().execute(RETITLE, ("Amber", "Walden"))
    attach = site.start("attach")
    attach.wait_for_log("waiting for a long transaction that uses the table metadatavalue")
    site.sql("set lock_timeout = '20s'; " + RETITLE, "Birch", "Emma")
    attach.kill()
    long_write.commit()
    long_write.close()
    assert "attach" in site.run("check", check=False).stdout
    site.run("attach")
    assert found(site.serve(), "amber OR birch", sort="dc.title,ASC") == ["Amber", "Birch"]


@pytest.fixture
def role(site):
    """Another role, which has no rights in the schema "carrel"."""
    name = f"role_{site.database}"
    site.postgres.sql(f"create role {name} login password 'dspace'")
    site.sql(f"grant select on all tables in schema public to {name}")
    yield name
    site.postgres.sql(f"drop owned by {name}; drop role {name}", database=site.database)


def test_a_read_only_role_reads_and_is_told_about_search(site, role):
    server = site.serve({"db.username": role})
    assert server.json(f"core/items/{uid('walden')}")["name"] == "Walden"
    refusal = server.get("discover/search/objects")
    assert refusal.status == 503 and "role" in refusal.json["message"]
    refusal = site.run("attach", "--set", f"db.username={role}", check=False)
    assert refusal.returncode == 1 and role in refusal.stderr
    site.sql(f"grant select on all tables in schema carrel to {role}")
    assert found(server, "walden") == ["Walden"] and not has_listener(site)
    assert "error" not in server.log


def test_the_version_follows_content_whoever_writes(site, role):
    site.sql(f"grant update on metadatavalue to {role}")
    versions = [site.value(VERSION)]
    site.sql("update eperson set last_active = now(), session_salt = 'x';"
             "update item set withdrawn = true where false;"
             "insert into carrel.usage values (gen_random_uuid(), current_date, 1)")
    site.run("attach")
    assert site.value(VERSION) == versions[0]
    site.postgres.sql(RETITLE, "Amber", "Walden", database=site.database, user=role)
    versions.append(site.value(VERSION))
    for change in ["update eperson set email = 'x' || email", "truncate group2groupcache",
                   "delete from fileextension"]:
        site.sql(change)
        versions.append(site.value(VERSION))
    assert len(set(versions)) == 5
    site.run("attach")
    assert site.value(VERSION) == versions[-1]


def test_a_broken_queue_fails_no_write_and_loses_no_change(site):
    site.sql("alter table carrel.change add constraint broken check (false)")
    before = site.value(VERSION)
    site.sql(RETITLE, "Amber", "Walden")
    assert site.value(VERSION) != before
    site.sql("alter table carrel.change drop constraint broken")
    server = site.serve()
    eventually(lambda: found(server, "amber") == ["Amber"])


def test_the_backlog_is_bounded_without_a_listener(site):
    touch = "update item set last_modified = now() where uuid = '{}';"
    site.sql((touch.format(uid("emma")) + touch.format(uid("walden"))) * 800 + RETITLE, "Amber", "Walden")
    assert site.value("select count(*) from carrel.change") <= 502
    site.sql("select carrel.queue_change(array_agg(gen_random_uuid()), false) from generate_series(0, 1e5)")
    assert site.sql("select objects from carrel.change") == [(None,)]
    server = site.serve()
    eventually(lambda: is_indexed(site))
    assert found(server, "amber") == ["Amber"]


def test_attach_mends_a_disabled_trigger(site):
    site.sql("alter table metadatavalue disable trigger user; " + RETITLE, "Amber", "Walden")
    assert "triggers" in site.run("check", check=False).stdout
    site.run("attach")
    assert found(site.serve(), "amber") == ["Amber"]


def test_a_newer_schema_is_refused(site):
    site.sql("update carrel.state set version = 99")
    for command in "attach", "detach":
        refusal = site.run(command, check=False)
        assert refusal.returncode == 1 and "version 99" in refusal.stderr
    refusal = site.serve().get("discover/search/objects")
    assert refusal.status == 503 and "version 99" in refusal.json["message"] and not has_listener(site)
