"""Thumbnails, main files and mapped items are right at once, whether their tables are used or passed by."""
import os
import random

import pytest

from harness import eventually, uid
from searching import is_indexed
from traffic import UNCACHED, Traffic, questions

ORIGIN = f"core/items/{uid('origin')}?embed=thumbnail,accessStatus"
STARTS = [None, 2000, 3000, 4000, 9000, 10000]


def serve_core(site, settings=None):
    """No listener runs, so changes wait until the test runs `attach`."""
    broker = site.broker({"carrel.pool.grace": "20s"})
    site.worker("core", broker, settings=settings)
    eventually(lambda: broker.get("core/sites").status == 200)
    return broker


def shown(server, key):
    embedded = server.json(f"core/items/{uid(key)}?embed=thumbnail,accessStatus")["_embedded"]
    return (embedded["thumbnail"] or {}).get("uuid"), embedded["accessStatus"]["status"]


def test_the_table_is_used_only_while_no_change_waits(site):
    server = serve_core(site)
    assert is_indexed(site)
    right = shown(server, "origin")
    assert right[0] and right[1] == "open.access"
    site.sql("delete from carrel.shortcut")
    assert shown(server, "origin") == (None, "metadata.only")
    site.make("add_value", "walden", "dc.subject", "Ponds")
    assert shown(server, "origin") == right
    site.run("attach", "--rebuild")
    assert is_indexed(site) and shown(server, "origin") == right
    site.sql("delete from carrel.shortcut; select setval('carrel.missed', 2)")
    assert shown(server, "origin") == right


def test_the_table_shows_no_file_that_may_not_be_read(site):
    server = serve_core(site)
    site.sql("update carrel.shortcut set thumbnail = %s",
             site.value("select bitstream_id from bundle2bitstream join item2bundle using (bundle_id) "
                        "where item_id = demo.id('prince') limit 1"))
    assert shown(server, "origin")[0] is None


def test_the_table_follows_every_kind_of_change(site):
    site.make("add_item", "album", "Album", "poetry")
    for name, readers in ("a.pdf", "Anonymous"), ("b.pdf", "Staff"):
        site.make("add_file", "album", name, b"x", readers=readers)
        site.make("add_file", "album", f"{name}.jpg", b"x", "THUMBNAIL")
    site.run("attach")
    server = serve_core(site)
    a, b = uid("album/a.pdf.jpg"), uid("album/b.pdf.jpg")
    rename = "update metadatavalue set text_value = '{}' where dspace_object_id = demo.id('album/{}')".format
    pdf = "update bitstreamformatregistry set mimetype = '{}' where short_description = 'Adobe PDF'".format
    title = ("update metadatafieldregistry set element = '{}' where metadata_field_id = " +
             str(site.value("select demo.field('dc.title')"))).format
    for change, expected in [
        (title("heading"), (None, "metadata.only")),
        (title("title"), (a, "open.access")),
        ("update bundle set primary_bitstream_id = demo.id('album/b.pdf') "
         "where uuid = demo.id('album/ORIGINAL')", (b, "restricted")),
        (pdf("text/html"), (None, "restricted")),
        (pdf("application/pdf"), (b, "restricted")),
        (rename("a.pdf", "b.pdf"), (a, "restricted")),
        ("update bundle2bitstream set bundle_id = demo.id('origin/ORIGINAL'), bitstream_order = 7 "
         "where bitstream_id = demo.id('album/b.pdf')", (a, "restricted")),
        (rename("b.pdf", "b.pdf"), (b, "restricted")),  # the primary file, though no longer the item's
        ("update bundle2bitstream set bundle_id = demo.id('album/ORIGINAL') where bitstream_order = 7",
         (b, "restricted")),
        ("update bundle set primary_bitstream_id = null", (a, "open.access")),
        ("update bundle2bitstream set bitstream_order = 9 where bitstream_order = 0", (b, "restricted")),
        ("delete from bundle2bitstream where bitstream_id = demo.id('album/b.pdf.jpg')", (a, "restricted")),
        (rename("PREVIEW", "THUMBNAIL"), (None, "restricted")),
        ("delete from item2bundle where item_id = demo.id('album')", (None, "metadata.only")),
    ]:
        site.sql(change)
        assert shown(server, "album") == expected, change
        site.run("attach")
        assert is_indexed(site) and shown(server, "album") == expected, change
    assert not site.sql("select 1 from carrel.shortcut where item = demo.id('album')")


