"""Embeds and projections: what they show, what they cost, and where they stop."""
import re

import pytest
from harness import eventually, uid


@pytest.fixture(scope="module")
def own(module_site):
    module_site.make("add_item", "album", "Album", "poetry")
    module_site.sql(
        "select demo.add_file('album', n || '.txt', 'x', 'ORIGINAL') from generate_series(1, 40) n"
    )
    return module_site.serve({"carrel.cache.size": 0})


def following(client, href):
    answer = client.get(href.split("/api/", 1)[1])
    return answer.json if answer.status == 200 else answer.status


@pytest.mark.parametrize("user", [None, "staff", "coladmin", "admin"])
@pytest.mark.parametrize(
    "path",
    [
        f"items/{uid('origin')}",
        f"items/{uid('time-machine')}",
        f"items/{uid('frankenstein')}",
        f"items/{uid('leaves')}",
        f"collections/{uid('novels')}",
        f"communities/{uid('library')}",
        f"bundles/{uid('time-machine/ORIGINAL')}",
    ],
)
def test_an_embed_is_what_its_link_gives(server, user, path):
    client = server.client(user) if user else server
    links = client.json(f"core/{path}")["_links"]
    rels = set(links) - {"self", "harvester", "itemtemplate", "workflowGroups"}
    embedded = client.json(f"core/{path}", {"embed": ",".join(rels)})["_embedded"]
    for rel in rels:
        followed = following(client, links[rel]["href"])
        if followed in (401, 403):
            assert rel not in embedded
        elif followed == 204:
            assert embedded[rel] is None
        else:
            assert {"_links": followed["_links"], **embedded[rel]} == followed


def test_full_embeds_two_levels(server):
    item = server.json(f"core/items/{uid('origin')}?projection=full")
    community = item["_embedded"]["owningCollection"]["_embedded"]["parentCommunity"]
    assert community["uuid"] == uid("natural-sciences") and "_embedded" not in community


@pytest.mark.parametrize("size", [1, 2, 3, 20])
def test_an_embeds_total_counts_the_visible_whatever_its_size(module_site, own, size):
    key = f"mixed {size}"
    item = module_site.make("add_item", key, "Mixed", "poetry")
    for name, readers in (("A", "Anonymous"), ("B", "Staff"), ("C", "Anonymous")):
        module_site.make("add_bundle", key, name, readers)
    page = own.json(f"core/items/{item}?embed=bundles&embed.size=bundles={size}")["_embedded"]["bundles"]
    assert page["page"]["totalElements"] == 2
    assert len(page["_embedded"]["bundles"]) == min(size, 2)
    assert uid(f"{key}/B") not in str(page)


def test_statements_do_not_grow_with_objects(module_site, own):
    def statements(server, size):
        path = (
            f"core/items/{uid('album')}?embed=bundles/bitstreams/format&embed.size=bundles/bitstreams={size}"
        )
        server.json(path)  # fills the memo, and shows in which round trip this route ends
        answer = server.get(path)
        assert answer.text.count('"type":"bitstream"') == size
        return int(re.search(r"(\d+) statements", answer.headers["Server-Timing"])[1])

    forgetful = module_site.serve({"carrel.cache.size": 0, "carrel.db.memo": 0})
    assert statements(forgetful, 2) == statements(forgetful, 39)
    # Any commit in the cluster, even autovacuum's, empties the memo, so this needs a quiet moment.
    eventually(lambda: statements(own, 2) == statements(own, 39) <= 12)


def test_a_path_past_the_depth_limit_is_refused(server):
    refused = server.get(f"core/items/{uid('walden')}?embed=" + "/".join(["bundles", "item"] * 17))
    assert refused.status == 400 and "carrel.limit.depth" in refused.json["message"]


def test_sixteen_levels_arrive(module_site, own):
    for level in range(17):
        module_site.make(
            "add_community", f"level {level}", f"Level {level}", f"level {level - 1}" if level else None
        )
    community = own.json(f"core/communities/{uid('level 16')}?embed=" + "/".join(["parentCommunity"] * 16))
    for _ in range(16):
        community = community["_embedded"]["parentCommunity"]
    assert community["name"] == "Level 0"


def test_a_circle_of_embeds_is_refused_and_the_worker_lives(module_site, own):
    for home, other in (("novels", "poetry"), ("poetry", "novels")):
        module_site.sql(
            "insert into collection2item (collection_id, item_id) select %s, uuid from item "
            "where owning_collection = %s on conflict do nothing",
            uid(other),
            uid(home),
        )
    workers = own.family("worker", "core")
    circle = "/".join(["mappedItems", "owningCollection"] * 15)
    answer = own.get(f"core/collections/{uid('novels')}?embed={circle}")
    assert answer.status == 400
    assert re.search(r"limit of \d+ (objects|bytes) \(carrel\.limit\.", answer.json["message"])
    assert own.family("worker", "core") == workers


@pytest.mark.parametrize("key, value", [("carrel.limit.objects", 30), ("carrel.limit.bytes", "16K")])
def test_each_limit_is_named(module_site, own, key, value):
    answer = module_site.serve({key: value}).get(f"core/bundles/{uid('album/ORIGINAL')}/bitstreams?size=40")
    assert answer.status == 400 and key in answer.json["message"]


def test_check_related_item_applies_to_embedded_items_and_their_links(server):
    query = (
        f"projection=CheckRelatedItem&checkRelatedItem={uid('wallace')}"
        f"&checkRelatedItem=isAuthorOfPublication%3D{uid('darwin')}"
    )
    assert server.json(f"core/items/{uid('tendency')}?{query}")["relatedItems"] == [
        uid("wallace"),
        uid("darwin"),
    ]
    assert server.json(f"core/items/{uid('walden')}?{query}")["relatedItems"] == []
    bundle = server.json(f"core/bundles/{uid('origin/ORIGINAL')}?embed=item&{query}")
    item = bundle["_embedded"]["item"]
    assert item["relatedItems"] == [uid("darwin")] and "relatedItems" not in bundle
    assert (
        following(server, item["_links"]["self"]["href"])
        == item
        == following(server, bundle["_links"]["item"]["href"])
    )
    assert "?" not in bundle["_links"]["self"]["href"]
    other_type = f"projection=CheckRelatedItem&checkRelatedItem=isProjectOfPublication={uid('darwin')}"
    assert server.json(f"core/items/{uid('origin')}?{other_type}")["relatedItems"] == []
    assert (
        server.get(f"core/items/{uid('origin')}?projection=CheckRelatedItem&checkRelatedItem=x").status == 400
    )


def test_a_withdrawn_item_does_not_tell_its_relations(module_site, own):
    module_site.make("withdraw", "tendency")
    path = f"core/items/{uid('tendency')}?projection=CheckRelatedItem&checkRelatedItem={uid('darwin')}"
    assert own.json(path)["relatedItems"] == []


def test_projections_combine(server):
    path = f"core/items/{uid('origin')}?projection=full,CheckSideItemInRelationship"
    item = server.json(f"{path}&checkSideItemInRelationship={uid('darwin')}")
    [relationship] = item["_embedded"]["relationships"]["_embedded"]["relationships"]
    assert (relationship["relatedItemLeft"], relationship["relatedItemRight"]) == (False, True)
    assert "projection=CheckSideItemInRelationship" in relationship["_links"]["self"]["href"]
    assert server.get(path).status == 400
