"""What the tests of writes share."""
import json

BOUNDARY = "carrel-test-boundary"


def described(**fields):
    """A body with metadata; dc_title="a" or dc_subject=["a", "b"]."""
    return {
        "metadata": {
            name.replace("_", "."): [
                {"value": text} for text in ([given] if isinstance(given, str) else given)
            ]
            for name, given in fields.items()
        }
    }


def texts(resource, field):
    return [value["value"] for value in resource["metadata"].get(field, [])]


def operation(op, path, value=None, **more):
    return {"op": op, "path": path, "value": value, **more}


def expect(status, response):
    """The answer's JSON, if it has any."""
    assert response.status == status, response
    return response.json if response.body else None


def link(client, method, path, *targets, params=None):
    """Sends a text/uri-list of paths below /api."""
    return client.request(
        method,
        path,
        params,
        headers={"Content-Type": "text/uri-list"},
        body="\n".join(f"{client.url}/api/{target}" for target in targets),
    )


def upload(client, path, name, content, properties=None):
    def part(disposition, body):
        return (
            f"--{BOUNDARY}\r\nContent-Disposition: form-data; {disposition}\r\n\r\n".encode() + body + b"\r\n"
        )

    body = part(f'name="file"; filename="{name}"', content)
    if properties:
        body += part('name="properties"', json.dumps(properties).encode() + b";type=application/json")
    return client.post(
        path,
        body=body + f"--{BOUNDARY}--\r\n".encode(),
        headers={"Content-Type": f"multipart/form-data; boundary={BOUNDARY}"},
    )


def new_item(client, collection, **fields):
    """The path of a new item."""
    body = described(**{"dc_title": "New", **fields})
    return (
        "core/items/"
        + expect(201, client.post("core/items", {"owningCollection": collection}, json=body))["id"]
    )


def new_bundle(client, item, name="ORIGINAL"):
    return "core/bundles/" + expect(201, client.post(f"{item}/bundles", json={"name": name}))["uuid"]


def new_file(client, bundle, name, content=b"text"):
    return "core/bitstreams/" + expect(201, upload(client, f"{bundle}/bitstreams", name, content))["id"]


def id_of(path):
    return path.rsplit("/", 1)[1]


def stored_files(site):
    """The names of the assetstore's files, uploads that are under way aside."""
    return {path.name for path in (site.dir / "assetstore").glob("[0-9]*/*/*/*")}


# Each selects rows that no complete write leaves behind.
FLAWS = {
    "an object of no kind": """
        select uuid from dspaceobject except select uuid from site except select uuid from community
        except select uuid from collection except select uuid from item except select uuid from bundle
        except select uuid from bitstream except select uuid from eperson
        except select uuid from epersongroup""",
    "an item that is not wholly installed": """
        select uuid from item i where in_archive and not (
            exists (select from handle where resource_id = i.uuid)
            and exists (select from resourcepolicy where dspace_object = i.uuid)
            and exists (select from metadatavalue where dspace_object_id = i.uuid)
            and exists (select from collection2item c
                        where c.item_id = i.uuid and c.collection_id = i.owning_collection))""",
    "a bundle without an item": "select uuid from bundle except select bundle_id from item2bundle",
    "a file that is nowhere": """
        select uuid from bitstream where not deleted except select bitstream_id from bundle2bitstream
        except select logo_bitstream_id from community except select logo_bitstream_id from collection""",
    "a gap in a bundle's order": """
        select bundle_id from bundle2bitstream group by 1
        having count(distinct bitstream_order) <> count(*) or max(bitstream_order) <> count(*) - 1""",
    "two values in one place": """
        select dspace_object_id from metadatavalue group by 1, metadata_field_id, place
        having count(*) > 1""",
}


def assert_whole(site):
    flaws = {flaw: rows for flaw, sql in FLAWS.items() if (rows := site.sql(sql))}
    assert not flaws, flaws
    assert {
        name for name, in site.sql("select internal_id from bitstream where not deleted")
    } <= stored_files(site)
