"""Measures Carrel on a large generated site, beside pgbench, nginx and perhaps another server.

The cache is off, except for popular-items. Another server gets requests for its own items and words, so the
comparison is only as close as the two sites are alike; --url measures a Carrel on that server's site instead.
"""
import argparse
import contextlib
import json
import signal
import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "scenarios"))

import chart  # noqa: E402
import generate  # noqa: E402
import measure  # noqa: E402
import workloads  # noqa: E402
from harness import CARREL, Client, Server, eventually, uid  # noqa: E402


def positive(text):
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_options():
    parser = argparse.ArgumentParser("make bench BENCH=...", description=__doc__)
    add = parser.add_argument
    add("workloads", nargs="*", metavar="WORKLOAD", help="any of " + ", ".join(workloads.WORKLOADS))
    add("--items", type=positive, default=50000, help="the size of the generated site (%(default)s)")
    add("--seconds", type=positive, default=5, help="for each workload, after a warm-up (%(default)s)")
    add("--connections", type=positive, default=8, help="requests in flight (%(default)s)")
    others = parser.add_mutually_exclusive_group()
    others.add_argument("--peer", metavar="URL", help="another server that you run, as its dspace.server.url")
    others.add_argument("--against", metavar="FILE", type=Path,
                        help="compare with an earlier --json, scaled by the two pgbench rates")
    add("--label", default="other server", help="what the chart calls the peer or the earlier figures")
    add("--url", help="a Carrel that is already running; no site is generated")
    add("--vocabulary", default="srsc", help="one that anyone may read at --peer and --url (%(default)s)")
    add("--many-files", metavar="UUID", help="an item with hundreds of files at --peer and --url")
    add("--json", metavar="FILE", type=Path, help="write the figures here")
    add("--svg", metavar="FILE", type=Path, help="write a chart here")
    options = parser.parse_intermixed_args()
    for name in set(options.workloads) - set(workloads.WORKLOADS):
        parser.error(f"there is no workload {name}")
    if options.against and options.url:
        parser.error("--against needs pgbench on the generated site, so it does not go with --url")
    options.workloads = options.workloads or list(workloads.WORKLOADS)
    return options


def run_workloads(options, client, values, names):
    """Prints and returns the figures of those workloads that the server can answer."""
    figures = {}
    for name in names:
        warm_up, paths = (workloads.paths(name, values, seed) for seed in (1, 2))
        status = client.get(paths[0], timeout=300).status if paths else None
        if status != 200:
            cause = f"{paths[0]} gives {status}" if paths else "nothing to ask for; see --help"
            print(f"{name:16}  not run: {cause}")
            continue
        measure.wrk(client.url, warm_up, 1 + options.seconds // 5, options.connections)
        client.get(paths[0], timeout=300)  # waits behind what the warm-up left
        figures[name] = measure.wrk(client.url, paths, options.seconds, options.connections)
        print_row(name, figures[name])
    return figures


def print_heading(title):
    print(f"\n{title}\n{'':16}{'requests/s':>12}{'p50 ms':>10}{'p99 ms':>10}{'kB':>9}{'errors':>8}")


def print_row(name, row):
    print(f"{name:16}{row['rate']:12.1f}{row['p50_ms']:10.2f}{row['p99_ms']:10.2f}{row['kB']:9.1f}"
          f"{row['errors']:8}", flush=True)


def measure_running(options, url):
    client = Client(url.rstrip("/"))
    try:
        values = workloads.sample(client, options.vocabulary, options.many_files)
    except (AssertionError, OSError, ValueError, KeyError) as error:
        sys.exit(f"{url} does not answer a search as a DSpace server does: {error}")
    print_heading(url)
    return run_workloads(options, client, values, options.workloads)


@contextlib.contextmanager
def serving(site, settings):
    """Yields the server, and the seconds until its first answer and its first search."""
    began, waits = time.monotonic(), []
    server = Server([CARREL, "serve", "--dspace", site.dir], settings)
    try:
        for path in ("core/sites", workloads.SEARCH):
            eventually(lambda: server.wait_until_listening().get(path).status != 503, timeout=600)
            waits.append(round(time.monotonic() - began, 2))
        yield server, waits
    finally:
        server.stop()


def measure_generated(options, cleanup):
    print(f"Generating a site of {options.items:,} items...", flush=True)
    site, attach_seconds = generate.generate(cleanup, options.items)
    figures = {"items": options.items, "attach_s": round(attach_seconds, 1),
               "yardstick": measure.pgbench(site, options.seconds, options.connections)}
    print_heading(f"Carrel, {options.connections} connections")
    with serving(site, {"carrel.cache.size": 0}) as (server, waits):
        values = workloads.sample(server, generate.VOCABULARY, uid("many-files"))
        figures |= run_workloads(options, server, values,
                                 [name for name in options.workloads if name != workloads.CACHED])
        figures |= {"first_answer_s": waits[0], "first_search_s": waits[1],
                    "pss_mb": measure.pss_megabytes(server)}
    if workloads.CACHED in options.workloads:
        paths = workloads.paths(workloads.CACHED, values, 2)
        # Fetching nginx's files fills the cache.
        with serving(site, {}) as (server, _), measure.nginx(server, paths) as yardstick:
            figures[workloads.CACHED], figures["nginx"] = measure.in_turns(
                [(server.url, paths), yardstick], options.seconds, options.connections)
        print_row(workloads.CACHED, figures[workloads.CACHED])
        print_row("  from nginx", figures["nginx"])
    print("\npgbench reads one item's metadata {yardstick:,} times a second.\n"
          "`carrel attach` took {attach_s} s.\n"
          "The first answer came after {first_answer_s} s, and the first search after {first_search_s} s.\n"
          "Carrel's processes used {pss_mb} MB (PSS) with the cache off.".format(**figures))
    return figures


def rates(figures, scale=1):
    return {name: figures[name]["rate"] * scale for name in workloads.WORKLOADS if name in figures}


def main():
    options = parse_options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that PostgreSQL is stopped
    earlier = json.loads(options.against.read_text()) if options.against else None
    peer = measure_running(options, options.peer) if options.peer else None
    if options.url:
        figures = measure_running(options, options.url)
    else:
        with contextlib.ExitStack() as cleanup:
            figures = measure_generated(options, cleanup)
    series = {"Carrel": rates(figures)}
    if peer or earlier:
        other = rates(peer) if peer else rates(earlier, figures["yardstick"] / earlier["yardstick"])
        series[options.label] = other = {name: other[name] for name in series["Carrel"] if other.get(name)}
        print(f"\nCarrel's rate divided by that of {options.label}")
        for name, rate in other.items():
            print(f"{name:16}{figures[name]['rate'] / rate:12.1f}")
    if options.json:
        options.json.write_text(json.dumps({**figures, "peer": peer} if peer else figures, indent=1) + "\n")
    if options.svg:
        site = "" if options.url else f"{options.items:,} items, "
        options.svg.write_text(chart.draw(f"{site}{options.connections} connections", series), "utf-8")
    # On its own site, Carrel must answer every workload.
    return any(figures[name]["errors"] if name in figures else not options.url for name in options.workloads)


sys.exit(main())
