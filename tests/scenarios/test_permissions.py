"""On a random site, no route, embed or total shows more or less than an independent model allows.

CARREL_TEST_SEED=7 tries another site.
"""
import os
import random

import pytest

from harness import eventually
from permission_model import Model

SEED = int(os.environ.get("CARREL_TEST_SEED", 1))
MODEL = Model(random.Random(SEED))
PEOPLE = [None, *MODEL.people, "admin"]

LINKS = {
    "community": {"subcommunities": "community", "collections": "collection", "parentCommunity": "community",
                  "logo": "bitstream"},
    "collection": {"parentCommunity": "community", "mappedItems": "item", "logo": "bitstream"},
    "item": {"bundles": "bundle", "owningCollection": "collection", "mappedCollections": "collection",
             "thumbnail": "bitstream"},
    "bundle": {"item": "item", "bitstreams": "bitstream", "primaryBitstream": "bitstream"},
    "bitstream": {"bundle": "bundle", "thumbnail": "bitstream"},
}


@pytest.fixture(scope="module")
def served(module_site):
    MODEL.write(module_site)
    return module_site.serve()


class Visitor:
    """A client that checks every answer for traces of what its person may not see."""

    def __init__(self, server, person):
        self.person = person
        self.client = server.client(person)
        hidden = [thing for thing in MODEL.things if not MODEL.sees(person, thing)]
        self.traces = {thing.word: thing for thing in hidden}
        self.traces.update({thing.id: thing for thing in hidden
                            if not MODEL.knows_by_relation(person, thing)})

    def get(self, path, params=None):
        answer = self.client.get(path, params)
        assert answer.status < 500, (path, params, answer)
        text = answer.text + str(answer.headers)
        for trace, thing in self.traces.items():
            assert trace not in text or trace in f"{path} {params}", f"{path} {params} shows {thing.path}"
        return answer

    def expect(self, is_allowed):
        return 200 if is_allowed else 403 if self.person else 401

    def visible(self, things):
        return sorted(thing.id for thing in things if MODEL.sees(self.person, thing))


@pytest.fixture(params=PEOPLE)
def visitor(served, request):
    return Visitor(served, request.param)


def targets_of(thing, rel):
    """What a link with many targets leads to, whoever asks; None for any other link."""
    if rel == "mappedItems":
        return [item for item in MODEL.of("item") if item.also_in is thing]
    if rel == "mappedCollections":
        return [thing.also_in] if thing.also_in else []
    if rel in ("subcommunities", "collections", "bundles", "bitstreams"):
        return [child for child in MODEL.of(LINKS[thing.kind][rel]) if child.parent is thing]
    return None


def ids_in(page):
    found = next(iter(page.get("_embedded", {}).values()), [])
    assert page["page"]["totalElements"] == len(found)
    return sorted(each.get("uuid") or each["id"] for each in found)


def check_embeds(visitor, node):
    """Each page of targets, at any depth, holds and counts exactly the visible ones."""
    thing = next((thing for thing in MODEL.things if thing.id == node.get("uuid")), None)
    for rel, embed in node.get("_embedded", {}).items():
        if thing and targets_of(thing, rel) is not None:
            assert MODEL.reads(visitor.person, thing), (thing.path, rel)
            assert ids_in(embed) == visitor.visible(targets_of(thing, rel)), (thing.path, rel)
        for inner in embed if isinstance(embed, list) else [embed] if embed else []:
            check_embeds(visitor, inner)


def random_path(chance, kind):
    steps = []
    for _ in range(4):
        rel, kind = chance.choice(list(LINKS[kind].items()))
        steps.append(rel)
    return "/".join(steps)


def test_the_site_has_something_to_hide_and_to_show():
    for person in MODEL.people:
        assert {MODEL.reads(person, thing) for thing in MODEL.things} == {True, False}


def test_objects_links_and_embeds(visitor):
    chance = random.Random(SEED)
    for thing in MODEL.things:
        reads, sees = MODEL.reads(visitor.person, thing), MODEL.sees(visitor.person, thing)
        embeds = [*LINKS[thing.kind], *(random_path(chance, thing.kind) for _ in range(4)),
                  "relationships/leftItem/bundles", "relationships/rightItem/owningCollection"]
        answer = visitor.get(thing.path, {"embed": embeds})
        assert answer.status == visitor.expect(sees), thing.path
        if sees:
            check_embeds(visitor, answer.json)
        if sees and not reads and thing.kind == "item":
            assert answer.json["metadata"] == {}
        rel = chance.choice(list(LINKS[thing.kind]))
        answer = visitor.get(f"{thing.path}/{rel}", {"projection": "full"})
        if targets_of(thing, rel) is not None:
            assert answer.status == visitor.expect(reads), (thing.path, rel)
            assert not reads or ids_in(answer.json) == visitor.visible(targets_of(thing, rel))
        if thing.kind == "bitstream":
            assert visitor.get(thing.path + "/content").status == visitor.expect(reads), thing.path


