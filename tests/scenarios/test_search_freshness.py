"""The index follows every change, whoever makes it, and never shows what may no longer be read."""
import random

from harness import Postgres, eventually, today, uid
from searching import (entries, facet_counts, found, has_listener, hits, is_indexed, search, total,
                       with_prompt_listener)

SET_VALUE = """update metadatavalue set text_value = %s
               where dspace_object_id = demo.id(%s) and metadata_field_id = demo.field(%s)"""
SET_READERS = """update resourcepolicy set epersongroup_id = demo.id(%s)
                 where dspace_object = demo.id(%s) and action_id = 0"""
WORDS = "amber birch cedar dune elm fjord glade heath".split()
ITEMS = "emma hamlet faust origin malay opticks walden darwin wallace leaves leaves-1855 alice".split()
COLLECTIONS = ["novels", "poetry", "biology", "physics"]


def without_listener(site):
    broker = site.broker({"carrel.pool.grace": "20s"})
    site.worker("discover", broker)
    eventually(lambda: broker.get("discover/browses").status == 200)
    return broker


def start_listener(site):
    return site.start("listener", "--connect", site.endpoint)


def test_each_kind_of_change_reaches_the_search(site):
    server = site.serve({"carrel.cache.size": 0})
    reader = server.client("reader")
    eventually(lambda: has_listener(site))

    site.sql(SET_VALUE, "Erasmus", "darwin", "person.givenName")
    eventually(lambda: len(found(server, "author:erasmus")) == 2)
    assert "Darwin, Charles" not in entries(server, "author")

    site.sql("update collection2item set collection_id = demo.id('physics') where item_id = demo.id('emma')")
    eventually(lambda: found(server, "emma", scope=uid("sciences")) == ["Emma"])
    site.sql("update community2collection set community_id = demo.id('library') "
             "where collection_id = demo.id('physics')")
    assert found(server, "emma", scope=uid("library")) == ["Emma"]

    assert found(reader, "machiavelli") == []
    site.make("add_member", "Staff", "reader")
    assert found(reader, "machiavelli") == ["Il Principe"]

    site.file("emma/emma.pdf").write_bytes("Café Highbury".encode("cp1252"))
    site.sql("insert into bundle2bitstream (bundle_id, bitstream_id, bitstream_order) values (%s, %s, 0)",
             site.make("add_bundle", "emma", "TEXT"), uid("emma/emma.pdf"))
    eventually(lambda: found(server, '"cafe highbury"') == ["Emma"])

    site.sql("update item set in_archive = (uuid = demo.id('leaves-1855')) "
             "where uuid in (demo.id('leaves'), demo.id('leaves-1855'))")
    eventually(lambda: facet_counts(server, "dateIssued", query="whitman",
                                    **{"f.title": "grass,contains"}) == {"1855": 1})

    site.sql("truncate relationship")
    eventually(lambda: found(server, "author:erasmus") == [])


def test_a_search_waits_for_the_write_before_it(site):
    server = site.serve({"carrel.cache.size": 0})

    def retitle_and_search(word):
        site.sql(SET_VALUE, word, "walden", "dc.title")
        assert found(server, f"dc.title:{word}") == [word]

    for word in WORDS:
        with_prompt_listener(site, retitle_and_search, word)


def test_a_lagging_index_hides_what_was_restricted_and_then_catches_up(site):
    server = without_listener(site)
    assert found(server, "thoreau OR ishmael OR shakespeare",
                 sort="dc.title,ASC") == ["Hamlet", "Moby-Dick; or, The Whale", "Walden"]
    site.sql(SET_READERS, "Staff", "walden")
    site.sql(SET_READERS, "Staff", "moby-dick/moby-dick.pdf")
    site.make("withdraw", "hamlet")
    site.sql(SET_VALUE, "Amber", "emma", "dc.title")
    assert total(search(server, "thoreau OR ishmael OR shakespeare")) == 0
    for values in facet_counts(server, "author"), entries(server, "author"):
        assert "Thoreau, Henry David" not in values and "Austen, Jane" in values

    start_listener(site)
    eventually(lambda: found(server, "amber") == ["Amber"])
    assert total(search(server, "thoreau OR ishmael OR shakespeare")) == 0
    assert found(server, "melville") == ["Moby-Dick; or, The Whale"]


def test_an_embargo_turns_with_the_day_and_no_reindex(site):
    # The same instant is on two different days in these zones.
    behind, ahead = "Etc/GMT+12", "Etc/GMT-14"
    for column, day, key in [("start_date", today(14), "walden"),
                             ("start_date", today(14), "moby-dick/moby-dick.pdf"),
                             ("end_date", today(-12), "hamlet")]:
        site.sql(f"update resourcepolicy set {column} = %s where dspace_object = demo.id(%s)", day, key)
    site.run("attach")
    revision = site.value("select max(number) from carrel.revision")
    for zone, expected, embargoes in (behind, {"Hamlet"}, 2), (ahead, {"Walden", "Moby-Dick; or, The Whale"},
                                                               1):
        server = site.serve({"carrel.timezone": zone})
        assert set(found(server, "thoreau OR ishmael OR shakespeare")) == expected
        assert facet_counts(server, "access_status")["embargo"] == embargoes
        server.stop()
    assert site.value("select max(number) from carrel.revision") == revision


