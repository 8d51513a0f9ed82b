"""What the tests of search share: reading its answers."""
import re
import time

from harness import eventually


def search(client, query=None, **parameters):
    """The answer of search/objects. A parameter f_NAME is the filter f.NAME."""
    given = {"query": query, "size": 100, **parameters}
    named = {re.sub("^f_", "f.", name): value for name, value in given.items() if value is not None}
    answer = client.get("discover/search/objects", named)
    assert answer.status == 200, answer.text
    return answer.json


def hits(answer):
    return answer["_embedded"]["searchResult"]["_embedded"]["objects"]


def names(answer):
    return [hit["_embedded"]["indexableObject"]["name"] for hit in hits(answer)]


def found(client, query=None, **parameters):
    """The names of the hits, in their order."""
    return names(search(client, query, **parameters))


def total(answer):
    return answer["_embedded"]["searchResult"]["page"]["totalElements"]


def facet(answer, name):
    return next(each for each in answer["_embedded"]["facets"] if each["name"] == name)


def counts(one_facet):
    return {value["label"]: value["count"] for value in one_facet["_embedded"]["values"]}


def facet_counts(client, name, **parameters):
    return counts(client.get(f"discover/facets/{name}", {"size": 1000, **parameters}).json)


def entries(client, browse, **parameters):
    answer = client.get(f"discover/browses/{browse}/entries", {"size": 1000, **parameters}).json
    return {entry["value"]: entry["count"] for entry in answer["_embedded"]["entries"]}


def follow(client, link):
    return client.json(link["href"].partition("/api/")[2])


def has_listener(site):
    return site.value("select carrel.has_listener()")


def is_indexed(site):
    return not site.value("select exists (table carrel.change) or exists (table carrel.pending)")


def with_prompt_listener(site, write_and_search, word):
    """Calls a function that writes a word and asserts that the next search finds it.

    A search gives up on a stalled listener after 1.5 s, so only a failure that took as long is tried anew.
    """
    for ending in "", "a", "o":
        eventually(lambda: has_listener(site) and is_indexed(site))
        began = time.monotonic()
        try:
            return write_and_search(word + ending)
        except AssertionError:
            if ending == "o" or time.monotonic() - began < 1.5:
                raise
        time.sleep(5)  # for so long, that worker does not wait again
