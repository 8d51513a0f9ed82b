"""What the stock UI asks for besides content: its endpoints' keys, alerts, health and unused features."""
import pytest

from harness import uid

# The keys that the UI looks up in the root document.
UI_KEYS = """
    actuator authn authorizations bitstreamformats bitstreams browses bulkaccessconditionoptions bundles
    claimedtasks collections communities correctiontypes discover dso duplicates entitytypes epersons
    externalsources features feedbacks groups itemfilters itemrequests items itemtemplates ldnservices
    messages metadatafields metadataschemas notifyrequests orcidhistories orcidqueues pid pooltasks processes
    profiles properties qualityassuranceevents qualityassurancesources qualityassurancetopics registrations
    relationships relationshiptypes resourcepolicies scripts sites statistics submissionaccessoptions
    submissioncclicenses submissioncoarnotifyconfigs submissionforms submissionuploads subscriptions
    suggestions suggestionsources suggestiontargets supervisionorders systemwidealerts usagereports
    versionhistories versions vocabularies vocabularyEntryDetails workflowactions workflowitems workspaceitems
""".split()
ALERTS = "system/systemwidealerts"


@pytest.fixture(scope="module")
def callers(server):
    return [server.client(user) for user in (None, "reader", "admin")]


def test_the_root_has_every_key_of_the_ui(server):
    assert set(UI_KEYS) - set(server.json()["_links"]) == set()


def test_every_link_of_the_root_is_served(server, callers):
    for key, link in server.json()["_links"].items():
        if not link.get("templated"):
            assert callers[2].get(link["href"]).status in (200, 405), key


@pytest.mark.parametrize("path, statuses", [
    ("system/scripts/metadata-export", [401, 403, 404]),
    ("system/scripts", [401, 200, 200]),
    ("system/processes", [401, 403, 200]),
    (f"config/correctiontypes/search/findByItem?uuid={uid('walden')}", [401, 200, 200]),
    (f"integration/qualityassurancesources/search/byTarget?target={uid('walden')}", [401, 200, 200]),
    (f"ldn/notifyrequests/{uid('walden')}", [401, 403, 200]),
    (f"ldn/notifyrequests/{uid('nothing')}", [401, 404, 404]),
    (f"workflow/workflowitems/search/item?uuid={uid('walden')}", [204, 204, 204]),
    ("workflow/workflowitems/search/item?uuid=walden", [400, 400, 400]),
    (f"eperson/profiles/{uid('reader')}", [401, 404, 404]),
    (f"core/collections/{uid('novels')}/harvester", [401, 403, 200]),
    ("core/entitytypes/search/findAllByAuthorizedExternalSource", [200, 200, 200]),
    ("config/bulkaccessconditionoptions/default", [401, 200, 200]),
    ("/server/actuator/health", [200, 200, 200]),
    ("/server/actuator/info", [401, 403, 200]),
])
def test_who_gets_which_status(callers, path, statuses):
    assert [caller.get(path).status for caller in callers] == statuses


def test_an_unused_feature_has_an_empty_page(callers):
    page = callers[1].json("config/correctiontypes/search/findByItem", {"uuid": uid("walden")})
    assert "_embedded" not in page
    assert page["page"] == {"size": 20, "totalElements": 0, "totalPages": 0, "number": 0}


def test_only_administrators_see_the_parts_of_health(callers):
    assert callers[1].json("/server/actuator/health") == {"status": "UP"}
    assert callers[2].json("/server/actuator/health")["components"]["db"]["status"] == "UP"


def test_an_administrator_shows_and_hides_the_alert(site):
    server = site.serve()
    admin = server.client("admin")
    alert = {"message": "Closed <b>today</b>", "allowSessions": "all", "active": True,
             "countdownTo": "2030-01-31T20:00:00+02:00"}
    assert server.json(f"{ALERTS}/search/active")["page"]["totalElements"] == 0
    assert server.post(ALERTS, json=alert).status == 401
    assert server.client("comadmin").post(ALERTS, json=alert).status == 403
    for wrong in ({"message": " "}, {"allowSessions": "some"}, {"countdownTo": "infinity"},
                  {"countdownTo": 1}):
        assert admin.post(ALERTS, json={**alert, **wrong}).status == 422
    assert admin.post(ALERTS, json={**alert, "message": "x" * 513}).status == 400

    created = admin.post(ALERTS, json=alert)
    assert created.status == 201
    assert admin.post(ALERTS, json=alert).status == 400
    shown, = server.json(f"{ALERTS}/search/active")["_embedded"]["systemwidealerts"]
    assert shown == created.json
    assert (shown["message"], shown["countdownTo"]) == (alert["message"], "2030-01-31T18:00:00Z")

    url = shown["_links"]["self"]["href"]
    assert server.put(url, json=alert).status == 401
    assert admin.put(f"{ALERTS}/999", json=alert).status == 404
    assert admin.put(url, json={**alert, "active": False, "countdownTo": None}).json["countdownTo"] is None
    assert server.json(f"{ALERTS}/search/active")["page"]["totalElements"] == 0
    assert server.get(url).status == 401
    assert admin.json(ALERTS)["page"]["totalElements"] == 1


def test_a_java_backend_answers_for_what_carrel_lacks(shared_site, server):
    """Here the backend is another Carrel, which its links give away."""
    front = shared_site.serve({}, "--upstream", server.url)
    for path in ("integration/externalsources", "/server/actuator",
                 f"statistics/usagereports/{uid('walden')}_TotalVisits"):
        assert front.json(path)["_links"]["self"]["href"].startswith(server.url)
    assert front.json(f"{ALERTS}/search/active")["_links"]["self"]["href"].startswith(front.url)
