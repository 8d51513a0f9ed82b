"""An installed tree is whole, and works wherever it is moved."""
import gzip
import re
import subprocess

import pytest

from harness import CARREL, run


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    subprocess.run(["cmake", "--install", CARREL.parent, "--prefix", folder / "first"], check=True)
    return (folder / "first").rename(folder / "moved")


def commands():
    return re.findall(r"^  (\w+)", run("--help").stdout, re.M)


def test_the_program_and_its_headers_are_there(prefix):
    assert subprocess.check_output([prefix / "bin/carrel", "--version"], text=True) == run("--version").stdout
    assert (prefix / "include/carrel/worker.h").exists()


def test_the_manual_has_every_command_and_option(prefix):
    with gzip.open(prefix / "share/man/man1/carrel.1.gz", "rt") as file:
        manual = file.read().replace("\\-", "-")
    sections = dict(re.findall(r"^\.SS (\w+)\n(.*?)(?=^\.S[SH] )", manual, re.M | re.S))
    assert list(sections) == commands()
    for command, section in sections.items():
        options = re.findall(r"^  (--\S+)", run(command, "--help").stdout, re.M)
        assert re.findall(r"^\.TP\n\\fB(--\S+)", section, re.M) == options


def test_each_systemd_unit_runs_a_command_that_exists(prefix):
    started = {re.search(r"^ExecStart=.*\bcarrel (\w+)", unit.read_text(), re.M)[1]
               for unit in (prefix / "lib/systemd/system").iterdir()}
    assert "serve" in started and started <= set(commands())
