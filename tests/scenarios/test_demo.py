"""`carrel demo` serves its site with no set-up, and leaves nothing behind."""
import hashlib
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import CARREL, Server, eventually, free_port, run, uid
from harness.site import SMALL_AND_PATIENT


@pytest.fixture
def folder():
    """One that any user may write in."""
    path = Path(tempfile.mkdtemp())
    path.chmod(0o777)
    yield path
    shutil.rmtree(path)


def demo(*arguments, program=CARREL, **options):
    return Server([program, "demo", *arguments], {**SMALL_AND_PATIENT, "dspace.server.url": None}, **options)


def test_what_it_prints_works_for_a_plain_user_and_ctrl_c_removes_everything(folder):
    program = shutil.copy(CARREL, folder)  # away from the checkout
    user = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
    server = demo(program=program, env={"TMPDIR": str(folder), "HOME": str(folder)}, cwd="/", **user)
    password = server.wait_for_log(r"with the password (\S+)\.")[1]
    postgres = int(next(folder.glob("*/postgres/postmaster.pid")).read_text().split()[0])
    urls = re.findall(r"curl '(.*)'", server.log)
    assert len(urls) >= 4
    for url in urls:
        assert url.startswith(server.url)
        eventually(lambda: server.get(url).status != 503)
        assert server.get(url).status == 200, url
    server.client().login("reader@example.org", password)
    # The stock UI has labels for these alone.
    assert [each["id"] for each in server.json("discover/browses")["_embedded"]["browses"]] == [
        "dateissued", "author", "title", "subject"]

    os.killpg(server.pid, signal.SIGINT)
    assert server.popen.wait(60) == 0
    assert os.listdir(folder) == ["carrel"]
    assert not Path(f"/proc/{postgres}").exists()


def test_ctrl_c_while_it_starts_removes_everything(folder):
    server = demo(env={"TMPDIR": str(folder)})
    eventually(lambda: list(folder.glob("*/postgres")))
    # Again and again, so that one meets a child that has not left the group yet.
    eventually(lambda: not server.running or os.killpg(server.pid, signal.SIGINT), timeout=90, interval=1e-4)
    assert server.popen.wait(60) == 0
    assert os.listdir(folder) == []


def test_sighup_reloads_it_and_closing_its_terminal_removes_everything(folder):
    window, terminal = os.openpty()
    server = demo(env={"TMPDIR": str(folder)}, stdin=terminal)
    os.close(terminal)
    server.wait_for_log("Ctrl-C")
    server.signal(signal.SIGHUP)
    server.wait_for_log("all processes run with the new configuration")
    os.close(window)
    assert server.popen.wait(60) == 0
    assert os.listdir(folder) == []


def test_a_kept_demo_is_served_again_on_another_port(folder):
    ids = []
    for _ in range(2):
        server = demo("--dir", folder / "kept").wait_until_ready()
        server.wait_for_log("Ctrl-C")
        site = server.json("core/sites")["_embedded"]["sites"][0]
        assert site["_links"]["self"]["href"].startswith(server.url)
        ids.append(site["uuid"])
        assert server.stop() == 0
    assert ids[0] == ids[1]


def test_a_taken_port_is_named(folder):
    port = free_port()
    with socket.create_server(("127.0.0.1", port)):
        result = run("demo", "--listen", f"127.0.0.1:{port}", env={"TMPDIR": str(folder)}, check=False)
    assert result.returncode == 1 and str(port) in result.stderr and "--listen" in result.stderr
    assert os.listdir(folder) == []


def test_every_file_is_stored_with_its_size_and_checksum(shared_site):
    files = shared_site.sql("select uuid, size_bytes, checksum from bitstream")
    assert len(files) > 50
    for id, size, checksum in files:
        content = shared_site.file(id).read_bytes()
        assert (len(content), hashlib.md5(content).hexdigest()) == (size, checksum)


def test_an_item_with_a_primary_file_has_a_thumbnail(server):
    thumbnail = server.json(f"core/items/{uid('origin')}/thumbnail")
    image = server.get(thumbnail["_links"]["content"]["href"])
    assert image.headers["Content-Type"].startswith("image/jpeg")
    kind = subprocess.check_output(["file", "--brief", "-"], input=image.body)
    assert b"JPEG" in kind and b"144x192" in kind


@pytest.mark.parametrize("path, key, readers", [
    ("core/items/{}", "walden", {None, "reader", "staff", "submitter"}),
    ("core/items/{}", "prince", {"staff"}),
    ("core/collections/{}", "staff-shelf", {"staff"}),
    ("core/items/{}", "persuasion", {"submitter"}),
    ("core/bitstreams/{}/content", "time-machine/time-machine.pdf", set()),
])
def test_its_restricted_content_has_these_readers(server, path, key, readers):
    users = (None, "reader", "staff", "submitter", "admin")
    assert {user for user in users
            if server.client(user).get(path.format(uid(key))).status == 200} == readers | {"admin"}


def test_related_people_show_as_authors(server):
    authors = server.json(f"core/items/{uid('tendency')}")["metadata"]["dc.contributor.author"]
    assert [author["value"] for author in authors] == ["Darwin, Charles", "Wallace, Alfred Russel"]
