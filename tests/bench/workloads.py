"""The requests of each workload, made from what a server's own API shows."""
import collections
import random
import re
import string
from urllib.parse import quote, urlsplit

ITEM_PAGE = ("embed=owningCollection/parentCommunity/parentCommunity,relationships,thumbnail,"
             "bundles/bitstreams/format")
SEARCH = "discover/search/objects"
WORKLOADS = {
    "item": "core/items/{item}",
    "item-embeds": "core/items/{item}?" + ITEM_PAGE,
    "item-full": "core/items/{item}?projection=full",
    "many-files": "core/items/{many_files}/bundles?embed=bitstreams/format&embed.size=bitstreams=350",
    "community-tree": "core/communities/search/top?embed=subcommunities/collections",
    "permission": "authz/authorizations/search/object?feature=canEditMetadata"
                  "&uri={url}/api/core/items/{item}",
    "vocabulary": "submission/vocabularies/{vocabulary}/entries?filter={stem}",
    "search": SEARCH + "?query={word}&size=10&embed=thumbnail",
    "search-100": SEARCH + "?query={word}&size=100&embed=thumbnail,bundles/bitstreams",
    "recent-items": SEARCH + "?dsoType=item&sort=dc.date.accessioned,DESC&size=10&embed=thumbnail"
                             "&page={page}",
    "browse-authors": "discover/browses/author/entries?page={page}",
    "popular-items": "core/items/{popular}?" + ITEM_PAGE,
}
CACHED = "popular-items"
POPULAR_ITEMS = 200
SAMPLED_PAGES = 100
PATHS = 20000


def search_page(client, number):
    parameters = {"dsoType": "item", "sort": "dc.date.accessioned,DESC", "size": 100, "page": number}
    return client.json(SEARCH, parameters, timeout=300)["_embedded"]["searchResult"]


def sample(client, vocabulary, many_files):
    """What requests are drawn from: up to 10,000 items from all over the site, and their words."""
    extent = search_page(client, 0)["page"]
    numbers = random.Random(1).sample(range(extent["totalPages"]), min(extent["totalPages"], SAMPLED_PAGES))
    items = [(item["uuid"], item["name"] or "") for number in numbers
             for hit in search_page(client, number)["_embedded"]["objects"]
             for item in [hit["_embedded"]["indexableObject"]]]
    counts = collections.Counter(word for _, name in items for word in re.findall(r"\w{5,}", name.lower()))
    words = [word for word, _ in counts.most_common(1000)]
    ids = [uuid for uuid, _ in items]
    return {"url": [client.url], "item": ids, "popular": ids[:POPULAR_ITEMS], "word": words,
            "stem": [word[:3] for word in words], "page": range(min(500, extent["totalElements"] // 20 + 1)),
            "vocabulary": [vocabulary], "many_files": [many_files] if many_files else []}


def paths(workload, values, seed):
    """Paths from the host's root; none if the site lacks what the workload needs."""
    template = WORKLOADS[workload]
    names = [name for _, name, _, _ in string.Formatter().parse(template) if name]
    if not all(values[name] for name in names):
        return []
    pick = random.Random(seed).choice
    base = urlsplit(values["url"][0]).path + "/api/"
    return [base + template.format(**{name: quote(str(pick(values[name])), ":/") for name in names})
            for _ in range(PATHS)]