def test_lists(visitor):
    tops = [thing for thing in MODEL.of("community") if not thing.parent]
    for path, things in [("core/communities", MODEL.of("community")), ("core/communities/search/top", tops),
                         ("core/collections", MODEL.of("collection"))]:
        found = ids_in(visitor.get(path, {"size": 100, "sort": "dc.title,desc"}).json)
        assert [id for id in found if id in {thing.id for thing in MODEL.things}] == visitor.visible(things)
        assert visitor.get(path, {"size": 1}).json["page"]["totalElements"] == len(found)


def test_side_doors(visitor, module_site):
    for holder in MODEL.groups + ["Anonymous"]:
        visitor.get("authz/resourcepolicies/search/group", {"uuid": module_site.id(holder), "size": 1000})
    for kind in "communities", "collections", "items":
        visitor.get(f"core/{kind}/search/findEditAuthorized", {"size": 100})
    for thing in MODEL.of("collection") + MODEL.of("item"):
        hidden = not MODEL.sees(visitor.person, thing)
        answers = [visitor.get("dso/find", {"uuid": thing.id}),
                   visitor.get(f"/server/signposting/links/{thing.id}"),
                   visitor.get(f"statistics/usagereports/{thing.id}_TotalDownloads")]
        assert not hidden or all(answer.status >= 400 for answer in answers), thing.path
        visitor.get("authz/authorizations/search/object",
                    {"uri": f"{visitor.client.url}/api/{thing.path}", "embed": "object"})
    files = MODEL.of("bitstream")
    found = visitor.get("authz/authorizations/search/objects", {
        "uuid": [file.id for file in files], "type": "core.bitstream", "feature": "canDownload", "size": 100})
    assert sorted(id.split("_")[-1] for id in ids_in(found.json)) == sorted(
        file.id for file in files if MODEL.reads(visitor.person, file))


def found_by(visitor, params):
    result = visitor.get("discover/search/objects", {"size": 100, **params}).json["_embedded"]["searchResult"]
    found = [each["_embedded"]["indexableObject"] for each in result.get("_embedded", {}).get("objects", [])]
    assert result["page"]["totalElements"] == len(found)
    return found


def test_search_facets_and_browse(visitor, served):
    indexed = [thing for thing in MODEL.things
               if thing.kind in ("community", "collection", "item") and thing.state == "archived"]
    admin = Visitor(served, "admin")
    eventually(lambda: len(found_by(admin, {"query": "Random"})) == len(indexed))

    found = found_by(visitor, {"query": "Random", "embed": "bundles/bitstreams,parentCommunity,thumbnail"})
    assert sorted(each["uuid"] for each in found) == visitor.visible(indexed)
    items = [thing for thing in indexed if thing.kind == "item" and MODEL.reads(visitor.person, thing)]
    authors = sorted(f"Author, {item.word}" for item in items)
    facet = visitor.get("discover/facets/author", {"query": "Random", "size": 100}).json
    values = facet.get("_embedded", {}).get("values", [])
    assert sorted((value["label"], value["count"]) for value in values) == [(name, 1) for name in authors]
    entries = visitor.get("discover/browses/author/entries", {"startsWith": "author", "size": 100}).json
    assert sorted(entry["value"] for entry in entries.get("_embedded", {}).get("entries", [])) == authors
    assert entries["page"]["totalElements"] == len(authors)
    visitor.get("discover/browses/title/items", {"size": 100})
    for thing in indexed:
        by_word = visitor.get("discover/search/objects",
                              {"query": thing.word}).json["_embedded"]["searchResult"]
        assert by_word["page"]["totalElements"] == MODEL.reads(visitor.person, thing), thing.path
        if thing.kind != "item":
            visitor.get("discover/search/objects", {"scope": thing.id, "size": 100})
    for configuration in "administrativeView", "workspace", "workflow", "undiscoverable":
        visitor.get("discover/search/objects", {"configuration": configuration, "size": 100})
