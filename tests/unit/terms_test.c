// Reading and filtering the terms of a vocabulary.
#include "common/buffer.h"
#include "common/memory.h"
#include "submission/terms.h"
#include "unit.h"

static const char *read_tree(arena_t *arena, const char *xml, terms_t *terms) {
    const char *problem = NULL;
    const xmlNode *root = xml_parse(arena, "tree.xml", xml, strlen(xml), &problem);
    if (root && terms_read_tree(terms, arena, "tree.xml", root, &problem))
        terms_index(terms, arena);
    return problem;
}

static void case_is_folded_in_every_script_and_accents_are_not(void **state) {
    static const char *const same[][2] = {
        {"ØKONOMI", "økonomi"},   {"ΟΔΌΣ", "οδός"},       {"ИСТОРИЯ", "история"},
        {"STRASSE", "Straße"},    {"İzmir", "izmir"},     {"ՀԱՅ", "հայ"},
        {"E\u0301cole", "école"}, {"women’s", "Women's"}, {"“a”", "\"A\""},
    };
    for (size_t i = 0; i < COUNT_OF(same); i++)
        assert_string_equal(terms_fold(*state, same[i][0]), terms_fold(*state, same[i][1]));
    assert_null(strstr(terms_fold(*state, "cafe\u0301"), "cafe"));
    assert_string_not_equal(terms_fold(*state, "å"), "a");
}

static void a_file_that_is_no_tree_is_named_with_its_line(void **state) {
    assert_string_equal(read_tree(*state, "\n<list/>", &(terms_t){0}),
                        "tree.xml, line 2: the outermost element must be <node>");
    assert_string_equal(
        read_tree(*state, "<node><isComposedBy>\n\n<node id='a'/></isComposedBy></node>", &(terms_t){0}),
        "tree.xml, line 3: <node> has no label");
}

enum { MOST_NODES = 40 };

typedef struct {
    char labels[MOST_NODES][4];
    int parents[MOST_NODES];
    int count;
} model_t;

static const char *random_tree(arena_t *arena, random_t *random, model_t *model) {
    buffer_t *xml = buffer_in(arena);
    model->count = 1 + (int)random_below(random, MOST_NODES);
    int open = -1;
    for (int i = 0; i < model->count; open = i++) {
        for (; open > 0 && random_one_in(random, 2); open = model->parents[open])
            buffer_add_text(xml, "</isComposedBy></node>");
        model->parents[i] = open;
        random_text(random, model->labels[i], sizeof model->labels[i], "ab");
        buffer_format(xml, "<node id='%d' label='%s'><isComposedBy>", i, model->labels[i]);
    }
    for (; open >= 0; open = model->parents[open])
        buffer_add_text(xml, "</isComposedBy></node>");
    return buffer_text(xml);
}

// Walks up from the node, where the code under test walks down.
static bool model_matches(const model_t *model, int node, const terms_query_t *query) {
    size_t left = query->steps.count;
    for (int at = node; at >= 0 && left > 0; at = model->parents[at]) {
        const char *step = query->steps.at[left - 1];
        if (query->match == MATCH_PART ? strstr(model->labels[at], step) != NULL
                                       : text_equal(model->labels[at], step))
            left--;
        else if (at == node)
            return false;
    }
    return left == 0;
}

static void a_search_agrees_with_a_model(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 2000; round++, arena_reset(*state)) {
        model_t model;
        terms_t terms = {0};
        assert_null(read_tree(*state, random_tree(*state, &random, &model), &terms));
        terms_query_t query = {random_one_in(&random, 2) ? MATCH_PART : MATCH_LABEL,
                               .offset = random_below(&random, 3), .limit = 1 + random_below(&random, 9)};
        for (size_t steps = 1 + random_below(&random, 3); steps > 0; steps--) {
            char *step = arena_alloc(*state, 3);
            random_text(&random, step, 3, "ab");
            *ARRAY_PUSH(*state, query.steps) = step;
        }
        terms_found_t found = terms_search(&terms, *state, &query);
        size_t total = 0;
        size_t on_page = 0;
        for (int node = 0; node < model.count; node++) {
            if (!model_matches(&model, node, &query) || total++ < query.offset || on_page == query.limit)
                continue;
            assert_true(on_page < found.page.count);
            assert_ptr_equal(found.page.at[on_page++], terms_find(&terms, arena_format(*state, "%d", node)));
        }
        assert_int_equal(found.total, total);
        assert_int_equal(found.page.count, on_page);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(case_is_folded_in_every_script_and_accents_are_not),
        ARENA_TEST(a_file_that_is_no_tree_is_named_with_its_line),
        ARENA_TEST(a_search_agrees_with_a_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
