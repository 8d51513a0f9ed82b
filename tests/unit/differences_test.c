// What counts as a difference between two servers' answers.
#include "cli/compare/differences.h"
#include "unit.h"

// The JSON is written with ' for ".
static answer_t answer_of(arena_t *arena, const char *base, const char *json) {
    char *body = arena_copy_text(arena, json);
    uint64_t hash = 0;
    for (char *at = body; *at; at++) {
        *at = *at == '\'' ? '"' : *at;
        hash = hash * 31 + (unsigned char)*at;
    }
    return (answer_t){NULL, base, 200, "application/hal+json", "", "", body, strlen(body), hash};
}

static differences_t find(arena_t *arena, const char *target, const char *a, const char *b) {
    answer_t of_a = answer_of(arena, "http://a/server", a);
    answer_t of_b = answer_of(arena, "https://b:1", b);
    return differences_find(arena, target, &of_a, &of_b, (const char *[]){"ignored", NULL});
}

static const char *first(arena_t *arena, const char *a, const char *b) {
    differences_t found = find(arena, "/api", a, b);
    return found.count ? found.lines.at[0] : "";
}

static void what_no_client_relies_on_is_free(void **state) {
    assert_string_equal(first(*state, "{'a':1,'b':2.0,'ignored':1}", "{'b':2, 'a':1,'lastActive':3}"), "");
    assert_string_equal(first(*state, "{'href':'http://a/server/x?p=a%20b&uri=http%3A%2F%2Fa%2Fserver%2Fy'}",
                              "{'href':'https://b:1/x?uri=https://b:1/y&p=a+b'}"),
                        "");
    assert_string_equal(first(*state, "{'bundles':[{'id':1},{'id':2}]}", "{'bundles':[{'id':2},{'id':1}]}"),
                        "");
    assert_string_equal(first(*state, "{'a.latestForDiscovery':[1]}", "{'a.latestForDiscovery':[2]}"), "");
    assert_string_equal(first(*state, "{'_links':{}}", "{'_links':{'more':{'href':'x'}}}"), "");
}

static void all_else_is_named_by_its_place(void **state) {
    assert_string_equal(first(*state, "{'a':[{'b':'x'}]}", "{'a':[{'b':'y'}]}"),
                        "$.a[0].b: A has \"x\", B has \"y\"");
    assert_string_equal(first(*state, "{'a':null}", "{}"), "$.a: A has null, B has nothing");
    assert_string_equal(first(*state, "{}", "{'a':false}"), "$.a: A has nothing, B has false");
    assert_string_equal(first(*state, "{'_links':{'a':1}}", "{'_links':{}}"),
                        "$._links.a: A has 1, B has nothing");
    assert_string_equal(first(*state, "{'bitstreams':[1,2]}", "{'bitstreams':[2,1]}"),
                        "$.bitstreams[0]: A has 1, B has 2");
    assert_string_equal(first(*state, "{'bundles':[{'id':1}]}", "{'bundles':[{'id':2}]}"),
                        "$.bundles: only A has 1");
    assert_string_equal(first(*state, "{'bundles':[{'id':1},{'id':2}]}", "{'bundles':[{'id':1},{'id':1}]}"),
                        "$.bundles[1].id: A has 2, B has 1");
    assert_string_equal(first(*state, "{'\\u001b[2J':1}", "{}"), "$.?[2J: A has 1, B has nothing");
    assert_string_not_equal(first(*state, "{'href':'/x?sort=a&sort=b'}", "{'href':'/x?sort=b&sort=a'}"), "");
    assert_string_not_equal(first(*state, "{'a':1}", "{'a':1"), "");
}

static void one_page_of_several_may_hold_other_entries(void **state) {
    static const char a[] =
        "{'page':{'totalPages':2},'_embedded':{'items':[{'id':1,'metadata':{'dc.title':[{'value':'A'}]}}]}}";
    static const char b[] =
        "{'page':{'totalPages':2},'_embedded':{'items':[{'id':2,'metadata':{'dc.title':[{'value':'B'}]}}]}}";
    differences_t found = find(*state, "/api/core/items", a, b);
    assert_true(found.is_unsure && !found.count);
    found = find(*state, "/api/core/items?sort=dc.title,ASC", a, b);
    assert_int_equal(found.count, 1);
    assert_string_equal(found.lines.at[0],
                        "$._embedded.items[0], sorted by dc.title: A has \"A\", B has \"B\"");
}

static void a_download_is_compared_by_its_bytes(void **state) {
    answer_t a = answer_of(*state, "http://a", "{'a':1,'b':2}"),
             b = answer_of(*state, "http://b", "{'b':2,'a':1}");
    a.disposition = b.disposition = "attachment";
    assert_int_equal(differences_find(*state, "/", &a, &b, (const char *[]){NULL}).count, 1);
}

static void of_an_error_only_the_status_counts(void **state) {
    answer_t a = answer_of(*state, "http://a", "{'a':1}"), b = answer_of(*state, "http://b", "{'a':2}");
    a.status = b.status = 404;
    assert_int_equal(differences_find(*state, "/", &a, &b, (const char *[]){NULL}).count, 0);
    b.status = 401;
    assert_string_equal(differences_find(*state, "/", &a, &b, (const char *[]){NULL}).lines.at[0],
                        "status: A has 404, B has 401");
}

static void a_changed_value_is_always_found(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 1000; round++) {
        char a[400], b[400];
        random_text(&random, a, random_one_in(&random, 2) ? sizeof a : 3, "ab ");
        random_text(&random, b, random_one_in(&random, 2) ? sizeof b : 3, "ab ");
        differences_t found =
            find(*state, "/", arena_format(*state, "{'items':[{'id':1,'v':'ä%s'},{'id':2}]}", a),
                 arena_format(*state, "{'items':[{'id':2},{'v':'ä%s','id':1}]}", b));
        assert_int_equal(found.count, !text_equal(a, b));
        arena_reset(*state);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(what_no_client_relies_on_is_free),
                                       ARENA_TEST(all_else_is_named_by_its_place),
                                       ARENA_TEST(one_page_of_several_may_hold_other_entries),
                                       ARENA_TEST(a_download_is_compared_by_its_bytes),
                                       ARENA_TEST(of_an_error_only_the_status_counts),
                                       ARENA_TEST(a_changed_value_is_always_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
