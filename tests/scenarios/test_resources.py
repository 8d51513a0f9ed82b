"""The core resources for an anonymous caller: what is shown, what is not, and in which order."""
import datetime

import pytest
from harness import today, uid

UNKNOWN = uid("nothing has this key")


@pytest.fixture(scope="module")
def own(module_site):
    return module_site.serve({"carrel.cache.size": 0})


def in_days(*offsets):
    now = today()
    return [now + datetime.timedelta(each) if isinstance(each, int) else each for each in offsets]


def names(page):
    return [entry["name"] for entries in page.get("_embedded", {}).values() for entry in entries]


def values(item, field):
    return [value["value"] for value in item["metadata"].get(field, [])]


def test_the_root_links_to_lists_that_answer(server):
    links = server.json("")["_links"]
    for rel in (
        "sites",
        "communities",
        "collections",
        "bitstreamformats",
        "metadatafields",
        "metadataschemas",
        "entitytypes",
        "relationshiptypes",
        "relationships",
    ):
        assert links[rel]["href"] == f"{server.url}/api/core/{rel}"
        assert server.json(f"core/{rel}")["_embedded"][rel]
    assert links["pid"] == {"href": f"{server.url}/api/pid/find{{?id}}", "templated": True}


@pytest.mark.parametrize(
    "path, status, message",
    [
        ("core/nothing", 404, "This endpoint is not found in the system"),
        ("core/communities/search/nothing", 404, 'no search method "nothing"'),
        ("core/bundles/search/any", 404, "no search methods"),
        ("core/communities/search/subCommunities", 422, "parent"),
        ("core/communities/search/subCommunities?parent=x", 400, "must be a UUID"),
        ("core/metadatafields/search/bySchema", 400, "schema"),
        ("core/items/not-a-uuid", 404, "no item"),
        ("core/items/not-a-uuid/bundles", 404, "no item"),
        ("core/relationships/99999999999999999999", 404, "no relationship"),
        (f"core/items/{UNKNOWN}", 404, "no item"),
        (f"core/items/{uid('prince')}", 401, "Authentication"),
        (f"core/items/{uid('persuasion')}", 401, "Authentication"),
        (f"core/items/{uid('walden')}?projection=nothing", 404, "default, full"),
        (f"core/items/{uid('walden')}?embed=%00", 400, "NUL"),
        ("core/items", 401, "Authentication"),
        ("core/bundles", 405, "cannot be listed"),
    ],
)
def test_an_error_names_its_cause(server, path, status, message):
    answer = server.get(path)
    assert (answer.status, answer.json["status"]) == (status, status)
    assert message in answer.json["message"]
    assert answer.json["path"] == "/server/api/" + path.partition("?")[0]


def test_a_link_without_a_visible_target_is_204(server):
    for path in (f"communities/{uid('literature')}/parentCommunity", f"items/{uid('walden')}/submitter"):
        answer = server.get(f"core/{path}")
        assert (answer.status, answer.body) == (204, b"")


def test_identifiers_lead_to_their_objects(server, shared_site):
    item = f"{server.url}/api/core/items/{uid('walden')}"
    handle = shared_site.handle("walden")
    for spelling in (handle, f"hdl:{handle}", f"https://hdl.handle.net/{handle}"):
        assert server.get("pid/find", {"id": spelling}).headers["Location"] == item
    assert server.get("dso/find", {"uuid": uid("walden")}).headers["Location"] == item
    assert server.get("pid/find", {"id": shared_site.handle("prince")}).status == 401
    assert server.get("dso/find", {"uuid": UNKNOWN}).status == 404


def test_a_withdrawn_item_shows_its_name_alone(server):
    item = server.json(f"core/items/{uid('five-weeks')}?projection=full")
    assert item["withdrawn"] and item["name"].startswith("Cinq semaines")
    assert item["metadata"] == {} and "_embedded" not in item
    assert server.get(f"core/items/{uid('five-weeks')}/bundles").status == 401


@pytest.mark.parametrize(
    "start, end, status", [(0, None, 200), (1, None, 401), (None, 0, 200), (None, -1, 401)]
)
def test_a_policy_holds_on_both_of_its_days(module_site, own, start, end, status):
    item = module_site.make("add_item", f"dated {start} {end}", "Dated", "poetry", None)
    module_site.make("allow", item, "READ", "Anonymous", *in_days(start, end))
    assert own.get(f"core/items/{item}").status == status


def test_a_group_above_anonymous_is_everyones(module_site, own):
    module_site.make("add_group", "World", ["Anonymous"])
    item = module_site.make("add_item", "for-world", "For the world", "poetry", "World")
    assert own.get(f"core/items/{item}").status == 200


def test_a_drafts_own_policies_wait_for_the_archive(module_site, own):
    draft = module_site.make("add_draft", "draft", "Draft", "novels", "submitter")
    module_site.make("allow", draft, "READ", "Anonymous")
    assert own.get(f"core/items/{draft}").status == 401


def test_hidden_fields_are_for_editors(module_site, own):
    module_site.make("add_value", "walden", "dc.description.provenance", "Given in secret")
    path = f"core/items/{uid('walden')}"
    assert "Given in secret" not in own.get(path).text
    assert "Given in secret" in own.client("admin").get(path).text