def test_mapped_items_and_counts_follow_a_model(site):
    chance = random.Random(int(os.environ.get("CARREL_TEST_SEED", 1)))
    parents = {"one": "inner", "two": "inner", "three": "outer"}
    site.make("add_community", "outer", "Outer")
    site.make("add_community", "inner", "Inner", "outer")
    for key, parent in parents.items():
        site.make("add_collection", key, key, parent)
    items = {key: (["one"], True) for key in "abcd"}  # its collections, the owner first; whether it counts
    for key in items:
        site.make("add_item", key, key, "one")
    server = serve_core(site, {"webui.strengths.show": "true"})

    def check():
        for key in parents:
            mapped = server.json(f"core/collections/{uid(key)}/mappedItems")["_embedded"]["mappedItems"]
            assert sorted(item["name"] for item in mapped) == [
                item for item, (shown, _) in items.items() if key in shown[1:]], items
        for path, held in [*((f"collections/{uid(key)}", {key}) for key in parents),
                           (f"communities/{uid('inner')}", {"one", "two"}),
                           (f"communities/{uid('outer')}", set(parents))]:
            assert server.json(f"core/{path}")["archivedItemsCount"] == sum(
                counts for shown, counts in items.values() if held & set(shown)), items

    for _ in range(12):
        key = chance.choice("abcd")
        shown, counts = items[key] = chance.sample(list(parents), chance.randint(1, 3)), chance.random() < 0.7
        site.sql("""update item set owning_collection = demo.id(%s), discoverable = %s where uuid = %s;
                    delete from collection2item where item_id = %s;
                    insert into collection2item (collection_id, item_id) select demo.id(unnest(%s)), %s""",
                 shown[0], counts, uid(key), uid(key), shown, uid(key))
        check()
        site.run("attach")
        check()


def test_a_disabled_trigger_sets_aside_the_table_the_cache_and_the_search(site):
    site.make("add_file", "origin", "notes.pdf", b"x", readers="Staff")
    server = site.serve()
    eventually(lambda: is_indexed(site) and server.get(ORIGIN).headers["Server-Timing"] == "cache;desc=hit")
    site.sql("""alter table bundle disable trigger user;
                update bundle set primary_bitstream_id = demo.id('origin/notes.pdf')
                where uuid = demo.id('origin/ORIGINAL')""")
    site.sql("alter table bundle enable trigger user")
    eventually(lambda: shown(server, "origin") == (None, "restricted"))
    refusal = server.get("discover/search/objects")
    assert refusal.status == 503 and "carrel attach" in refusal.json["message"]
    site.run("attach")
    assert server.get("discover/search/objects").status == 200
    assert shown(server, "origin") == (None, "restricted")


def test_a_harmless_edit_of_a_registry_does_not_queue_everything(site):
    site.sql("update bitstreamformatregistry set description = 'A format'")
    site.sql("update metadatafieldregistry set scope_note = 'A field'")
    assert site.sql("select distinct objects is null from carrel.change") == [(False,)]


def test_detaching_and_attaching_fail_no_read(site):
    server = site.serve(UNCACHED)
    with Traffic(server, questions(server, [ORIGIN])) as traffic:
        for command in "detach", "attach", "detach":
            site.run(command)
            traffic.go_on(10)
    traffic.assert_all_right()


@pytest.mark.parametrize("whose", ["anonymous", "Current"])
def test_the_access_status_sums_up_the_policies(site, whose):
    chance = random.Random(int(os.environ.get("CARREL_TEST_SEED", 1)))
    server = site.serve({**UNCACHED, "access.status.for-user.item": whose,
                         "access.status.embargo.forever.year": 9000})
    staff = server.client("staff")
    site.make("add_item", "album", "Album", "poetry")
    site.make("add_file", "album", "a.pdf", b"x")
    for _ in range(40):
        site.sql("delete from resourcepolicy where dspace_object = demo.id('album/a.pdf')")
        policies = [(chance.choice(["Anonymous", "Staff"]), chance.choice(STARTS))
                    for _ in range(chance.randint(0, 3))]
        for who, year in policies:
            site.make("allow", "album/a.pdf", "READ", who, year and f"{year}-01-01")
        years = [year or 0 for who, year in policies if who == "Anonymous" or whose == "Current"]
        if years and min(years) < 3000:
            expected = "open.access", None
        elif not years or max(years) >= 9000:
            expected = "restricted", None
        else:
            expected = "embargo", f"{min(years)}-01-01"
        status = staff.json(f"core/items/{uid('album')}/accessStatus")
        assert (status["status"], status["embargoDate"]) == expected, policies
