"""The harness gives tests what docs/testing.md promises, and catches what it says it does."""
import pytest

from harness import Process, eventually, uid
from harness.process import process_scope


def test_keys_name_the_demo_objects(server, shared_site):
    item = server.json(f"core/items/{uid('walden')}")
    assert (item["name"], item["handle"]) == ("Walden", shared_site.handle("walden"))


def test_objects_made_by_sql_are_served_by_single_processes(site):
    site.make("add_item", "notes", "Field notes", "biology")
    file = site.make("add_file", "notes", "day-one.txt", b"Finches")
    broker = site.broker()
    site.worker("core", broker)
    assert file == uid("notes/day-one.txt")
    eventually(lambda: broker.get(f"core/bitstreams/{file}/content").body == b"Finches")


def test_a_sanitizer_report_fails_the_test():
    with pytest.raises(AssertionError, match="heap-use-after-free"), process_scope():
        Process(["echo", "==1==ERROR: AddressSanitizer: heap-use-after-free"]).popen.wait()
