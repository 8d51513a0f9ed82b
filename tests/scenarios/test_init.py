"""`carrel init` makes a site that can be served, and damages nothing."""
import contextlib
import os
import re
import shutil
import signal
import socket
import tempfile
import uuid
from pathlib import Path

import pytest

from harness import CARREL, Server, eventually, free_port, run
from harness.site import SMALL_AND_PATIENT


def serve(dir, settings=None, **options):
    return Server([CARREL, "serve", "--dspace", dir], {**SMALL_AND_PATIENT, **(settings or {})}, **options)


def postgres_pid(dir):
    with contextlib.suppress(FileNotFoundError, IndexError):
        return int((dir / "postgres/postmaster.pid").read_text().split()[0])


@pytest.fixture(scope="module")
def made():
    """A site on a private PostgreSQL, below a folder that only its maker can enter, and init's output."""
    folder = Path(tempfile.mkdtemp())
    dir = folder / "my site, née 'x'"
    yield dir, run("init", dir, "--email", "Ada@example.org", "--set", r"dspace.name=A\B é").stdout
    shutil.rmtree(folder)


@pytest.fixture
def empty_database(postgres):
    """Its name, and the options that lead to it."""
    name = f"empty_{uuid.uuid4().hex}"
    postgres.sql(f"create database {name} owner dspace")
    yield name, ["--set", f"db.url={postgres.url(name)}", "--set", "db.password=dspace"]
    postgres.sql(f"drop database {name} with (force)")


def test_a_new_site_is_empty_and_its_administrator_can_log_in(made):
    dir, output = made
    assert not postgres_pid(dir)
    assert (dir / "config/local.cfg").stat().st_mode & 0o077 == 0
    server = serve(dir, {"dspace.server.url": None}).wait_until_ready()
    assert server.json("core/communities")["page"]["totalElements"] == 0
    assert server.json()["dspaceName"] == r"A\B é"
    assert server.json()["dspaceServer"] == server.url
    admin = server.client().login("ada@example.org", re.search(r"Password: (\S+)", output)[1])
    groups = admin.json("eperson/groups")["_embedded"]["groups"]
    assert sorted(group["name"] for group in groups) == ["Administrator", "Anonymous"]
    assert server.stop() == 0
    assert not postgres_pid(dir)


def test_the_private_postgres_stops_with_its_last_user_even_a_killed_one(made):
    dir, _ = made
    first, second = serve(dir), serve(dir)
    first.wait_until_ready()
    second.wait_until_ready()
    assert first.stop() == 0
    assert second.get("core/collections").status == 200
    second.kill()
    eventually(lambda: not postgres_pid(dir))


def test_the_private_postgres_is_restarted_after_a_crash(made):
    dir, _ = made
    server = serve(dir, {"carrel.cache.size": 0}).wait_until_ready()
    crashed = postgres_pid(dir)
    os.kill(crashed, signal.SIGKILL)
    eventually(lambda: postgres_pid(dir) not in (crashed, None) and server.get("core/sites").status == 200)
    assert server.stop() == 0
    assert not postgres_pid(dir)


def test_a_copy_of_a_running_site_does_not_use_the_original_database(made, tmp_path):
    dir, _ = made
    server = serve(dir).wait_until_ready()
    (tmp_path / "postgres").mkdir()
    shutil.copytree(dir / "config", tmp_path / "config")
    for name in ("PG_VERSION", "postmaster.pid", "server.log"):
        shutil.copy(dir / "postgres" / name, tmp_path / "postgres")
    result = run("serve", "--dspace", tmp_path, "--listen", f"127.0.0.1:{free_port()}", check=False)
    assert (result.returncode, "is taken" in result.stderr) == (1, True)
    assert server.get("core/collections").status == 200


def test_a_taken_database_port_is_named(made):
    dir, _ = made
    port = int(re.search(r"127\.0\.0\.1:(\d+)/dspace", (dir / "config/local.cfg").read_text())[1])
    with socket.create_server(("127.0.0.1", port)):
        result = run("serve", "--dspace", dir, check=False)
    assert result.returncode == 1
    assert f"port {port}" in result.stderr and "db.url" in result.stderr


def test_an_existing_site_is_left_alone(made):
    dir, _ = made
    before = (dir / "config/local.cfg").read_bytes()
    result = run("init", dir, check=False)
    assert (result.returncode, "in use" in result.stderr) == (1, True)
    assert (dir / "config/local.cfg").read_bytes() == before
    assert (dir / "postgres/PG_VERSION").exists()


def test_a_database_that_holds_a_site_is_left_alone(site, tmp_path):
    items = site.value("select count(*) from item")
    result = run("init", tmp_path / "new", "--set", f"db.url={site.postgres.url(site.database)}",
                 "--set", "db.password=dspace", check=False)
    assert (result.returncode, "already holds a site" in result.stderr) == (1, True)
    assert site.value("select count(*) from item") == items
    assert not (tmp_path / "new").exists()


def test_a_failure_leaves_what_the_folder_held(empty_database, tmp_path):
    (tmp_path / "records.csv").write_text("mine")
    (tmp_path / "assetstore").mkdir()
    result = run("init", tmp_path, *empty_database[1][:2], "--set", "db.password=wrong", check=False)
    assert (result.returncode, "password authentication failed" in result.stderr) == (1, True)
    assert sorted(os.listdir(tmp_path)) == ["assetstore", "records.csv"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_password_file_is_read_as_an_editor_saved_it(postgres, empty_database, tmp_path, encoding):
    name, options = empty_database
    (tmp_path / "password").write_text("fjörð 'and' fell\r\n", encoding)
    result = run("init", tmp_path / "site", "--password-file", tmp_path / "password", *options,
                 "--set", "handle.prefix=10673")
    assert "fell" not in result.stdout + result.stderr
    assert not (tmp_path / "site/postgres").exists()
    assert postgres.sql("select handle from handle", database=name) == [("10673/0",)]
    serve(tmp_path / "site").wait_until_ready().login("admin@example.org", "fjörð 'and' fell")


@pytest.mark.parametrize("options, cause", [
    (["--email", "nobody"], "not an email address"),
    (["--password-file", "short"], "shorter than 8"),
    (["--password-file", "-"], "white space"),
    (["--password-file", "absent.txt"], "absent.txt"),
    (["--set", "db.url=jdbc:oracle:thin"], "PostgreSQL"),
    (["--set", "db.password=alone"], "need db.url"),
    (["--set", "carrel.queue.size=many"], "carrel.queue.size"),
])
def test_bad_input_is_named_and_makes_nothing(tmp_path, options, cause):
    (tmp_path / "short").write_text("seven 7\n")
    result = run("init", "site", *options, input="long enough \n", cwd=tmp_path, check=False)
    assert result.returncode != 0 and cause in result.stderr
    assert os.listdir(tmp_path) == ["short"]
