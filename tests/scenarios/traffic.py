"""Load in which every answer is checked, and what the scenarios of faults share."""
import collections
import contextlib
import http.client
import itertools
import json
import os
import re
import subprocess
import threading
import time
import urllib.parse
from pathlib import Path

from harness import ROOT, Client, eventually, uid

# Time limits are multiplied by this, for sanitizers and busy machines. With 1 they are the documented ones.
SLACK = float(os.environ.get("CARREL_TEST_SLACK", 5))
UNCACHED = {"carrel.cache.size": 0}
WALDEN = f"core/items/{uid('walden')}"
PRINCE = f"core/items/{uid('prince')}"
SEARCH = "discover/search/objects?query=walden"
CORE_PATHS = [WALDEN, PRINCE, f"core/items/{uid('origin')}?embed=bundles/bitstreams,owningCollection",
              f"core/items/{uid('tendency')}?embed=relationships", f"core/collections/{uid('novels')}",
              f"core/bitstreams/{uid('walden/walden.pdf')}/content"]
OTHER_PATHS = [SEARCH, "submission/vocabularies/subjects", "authz/features",
               f"/server/signposting/links/{uid('walden')}"]

Question = collections.namedtuple("Question", "target token status body")
# A verdict is "right", "wrong", another status than the expected one, or the name of an exception.
Outcome = collections.namedtuple("Outcome", "began ended verdict")


def delayed(path, milliseconds):
    """The path with the projection of fault_projection.c, which `install_faults` must have installed."""
    return f"{path}{'&' if '?' in path else '?'}projection=fault&fault={milliseconds}"


def install_faults(site_dir):
    (site_dir / "plugins").mkdir(exist_ok=True)
    subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "include", "-o", site_dir / "plugins/fault.so",
                    Path(__file__).with_name("fault_projection.c")], check=True)


def questions(client, paths, users=()):
    """What a healthy server answers to each path, to an anonymous caller and to these clients."""
    base = urllib.parse.urlsplit(client.url).path + "/api/"
    return [Question(urllib.parse.urljoin(base, path), asker.token, answer.status, answer.body)
            for asker in [Client(client.url), *users] for path in paths for answer in [healthy(asker, path)]]


def healthy(client, path):
    answer = client.get(path)
    assert answer.status in (200, 401, 403), f"{path}: {answer}"
    return answer


class Traffic:
    """Threads that ask the questions in turn on kept-alive connections, for the length of a `with` block."""

    def __init__(self, client, asked, threads=3, pause=0.003):
        self.address = urllib.parse.urlsplit(client.url).netloc
        self.asked, self.pause, self.outcomes, self.is_over = asked, pause, [], False
        self.threads = [threading.Thread(target=self._run, args=[number]) for number in range(threads)]

    def __enter__(self):
        for thread in self.threads:
            thread.start()
        return self

    def __exit__(self, *exception):
        self.is_over = True
        for thread in self.threads:
            thread.join()

    def _run(self, first):
        with contextlib.closing(http.client.HTTPConnection(self.address, timeout=60)) as connection:
            for question in itertools.islice(itertools.cycle(self.asked), first, None):
                if self.is_over:
                    return
                began = time.monotonic()
                try:
                    verdict = self.ask(connection, question)
                except (OSError, http.client.HTTPException) as error:
                    verdict = type(error).__name__
                    connection.close()
                self.outcomes.append(Outcome(began, time.monotonic(), verdict))
                time.sleep(self.pause)
                if time.monotonic() - began > 0.5:  # a stopping broker keeps an idle connection for only 1 s
                    connection.close()

    def ask(self, connection, question):
        connection.request("GET", question.target,
                           headers={"Authorization": f"Bearer {question.token}"} if question.token else {})
        answer = connection.getresponse()
        body = answer.read()
        if answer.status == 503 and not answer.headers["Retry-After"]:
            return "wrong"
        if answer.status != question.status:
            return answer.status
        return "right" if answer.status != 200 or body == question.body else "wrong"

    @property
    def verdicts(self):
        return collections.Counter(outcome.verdict for outcome in list(self.outcomes))

    def go_on(self, count=30, verdict="right"):
        """Waits for that many more such answers."""
        start = len(self.outcomes)
        eventually(lambda: sum(each.verdict == verdict for each in self.outcomes[start:]) >= count, 60)

    def assert_all_right(self):
        assert set(self.verdicts) == {"right"}, self.verdicts

    def slowest(self, verdict):
        return max(each.ended - each.began for each in self.outcomes if each.verdict == verdict)


class Posts(Traffic):
    """Creates communities, each under a name of its own. A verdict is the status."""

    def __init__(self, admin, threads=2):
        admin.get("security/csrf")
        super().__init__(admin, range(10 ** 6), threads)
        self.headers = {"Authorization": f"Bearer {admin.token}", "Content-Type": "application/json",
                        "X-XSRF-TOKEN": admin.csrf, "Cookie": f"DSPACE-XSRF-COOKIE={admin.csrf}"}
        self.numbers, self.created = itertools.count(), set()

    def ask(self, connection, question):
        name = f"posted {next(self.numbers)}"
        body = json.dumps({"name": name, "metadata": {"dc.title": [{"value": name}]}})
        connection.request("POST", "/server/api/core/communities", body, self.headers)
        answer = connection.getresponse()
        answer.read()
        if answer.status == 201:
            self.created.add(name)
        return answer.status

    def assert_each_ran_at_most_once(self, site):
        rows = site.sql("select text_value from metadatavalue where text_value ~ '^posted '")
        stored = [name for name, in rows]
        assert len(stored) == len(set(stored))
        assert self.created and self.created <= set(stored)


def within(seconds, check):
    return eventually(check, timeout=seconds * SLACK)


def backends(postgres):
    """The ids of the server's processes that work for Carrel."""
    rows = postgres.sql("select pid from pg_stat_activity where application_name = 'carrel'")
    return [pid for pid, in rows]


def retitle(site, key, title):
    site.sql("""update metadatavalue set text_value = %s where dspace_object_id = %s
                and metadata_field_id = demo.field('dc.title')""", title, uid(key))


def resident_kb(pid):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])


@contextlib.contextmanager
def locked(site, table):
    """Makes every statement on the table wait. Yields a function that counts those that do."""
    with contextlib.closing(site.connect()) as holder:
        holder.cursor().execute(f"lock table {table}")
        yield lambda: site.value("""select count(*) from pg_stat_activity where datname = current_database()
                                    and application_name ~ '^carrel' and wait_event_type = 'Lock'""")
