"""Workers and PostgreSQL die during concurrent writes."""
import http.client
import threading
from concurrent.futures import ThreadPoolExecutor

from harness import eventually, uid
from writing import assert_whole, described, operation, texts, upload

WRITERS = 4


class Refused(Exception):
    pass


class Writer:
    """Makes items with a subject and a file until it is stopped, and notes each step that is acknowledged."""

    def __init__(self, client, name):
        self.client, self.name = client, name
        self.items, self.subjects, self.files = [], [], []

    @staticmethod
    def acknowledged(response):
        assert response.status in (200, 201, 502, 503, 504), response
        if response.status >= 500:
            raise Refused
        return response.json

    def write_one(self, title):
        client = self.client
        made = self.acknowledged(
            client.post("core/items", {"owningCollection": uid("novels")}, json=described(dc_title=title))
        )
        item = f"core/items/{made['id']}"
        self.items.append((item, title))
        self.acknowledged(
            client.patch(
                item,
                json=[operation("add", "/metadata/dc.subject/-", subject) for subject in ("first", "second")],
            )
        )
        self.subjects.append(item)
        bundle = self.acknowledged(client.post(f"{item}/bundles", json={"name": "ORIGINAL"}))
        content = title.encode() * 5000
        file = self.acknowledged(
            upload(client, f"core/bundles/{bundle['uuid']}/bitstreams", "a.txt", content)
        )
        self.files.append((f"core/bitstreams/{file['id']}/content", content))

    def run(self, stop):
        attempt = 0
        while not stop.is_set():
            attempt += 1
            try:
                self.write_one(f"Crash {self.name} {attempt}")
            except (Refused, ConnectionError, http.client.HTTPException):
                stop.wait(0.05)


def test_each_acknowledged_write_is_there_and_nothing_is_half_made(lone_site):
    server = lone_site.serve({"carrel.pool.core.size": 3})
    writers = [Writer(server.client("admin"), name) for name in range(WRITERS)]
    stop = threading.Event()

    def let_them_write():
        goal = sum(len(writer.files) for writer in writers) + 2 * WRITERS
        eventually(
            lambda: any(run.done() for run in runs) or sum(len(each.files) for each in writers) >= goal,
            timeout=90,
        )

    with ThreadPoolExecutor(WRITERS) as pool:
        runs = [pool.submit(writer.run, stop) for writer in writers]
        try:
            for _ in range(2):
                let_them_write()
                server.kill_family("worker", "core")
                let_them_write()
                lone_site.postgres.stop("immediate")
                lone_site.postgres.start()
            let_them_write()
        finally:
            stop.set()
    for run in runs:
        run.result()

    assert_whole(lone_site)
    titles = lone_site.sql("select text_value from metadatavalue where starts_with(text_value, 'Crash ')")
    assert len(titles) == len(set(titles)), "a write was made twice"
    for writer in writers:
        for item, title in writer.items:
            found = server.json(item)
            assert found["name"] == title
            assert texts(found, "dc.subject") in (
                [["first", "second"]] + [[]] * (item not in writer.subjects)
            )
        for path, content in writer.files:
            assert server.get(path).body == content
