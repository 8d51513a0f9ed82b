"""FAIR Signposting: typed links, linksets and DataCite records."""
import xml.etree.ElementTree as ElementTree

import pytest

from harness import uid

UI = "http://localhost:4000"
MAPPING = "config/crosswalks/signposting/mapConverter-dspace-to-schema-org-uri.properties"
NAMES = {"": "http://datacite.org/schema/kernel-4"}


@pytest.fixture(scope="module")
def server(module_site):
    make = module_site.make
    make("add_item", "hard", "A <title> & \x01more", "novels")
    for field, value in [("dc.type", "Kirjan luku, ä"), ("dc.rights.uri", 'https://example.org/a>; rel="x"'),
                         ("dc.identifier.uri", "https://doi.org/10.5072/1"), ("dc.subject", "unlisted"),
                         ("dc.date.issued", "1999-12")]:
        make("add_value", "hard", field, value)
    make("add_bundle", "hard", "ORIGINAL", "Staff")
    make("add_file", "hard", "closed.txt", b"closed", readers="Staff")
    make("add_value", "darwin", "person.identifier.orcid", "0000-0002-1825-0097")
    make("add_item", "many", "Many files", "novels")
    for number in range(4):
        make("add_file", "many", f"{number}.txt", b"text")
    mapping = module_site.dir / MAPPING
    mapping.parent.mkdir(parents=True, exist_ok=True)
    mapping.write_bytes("Kirjan\\ luku,\\ ä = https://schema.org/Chapter\r\n".encode("latin-1"))
    return module_site.serve({"signposting.item.bitstreams.limit": 4, "metadata.hide.dc.subject": "true"})


def get(client, route, key, rest=""):
    return client.get(f"/server/signposting/{route}/{uid(key)}{rest}")


def targets(client, key, rel):
    return [link["href"] for link in get(client, "links", key).json if link["rel"] == rel]


def test_an_item_leads_to_its_files_and_its_author(server):
    assert f"{UI}/bitstreams/{uid('origin/chapters.csv')}/download" in targets(server, "origin", "item")
    assert len(targets(server, "origin", "item")) == 3
    assert targets(server, "origin", "author") == ["http://orcid.org/0000-0002-1825-0097"]
    assert targets(server, "origin", "describedby") == [f"{UI}/signposting/describedby/{uid('origin')}"]


def test_a_file_leads_to_its_item(server):
    assert targets(server, "many/0.txt", "collection") == [f"{UI}/items/{uid('many')}"]


def test_the_site_maps_its_own_types(server):
    assert targets(server, "hard", "type") == ["https://schema.org/AboutPage", "https://schema.org/Chapter"]


def test_many_files_are_only_in_the_linkset(server):
    assert {link["rel"] for link in get(server, "links", "many").json} == {"linkset"}
    item, *files, description = get(server, "linksets", "many", "/json").json["linkset"]
    assert [link["href"] for link in item["item"]] == [file["anchor"] for file in files]
    assert len(files) == 4
    assert description["describes"] == [{"href": item["anchor"], "type": "text/html"}]


def test_an_entity_has_its_own_page(server):
    anchor = get(server, "linksets", "darwin", "/json").json["linkset"][0]["anchor"]
    assert anchor == f"{UI}/entities/person/{uid('darwin')}"


@pytest.mark.parametrize("route, rest", [("links", ""), ("linksets", ""), ("linksets", "/json"),
                                         ("describedby", "")])
def test_only_what_the_caller_may_read_is_named(server, route, rest):
    for key in ("prince", "five-weeks", "dracula", "persuasion"):
        assert get(server, route, key, rest).status == 401
    assert get(server, route, "nothing", rest).status == 404
    assert get(server, route, "hard/closed.txt", rest).status in (401, 404)
    assert uid("hard/closed.txt") not in get(server, route, "hard", rest).text


def test_staff_see_their_files(server):
    staff = server.client("staff")
    assert targets(staff, "hard", "item") == [f"{UI}/bitstreams/{uid('hard/closed.txt')}/download"]
    assert get(staff, "links", "prince").status == 200


def test_metadata_cannot_forge_a_link(server):
    answer = get(server, "linksets", "hard")
    assert answer.headers["Content-Type"].startswith("application/linkset;")
    assert '<https://example.org/a%3E;%20rel=%22x%22> ; rel="license" ; anchor=' in answer.text


def test_the_description_is_a_datacite_record(server):
    record = ElementTree.fromstring(get(server, "describedby", "hard").body)
    assert record.findtext("titles/title", namespaces=NAMES) == "A <title> &  more"
    assert record.findtext("identifier", namespaces=NAMES) == "10.5072/1"
    assert record.findtext("publicationYear", namespaces=NAMES) == "1999"
    assert record.findtext("creators/creator/creatorName", namespaces=NAMES) == "(:unkn) unknown"
    assert record.find("subjects", NAMES) is None
    origin = ElementTree.fromstring(get(server, "describedby", "origin").body)
    assert origin.findtext("creators/creator/creatorName", namespaces=NAMES) == "Darwin, Charles"
