"""The OpenAPI document is valid, holds outside worker types, and fits real answers."""
import collections
import copy
import re
import subprocess
import urllib.parse

import jsonschema
import pytest

from harness import CARREL, ROOT, Process, eventually, uid

VALIDATOR = ROOT / "tests/node_modules/.bin/validate-api"
HAL = "application/hal+json"


@pytest.fixture(scope="module")
def live(module_site):
    """A server with the example worker type "citations"."""
    server = module_site.serve({"carrel.broker.bind": module_site.endpoint,
                                "rest.properties.exposed": "dspace.name"})
    Process([CARREL.parent / "citations", "--dspace", module_site.dir, "--connect", module_site.endpoint,
             "--set", f"dspace.server.url={server.url}"])
    eventually(lambda: "/api/citations" in server.json("openapi.json")["paths"])
    return server


@pytest.fixture(scope="module")
def document(live):
    return live.json("openapi.json")


def test_it_is_valid_openapi_3_1(live, document, tmp_path):
    if not VALIDATOR.exists():
        subprocess.run(["npm", "ci", "--ignore-scripts", "--no-audit"], cwd=ROOT / "tests", check=True)
    assert document["openapi"].startswith("3.1.")
    (tmp_path / "openapi.json").write_bytes(live.get("openapi.json").body)
    result = subprocess.run([VALIDATOR, tmp_path / "openapi.json"], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    for schema in document["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)


def test_it_keeps_the_rules_that_no_schema_can_state(document):
    shapes = [re.sub(r"{.*?}", "{}", path) for path in document["paths"]]
    assert len(set(shapes)) == len(shapes)
    ids = []
    for path, item in document["paths"].items():
        for operation in item.values():
            in_path = [each["name"] for each in operation["parameters"] if each.get("in") == "path"]
            assert in_path == re.findall(r"{(.*?)}", path)
            ids.append(operation["operationId"])
    assert len(set(ids)) == len(ids)


def test_it_follows_from_the_declarations(document):
    def parameters(path):
        return [each.get("name") or each["$ref"].split("/")[-1]
                for each in document["paths"][path]["get"]["parameters"]]

    assert parameters("/api/submission/vocabularies/{id}/entries")[:6] == [
        "id", "filter", "exact", "entryID", "page", "size"]
    assert "/api/core/bundles" not in document["paths"]
    citation = document["components"]["schemas"]["citations.citation"]["properties"]
    assert citation["id"] == {"type": ["string", "null"], "format": "uuid"}
    assert citation["_embedded"]["properties"]["item"]["anyOf"][0] == {"$ref": "#/components/schemas/item"}
    assert parameters("/api/citations/{id}/{format}") == ["id", "format"]


class Checker:
    """Validates answers, and notes which resources they held."""

    def __init__(self, document):
        self.paths = document["paths"]
        self.components = copy.deepcopy(document["components"])
        self.resources = {name for name, schema in self.components["schemas"].items()
                          if "type" in schema.get("properties", {})}
        self.seen = set()
        # Stricter than the document, so that a member which has a value but no declaration fails.
        for name in self.resources:
            self.components["schemas"][name].update(additionalProperties={"type": "null"}, seen=name)
        self.validator = jsonschema.validators.extend(jsonschema.Draft202012Validator, {"seen": self.note})

    def note(self, validator, name, instance, schema):
        if isinstance(instance, dict) and instance.get("type") == schema["properties"]["type"]["const"]:
            self.seen.add(name)

    def template(self, url):
        path = urllib.parse.urlsplit(url).path.removeprefix("/server")
        fitting = [each for each, item in self.paths.items()
                   if "get" in item and re.fullmatch(re.sub(r"{.*?}", "[^/]+", each), path)]
        return max(fitting, key=lambda each: ["{" not in part for part in each.split("/")], default=None)

    def check(self, url, answer):
        responses = self.paths[self.template(url)]["get"]["responses"]
        assert answer.status < 500, url
        described = responses.get(str(answer.status)) or responses.get(f"{answer.status // 100}XX")
        described = described or (answer.status >= 400 and responses["default"])
        assert described, f"{url} gave {answer.status}"
        if "$ref" in described:
            described = self.components["responses"][described["$ref"].split("/")[-1]]
        if not answer.body:
            return
        [(described_type, content)] = described["content"].items()
        media_type = answer.headers["Content-Type"].split(";")[0]
        if "schema" not in content:  # a file or a text, whose exact type may depend on the request
            assert media_type != HAL, f"{url} gave HAL"
            return
        assert media_type == described_type, f"{url} gave {media_type}"
        schema = content["schema"]
        if schema.get("$ref", "").endswith("/Resource") and answer.json.get("type") in self.resources:
            schema = {"$ref": f"#/components/schemas/{answer.json['type']}"}  # from a handler of its own
        validator = self.validator({**schema, "components": self.components})
        error = jsonschema.exceptions.best_match(validator.iter_errors(answer.json))
        assert not error, f"{url}: {error.message[:300]} at {list(error.absolute_path)}"


def links_in(value):
    if isinstance(value, dict) and isinstance(value.get("href"), str):
        yield value["href"].split("{")[0]
    elif isinstance(value, (dict, list)):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from links_in(inner)


def starting_points(site, server):
    """Makes and lists what no link from the root document leads to."""
    template = site.make("add_draft", "model", "Model", "novels", "admin")
    site.sql("update collection set template_item_id = %s where uuid = %s", template, uid("novels"))
    site.sql("insert into systemwidealert (alert_id, message, active) values (900, 'Closed', true)")
    item = f"core/items/{uid('origin')}"
    return [f"{item}?projection=full", f"core/items/{uid('leaves')}?embed=version/versionhistory",
            f"core/items/{uid('five-weeks')}", f"core/bitstreams/{uid('origin/about.html')}?projection=full",
            f"core/itemtemplates/{template}",
            f"authz/resourcepolicies/search/resource?uuid={uid('origin')}&projection=full",
            "submission/vocabularies/subjects/entries?filter=bio", "citations?embed=item",
            f"authz/authorizations/search/object?uri={server.url}/api/{item}",
            "config/properties/dspace.name",
            "submission/vocabularies/SolrAuthorAuthority/entries?filter=newton"]


def test_real_answers_of_every_resource_fit_it(live, module_site, document):
    checker = Checker(document)
    admin = live.client("admin")
    starts = starting_points(module_site, live)
    pending = collections.deque([f"{live.url}/api/{path}" for path in starts] + [
        live.url + path for path, item in document["paths"].items() if "get" in item and "{" not in path])
    asked, visits, misfits = set(), collections.Counter(), []
    while pending:
        url = pending.popleft()
        template = url.startswith(live.url) and checker.template(url)
        if not template or url in asked or visits[template] == 2:
            continue
        asked.add(url)
        answer = admin.get(url)
        try:
            checker.check(url, answer)
        except AssertionError as misfit:
            misfits.append(str(misfit).splitlines()[0])
        visits[template] += 1
        if answer.status == 200 and answer.headers["Content-Type"].startswith(HAL):
            pending.extend(links_in(answer.json))
    assert not misfits, "\n".join(misfits)
    assert checker.resources - checker.seen == set(), "add a starting point that leads to these"


def test_a_wrong_answer_would_be_noticed(live, document):
    url = f"{live.url}/api/core/items/{uid('walden')}?embed=bundles"
    answer = live.get(url)
    answer.body = answer.body.replace(b'"type":"bundle"', b'"type":"bundel"')
    with pytest.raises(AssertionError, match="bundle"):
        Checker(document).check(url, answer)
