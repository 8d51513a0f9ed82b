// Plans: embed paths, their sizes, and pages.
#include "common/memory.h"
#include "common/text.h"
#include "hal/plan.h"
#include "unit.h"

static const pairs_t *query(arena_t *arena, const char *text) {
    pairs_t *pairs = ARENA_NEW(arena, pairs_t);
    assert_true(url_parse_query(arena, text, pairs));
    return pairs;
}

static const plan_t *step_at(arena_t *arena, const plan_t *plan, const char *path) {
    texts_t rels = text_split(arena, path, "/");
    for (size_t i = 0; i < rels.count; i++)
        plan = plan_child(plan, rels.at[i]);
    return plan;
}

static void paths_share_their_steps(void **state) {
    const plan_t *plan = plan_parse(
        *state, query(*state, "embed=a/b,%20c&embed=a/d&embed.size=a/b=3&embed.size=e=5&embed.size=c=0"), 2);
    assert_true(step_at(*state, plan, "a")->is_embedded);
    assert_int_equal(step_at(*state, plan, "a")->size, DEFAULT_PAGE_SIZE);
    assert_int_equal(step_at(*state, plan, "a/b")->size, 3);
    assert_int_equal(step_at(*state, plan, "c")->size, DEFAULT_PAGE_SIZE);
    assert_true(step_at(*state, plan, "a/d")->is_embedded);
    assert_false(step_at(*state, plan, "e")->is_embedded);
    assert_null(step_at(*state, plan, "b"));
    assert_null(plan_parse(*state, query(*state, "embed=a/b/c"), 2));
}

static size_t count_steps(const plan_t *plan) {
    return plan ? 1 + count_steps(plan->first_child) + count_steps(plan->next) : 0;
}

static void a_plan_is_exactly_the_prefixes_of_its_paths(void **state) {
    static const char *const rels[] = {"a", "b", "ab"};
    random_t random = random_seeded();
    for (int round = 0; round < 300; round++) {
        texts_t prefixes = {0};
        *ARRAY_PUSH(*state, prefixes) = NULL;
        const char *text = "embed=";
        for (size_t paths = random_below(&random, 6); paths > 0; paths--) {
            const char *path = "";
            for (size_t steps = 1 + random_below(&random, 4); steps > 0; steps--) {
                path = arena_format(*state, "%s%s/", path, RANDOM_PICK(&random, rels));
                if (!text_in(prefixes.at, path)) {
                    prefixes.at[prefixes.count - 1] = path;
                    *ARRAY_PUSH(*state, prefixes) = NULL;
                }
            }
            text = arena_format(*state, "%s%s%s", text, random_one_in(&random, 2) ? "," : "&embed=", path);
        }
        const plan_t *plan = plan_parse(*state, query(*state, text), 4);
        assert_int_equal(count_steps(plan), prefixes.count);
        for (const char **prefix = prefixes.at; *prefix; prefix++)
            assert_true(step_at(*state, plan, *prefix)->is_embedded);
    }
}

static void pages_fall_back_to_their_defaults(void **state) {
    static const struct {
        const char *query;
        size_t number, size;
    } cases[] = {
        {"", 0, 20},
        {"page=3&size=7", 3, 7},
        {"page=-1&size=0", 0, 20},
        {"page=x&size=1e3", 0, 20},
        {"size=9999", 0, 1000},
        {"page=99999999999", INT32_MAX, 20},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        page_t page = page_parse(*state, query(*state, cases[i].query));
        assert_int_equal(page.number, cases[i].number);
        assert_int_equal(page.size, cases[i].size);
    }
    page_t sorted = page_parse(*state, query(*state, "sort=dc.title,Desc"));
    assert_string_equal(sorted.sort_field, "dc.title");
    assert_true(sorted.is_descending);
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(paths_share_their_steps),
                                       ARENA_TEST(a_plan_is_exactly_the_prefixes_of_its_paths),
                                       ARENA_TEST(pages_fall_back_to_their_defaults)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
