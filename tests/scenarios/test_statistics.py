"""Counting views and downloads, and reporting them."""
import concurrent.futures

import pytest

from harness import Postgres, eventually, today, uid

REPORTS = "statistics/usagereports"


@pytest.fixture(scope="module")
def server(module_site):
    return module_site.serve({"carrel.pool.system.size": 2})


def view(client, key, type="item", **options):
    return client.post("statistics/viewevents", json={"targetId": uid(key), "targetType": type}, **options)


def points(client, id, report):
    return [(point["label"], point["values"]["views"])
            for point in client.json(f"{REPORTS}/{id}_{report}")["points"]]


def counted(site, key):
    return site.value("select coalesce(sum(views), 0) from carrel.usage where object = %s", uid(key))


def add_views(site, key, views, months_ago=0):
    site.sql("insert into carrel.usage values (%s, current_date - make_interval(months => %s), %s)",
             uid(key), months_ago, views)


def test_each_view_counts_once_while_the_database_changes(server):
    def visit(_):
        client = server.client()
        return [view(client, "walden").status for _ in range(40)]

    assert points(server, uid("walden"), "TotalVisits") == [("Walden", 0)]
    assert view(server, "walden", headers={"User-Agent": "Googlebot/2.1"}).status == 201
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(visit, range(4)), []) == [201] * 160
    eventually(lambda: points(server, uid("walden"), "TotalVisits") == [("Walden", 160)])


def test_a_download_counts_and_a_thumbnail_does_not(server, module_site):
    thumbnail = server.json(f"core/items/{uid('origin')}/thumbnail")
    assert server.get(thumbnail["_links"]["content"]["href"]).status == 200
    assert server.get(f"core/bitstreams/{uid('origin/chapters.csv')}/content").status == 200
    eventually(lambda: points(server, uid("origin"), "TotalDownloads") == [("chapters.csv", 1)])


def test_months_run_up_to_this_one(server, module_site):
    this_month = today().strftime("%B %Y")
    for months_ago, views in ((0, 1), (2, 20), (7, 300)):
        add_views(module_site, "poetry", views, months_ago)
    months = points(server, uid("poetry"), "TotalVisitsPerMonth")
    assert [views for _, views in months] == [0, 0, 0, 0, 20, 0, 1]
    assert months[-1][0] == this_month
    assert points(server, uid("poetry"), "TotalVisits")[0][1] == 321
    uri = f"{server.url}/api/core/collections/{uid('poetry')}"
    page = server.json(f"{REPORTS}/search/object", {"uri": uri})
    assert [report["report-type"] for report in page["_embedded"]["usagereports"]] == [
        "TotalVisits", "TotalVisitsPerMonth", "TopCountries", "TopCities"]


def test_reports_name_only_what_the_caller_may_read(server, module_site):
    def top(client):
        uri = f"{server.url}/api/core/sites/{module_site.id('site')}"
        report, = client.json(f"{REPORTS}/search/object", {"uri": uri})["_embedded"]["usagereports"]
        return [point["id"] for point in report["points"] if point["values"]["views"] >= 1000]

    module_site.make("add_file", "opticks", "closed.txt", b"closed", bundle="CLOSED", readers="Staff")
    module_site.sql("delete from resourcepolicy where dspace_object = %s", uid("opticks/CLOSED"))
    keys = ["prince", "five-weeks", "dracula", "opticks", "opticks/closed.txt"]
    for rank, key in enumerate(keys):
        add_views(module_site, key, 2000 - rank)
    staff = server.client("staff")
    assert top(server) == [uid("opticks")]
    assert top(staff) == [uid("prince"), uid("opticks")]
    assert top(server.client("admin")) == [uid(key) for key in keys[:4]]
    assert points(server, uid("opticks"), "TotalDownloads") == []
    assert points(staff, uid("opticks"), "TotalDownloads") == [("closed.txt", 1996)]
    for key in ("prince", "five-weeks", "opticks/closed.txt"):
        assert server.get(f"{REPORTS}/{uid(key)}_TotalVisits").status == 401


@pytest.mark.parametrize("path, status", [
    ("", 405), ("/walden", 400), ("/walden_TotalVisits", 400), (f"/{uid('nothing')}_TotalVisits", 404),
    (f"/{uid('walden')}_Other", 404), (f"/{uid('novels')}_TotalDownloads", 400),
    (f"/{uid('reader')}_TotalVisits", 404), ("/search/object", 400), ("/search/object?uri=x", 400),
])
def test_a_wrong_report_is_refused(server, path, status):
    assert server.get(REPORTS + path).status == status


@pytest.mark.parametrize("kind, event, status", [
    ("view", [], 422), ("view", {"targetId": uid("walden")}, 400),
    ("view", {"targetId": uid("walden"), "targetType": "item; select"}, 400),
    ("view", {"targetId": "walden", "targetType": "item"}, 422),
    ("view", {"targetId": uid("walden"), "targetType": "collection"}, 422),
    ("view", {"targetId": uid("novels"), "targetType": "Collection", "referrer": "x"}, 201),
    ("search", {"page": {}, "sort": {"order": "up"}}, 400), ("search", {"sort": {"order": "asc"}}, 400),
    ("search", {"query": "a", "page": {"size": 1}, "sort": {"by": "score", "order": "desc"}}, 201),
])
def test_events_are_checked(server, kind, event, status):
    assert server.post(f"statistics/{kind}events", json=event).status == status


def test_a_refused_write_and_a_stop_lose_no_view(site):
    server = site.serve({"usage-statistics.authorization.admin.usage": "true"})
    assert server.client("staff").get(f"{REPORTS}/{uid('walden')}_TotalVisits").status == 403
    site.sql("alter table carrel.usage add constraint refusal check (false)")
    assert view(server, "walden").status == 201
    server.wait_for_log("refusal")
    site.sql("alter table carrel.usage drop constraint refusal")
    assert view(server, "walden").status == 201
    server.stop()
    assert counted(site, "walden") == 2


def test_a_site_that_is_not_attached_drops_events(site):
    site.run("detach")
    server = site.serve()
    assert view(server, "walden").status == 201
    assert points(server, uid("walden"), "TotalVisits") == [("Walden", 0)]
    server.stop()
    assert "carrel.usage" not in server.log


def test_views_count_while_a_replica_takes_the_reads(lone_site):
    replica = Postgres(replica_of=lone_site.postgres)
    try:
        server = lone_site.serve({"carrel.db.replicas": replica.url(lone_site.database)})
        sent = []

        def view_until_on_replica():
            sent.append(view(server, "walden").status)
            return replica.sql("select 1 from pg_stat_statements where query like '%bool_or(%filed%'")

        eventually(view_until_on_replica)
        server.stop()
        assert counted(lone_site, "walden") == sent.count(201) == len(sent)
    finally:
        replica.remove()