@pytest.mark.parametrize("start, kind", [(1, "embargo"), (0, "open.access"), ("10000-01-01", "restricted")])
def test_an_embargoed_file_shows_its_record_and_status(module_site, own, start, kind):
    [day] = in_days(start)
    expected = [kind, str(day) if kind == "embargo" else None]
    item = module_site.make("add_item", f"embargo {start}", "Embargoed", "poetry")
    assert own.json(f"core/items/{item}/accessStatus")["status"] == "metadata.only"
    module_site.make("add_bundle", f"embargo {start}", "ORIGINAL")
    file = module_site.make("add_file", f"embargo {start}", "a.txt", b"a", "ORIGINAL", None)
    module_site.make("allow", file, "READ", "Anonymous", day)
    for path in (f"items/{item}", f"bitstreams/{file}"):
        status = own.json(f"core/{path}?embed=accessStatus")["_embedded"]["accessStatus"]
        assert [status["status"], status["embargoDate"]] == expected


def test_a_thumbnail_is_that_of_the_primary_file(module_site, own):
    item = module_site.make("add_item", "pictured", "Pictured", "poetry")
    files = [module_site.make("add_file", "pictured", name, b"x") for name in ("a.pdf", "b.pdf")]
    for name in ("a.pdf.jpg", "b.pdf.jpg"):
        module_site.make("add_file", "pictured", name, b"x", "THUMBNAIL")
    assert own.json(f"core/items/{item}/thumbnail")["name"] == "a.pdf.jpg"
    module_site.sql(
        "update bundle set primary_bitstream_id = %s where uuid = %s", files[1], uid("pictured/ORIGINAL")
    )
    assert own.json(f"core/items/{item}/thumbnail")["name"] == "b.pdf.jpg"
    assert own.json(f"core/bitstreams/{files[0]}/thumbnail")["name"] == "a.pdf.jpg"


def test_counts_are_the_same_for_all_and_never_stale(module_site, own):
    module_site.make("add_community", "counted", "Counted")
    for name in ("one", "two"):
        module_site.make("add_collection", name, name, "counted")

    def counts():
        community = own.json(f"core/communities/{uid('counted')}?embed=collections")
        collections = community["_embedded"]["collections"]["_embedded"]["collections"]
        return [each["archivedItemsCount"] for each in (community, *collections)]

    assert counts() == [0, 0, 0]
    module_site.make("add_item", "restricted", "Restricted", "one", "Staff")
    assert counts() == [1, 1, 0]
    module_site.sql(
        "insert into collection2item (collection_id, item_id) values (%s, %s)", uid("two"), uid("restricted")
    )
    assert counts() == [1, 1, 1]
    module_site.make("withdraw", "restricted")
    assert counts() == [0, 0, 0]


def test_walking_the_pages_gives_each_visible_object_once(module_site, own):
    module_site.make("add_community", "shelves", "Shelves")
    titles = ["Same"] * 6 + ["Äpfel", "apple", "Zebra", "Øl"]
    for number, title in enumerate(titles):
        module_site.make("add_collection", f"shelf {number}", title, "shelves")
    module_site.make("add_collection", "locked", "Locked", "shelves", "Staff")
    path = f"core/communities/{uid('shelves')}/collections"
    pages = [own.json(path, {"size": 3, "page": number}) for number in range(5)]
    assert {page["page"]["totalElements"] for page in pages} == {10}
    assert len({entry["uuid"] for page in pages for entry in page["_embedded"]["collections"]}) == 10
    ordered = ["Äpfel", "apple", "Øl", *["Same"] * 6, "Zebra"]
    assert [name for page in pages for name in names(page)] == ordered
    assert names(own.json(path, {"sort": "dc.title,DESC"})) == ordered[::-1]
    assert pages[1]["_links"]["next"]["href"] == f"{own.url}/api/{path}?page=2&size=3"


def test_related_people_are_virtual_authors(module_site, own):
    module_site.sql("delete from resourcepolicy where dspace_object = %s", uid("wallace"))
    item = own.json(f"core/items/{uid('tendency')}?embed=relationships")
    assert [name.split(",")[0] for name in values(item, "dc.contributor.author")] == ["Darwin", "Wallace"]
    assert values(item, "relation.isAuthorOfPublication") == [uid("darwin"), uid("wallace")]
    relationships = item["_embedded"]["relationships"]["_embedded"]["relationships"]
    assert [value["authority"] for value in item["metadata"]["dc.contributor.author"]] == [
        f"virtual::{relationship['id']}" for relationship in relationships
    ]
    module_site.sql(
        "update relationship set rightward_value = 'A. R. W.' where right_id = %s", uid("wallace")
    )
    assert values(own.json(f"core/items/{uid('tendency')}"), "dc.contributor.author")[1] == "A. R. W."
    module_site.sql("delete from resourcepolicy where dspace_object = %s", uid("tendency"))
    assert own.get(f"core/relationships/{relationships[1]['id']}").status == 401


def test_a_rule_may_lead_over_two_relationships(site):
    (site.dir / "config/spring/api/virtual-metadata.xml").write_text(
        """<beans>
        <bean class="org.dspace.content.virtual.VirtualMetadataPopulator"><property name="map"><map>
          <entry key="isAuthorOfPublication">
            <map><entry key="dc.publisher" value-ref="employer"/></map></entry>
        </map></property></bean>
        <bean id="employer" class="org.dspace.content.virtual.Related">
          <property name="relationshipTypeString" value="isOrgUnitOfPerson"/>
          <property name="virtualMetadataConfiguration"><bean class="org.dspace.content.virtual.Collected">
            <property name="fields"><list><value>dc.title</value></list></property></bean></property>
        </bean></beans>"""
    )
    site.make("add_item", "society", "Linnean Society", "people")
    site.make("add_value", "society", "dspace.entity.type", "OrgUnit")
    site.make("relate", "darwin", "isOrgUnitOfPerson", "society")
    assert "Linnean Society" in values(site.serve().json(f"core/items/{uid('origin')}"), "dc.publisher")
