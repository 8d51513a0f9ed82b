#!/usr/bin/python3
"""Measures a request's CPU time in broker, worker and database, and works out what many hosts would carry.

Broker and workers talk over TCP with CURVE, as on several hosts.
"""
import argparse
import contextlib
import os
import re
import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "scenarios"))

import generate  # noqa: E402
import measure  # noqa: E402
import workloads  # noqa: E402
from harness import ROOT, Postgres, eventually, free_port, run, uid  # noqa: E402
from harness.process import process_scope  # noqa: E402
from traffic import backends  # noqa: E402

NAMES = ["item", "item-embeds", "permission", "search", "browse-authors", workloads.CACHED]
WORKERS = ["core"] * 4 + ["auth", "auth", "discover", "discover"]
HOST_US = 16 * 1e6  # the CPU time that a host of 16 cores has each second
KILOBYTES_OF_A_LINK = 1_250_000  # a second, at 10 Gbit/s
IDLE_WORKERS = 20
PAGE = ROOT / "docs/deployment.md"


def cpu_us(pids):
    return sum(int(path.read_text().split()[0]) for pid in pids
               for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1000


@contextlib.contextmanager
def running(site, types, settings=None, with_listener=False):
    """Yields a broker and the ids of its workers."""
    with contextlib.redirect_stdout(None), process_scope():
        broker = site.broker({"carrel.keys": site.folder / "keys/broker"}, f"tcp://127.0.0.1:{free_port()}")
        settings = {"carrel.keys": site.folder / "keys/worker", **(settings or {})}
        workers = [site.worker(type, broker, settings=settings).pid for type in types]
        if with_listener:  # which turns the cache on
            site.start("listener", "--connect", broker.endpoint, settings=settings).wait_for_log("watching")
        for path in ["core/sites"] + [workloads.SEARCH] * ("discover" in types):
            eventually(lambda: broker.get(path).status == 200, timeout=600)
        yield broker, workers


def cost(name, values, seconds, broker, workers, *databases):
    """Microseconds for each request in the broker, the workers and each database, and the answer's kB."""
    measure.wrk(broker.url, workloads.paths(name, {**values, "url": [broker.url]}, 1), 2, 8)
    paths = workloads.paths(name, {**values, "url": [broker.url]}, 2)
    groups = [[broker.pid], workers, *map(backends, databases)]
    before = [cpu_us(group) for group in groups]
    result = measure.wrk(broker.url, paths, seconds, 8)
    assert not result["errors"], f"{name}: {result}"
    requests = result["rate"] * seconds
    return [(cpu_us(group) - then) / requests for group, then in zip(groups, before)], result["kB"]


def heartbeat_us(site, seconds):
    """What one idle worker costs a broker each second."""
    with running(site, ["core"] * IDLE_WORKERS) as (broker, _):
        time.sleep(2)
        before = cpu_us([broker.pid])
        time.sleep(seconds)
        return (cpu_us([broker.pid]) - before) / seconds / IDLE_WORKERS


def rounded(rate):
    return f"{float(f'{rate:.2g}'):,.0f}"


def carried(hosts, costs, kilobytes, primary_us):
    """One host is the primary, and the others share the work of brokers, workers and replicas."""
    bounds = {"cores": (hosts - 1) * HOST_US / sum(costs),
              "network": (hosts - 1) * KILOBYTES_OF_A_LINK / kilobytes,
              "primary": HOST_US / primary_us if primary_us else float("inf")}
    limit = min(bounds, key=bounds.get)
    return f"{rounded(bounds[limit])} ({limit})"


def row(name, costs, kilobytes, fence_us):
    is_cached = name == workloads.CACHED
    cells = [f"`{name}`", *(f"{each:,.0f}" for each in costs), f"{kilobytes:.1f}",
             "" if is_cached else rounded(HOST_US / costs[2]),
             *(carried(hosts, costs, kilobytes, 0 if is_cached else fence_us) for hosts in (10, 100))]
    return f"| {' | '.join(cells)} |"


def table(site, cleanup, options):
    run("keys", site.folder / "keys")
    figures = {}
    with running(site, WORKERS) as (broker, workers):
        values = workloads.sample(broker, generate.VOCABULARY, uid("many-files"))
        for name in NAMES[:-1]:
            figures[name] = cost(name, values, options.seconds, broker, workers, site.postgres)
    with running(site, WORKERS[:4], with_listener=True) as (broker, workers):
        figures[NAMES[-1]] = cost(NAMES[-1], values, options.seconds, broker, workers, site.postgres)
    replica = Postgres(replica_of=site.postgres, shared_buffers="1GB", shared_preload_libraries="")
    cleanup.callback(replica.remove)
    with running(site, WORKERS[:4], {"carrel.db.replicas": replica.url(site.database)}) as (broker, workers):
        (_, worker_us, fence_us, _), _ = cost("item", values, options.seconds, broker, workers,
                                              site.postgres, replica)
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text() + "model name: ?")[1]
    return "\n".join([
        "| Workload | Broker µs | Worker µs | Database µs | kB | No replicas | 10 hosts | 100 hosts |",
        "|---|--:|--:|--:|--:|--:|--:|--:|", *(row(name, *figures[name], fence_us) for name in NAMES), "",
        f"With a replica, an `item` costs the primary {fence_us:.0f} µs and the worker {worker_us:.0f} µs. "
        f"An idle worker costs each broker\n{heartbeat_us(site, options.seconds):.0f} µs a second. "
        f"Measured on {options.items:,} items and {os.cpu_count()} cores ({processor}),\n"
        f"with a load average of {os.getloadavg()[0]:.0f}."])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=50000, help="of the generated site (%(default)s)")
    parser.add_argument("--seconds", type=int, default=5, help="for each workload (%(default)s)")
    parser.add_argument("--write", action="store_true", help="put the table into docs/deployment.md")
    options = parser.parse_args()
    with contextlib.ExitStack() as cleanup:
        text = table(generate.generate(cleanup, options.items)[0], cleanup, options)
    print(text)
    if options.write:
        place = re.compile(r"(?<=<!-- costs -->\n).*(?=<!-- end -->)", re.S)
        PAGE.write_text(place.sub(lambda _: text + "\n", PAGE.read_text("utf-8")), "utf-8")


main()