def test_another_listener_takes_over(site):
    server = without_listener(site)
    first = start_listener(site)
    first.wait_for_log("watching the site")
    second = start_listener(site)
    site.sql(SET_VALUE, "Amber", "emma", "dc.title")
    eventually(lambda: found(server, "amber"))
    assert "watching" not in second.log
    first.kill()
    site.sql(SET_VALUE, "Birch", "emma", "dc.title")
    eventually(lambda: found(server, "birch"))


def test_a_replica_serves_searches(lone_site):
    replica = Postgres(replica_of=lone_site.postgres)
    try:
        broker = lone_site.broker({"carrel.pool.grace": "20s", "carrel.cache.size": 0})
        worker = lone_site.worker("discover", broker, settings={"db.url": replica.url(lone_site.database)})
        start_listener(lone_site)
        assert found(broker, "thoreau") == ["Walden"]
        lone_site.sql(SET_VALUE, "Amber", "emma", "dc.title")
        lone_site.sql(SET_READERS, "Staff", "walden")
        eventually(lambda: found(broker, "amber OR thoreau") == ["Amber"])
        worker.stop()
    finally:
        replica.remove()


def edit_at_random(site, chance, number):
    item, text = chance.choice(ITEMS), " ".join(chance.choices(WORDS, k=3))
    chance.choice([
        lambda: site.sql(SET_VALUE, text, item,
                         chance.choice(["dc.title", "person.familyName", "dc.subject"])),
        lambda: site.make("add_value", item, chance.choice(["dc.contributor.author", "dc.subject"]), text),
        lambda: site.make("add_value", item, "dc.date.issued", str(chance.randrange(1500, 2000))),
        lambda: site.sql("""delete from metadatavalue where metadata_value_id =
                            (select max(metadata_value_id) from metadatavalue
                             where dspace_object_id = demo.id(%s))""", item),
        lambda: site.sql(SET_READERS, chance.choice(["Staff", "Anonymous"]), item),
        lambda: site.sql("update item set discoverable = not discoverable where uuid = demo.id(%s)", item),
        lambda: site.sql("update item set in_archive = not in_archive where uuid = demo.id(%s)", item),
        lambda: site.sql("insert into collection2item values (demo.id(%s), demo.id(%s)) "
                         "on conflict do nothing", chance.choice(COLLECTIONS), item),
        lambda: site.sql("delete from relationship where id = (select min(id) from relationship)"),
        lambda: site.make("relate", site.make("add_item", f"new{number}", text, "biology"),
                          "isAuthorOfPublication", "darwin"),
        lambda: site.sql("""delete from bundle2bitstream where bundle_id in
                            (select bundle_id from item2bundle where item_id = demo.id(%s))""", item),
        lambda: site.make("add_file", item, f"{number}.txt", b"", "TEXT", "Staff"),
    ])()


def everything_shown(server):
    def outline(answer):
        return [hit["_links"] for hit in hits(answer)], answer["_embedded"]["facets"]
    return [[outline(search(server, query)) for query in WORDS + ['"amber birch"', "darwin", "beagle", "c*"]],
            [outline(search(server, sort=f"{field},DESC")) for field in ("dc.title", "dc.date.issued")],
            [outline(search(server, scope=uid(key))) for key in COLLECTIONS],
            [list(entries(server, name).items()) for name in ("author", "subject")]]


def stored_documents(site):
    return site.sql("select object, kind, fingerprint, facts, texts from carrel.document order by object")


def test_after_random_edits_the_index_equals_a_fresh_one(site):
    server = site.serve({"carrel.cache.size": 0})
    eventually(lambda: has_listener(site))
    chance = random.Random(5)
    for number in range(120):
        edit_at_random(site, chance, number)
        if number % 3 == 0:
            search(server, sort="dc.title,ASC", size=1)
    eventually(lambda: is_indexed(site))
    kept = stored_documents(site), everything_shown(server)
    site.run("attach", "--rebuild")
    assert (stored_documents(site), everything_shown(server)) == kept


def test_retired_words_do_not_pile_up(site):
    site.sql("""with made as (insert into dspaceobject select gen_random_uuid() from generate_series(1, 400)
                              returning uuid),
                     filed as (insert into item (uuid, in_archive, discoverable)
                               select uuid, true,
                               true from made),
                     opened as (insert into resourcepolicy (policy_id, dspace_object, action_id,
                                                            epersongroup_id)
                                select nextval('resourcepolicy_seq'), uuid, 0, %s from made)
                insert into metadatavalue (dspace_object_id, metadata_field_id, text_value)
                select uuid, (select demo.field('dc.title')), 'Bulk amber' from made""", site.id("Anonymous"))
    server = site.serve({"carrel.cache.size": 0})
    for word in WORDS:
        site.sql("update metadatavalue set text_value = %s where text_value like 'Bulk %%'", f"Bulk {word}")
        eventually(lambda: is_indexed(site))
        assert total(search(server, word, size=1)) == 400
    assert total(search(server, "amber", size=1)) == 0 and found(server, "ishmael")
    assert site.value("select sum(units) from carrel.segment") < 2000
    assert site.value("select count(*) from carrel.posting where word = 'amber'") == 0
