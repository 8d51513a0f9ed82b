// What the OpenAPI document makes of another worker type's description.
#include "common/text.h"
#include "hal/openapi.h"
#include "unit.h"

#include <jansson.h>

static const char own[] =
    "{\"routes\":[{\"method\":\"GET\",\"path\":\"/api/items/:id\",\"answer\":\"object\",\"resource\":\"item\"}],"
    "\"resources\":[{\"name\":\"item\",\"type\":\"item\"}]}";

static const char other[] =
    "{\"routes\":[{\"method\":\"GET\",\"path\":\"/api/items/:uuid\",\"summary\":\"Mine now\"},"
    "{\"method\":\"PUT\",\"path\":\"/api/items/:uuid\",\"produces\":\"text/plain; charset=UTF-8\"},"
    "{\"method\":\"GET\",\"path\":\"/api/notes\",\"answer\":\"page\",\"key\":\"notes\",\"resource\":\"note\","
    " \"parameters\":[{\"name\":\"page\",\"kind\":\"integer\"}]},"
    "{\"method\":\"GET\",\"path\":\"/api/../x\"},{\"method\":\"GET\",\"path\":\"/:a/:a\"},"
    "{\"method\":\"servers\",\"path\":\"/y\"},{\"method\":\"GET\",\"path\":\"https://example.org/\"}],"
    "\"resources\":[{\"name\":\"item\"},{\"name\":\"a/b\"},{\"name\":\"note\",\"properties\":[{\"name\":\"text\"}],"
    " \"links\":[{\"rel\":\"site\",\"to\":\"nowhere\",\"embeds\":true,\"many\":true}]}],"
    "\"projections\":[{\"name\":\"short\",\"resources\":[\"note\"],\"parameters\":[{\"name\":\"words\"}]}]}";

static void release(void *json) {
    json_decref(json);
}

static json_t *parsed(arena_t *arena, const char *text) {
    json_t *json = json_loads(text, 0, NULL);
    assert_non_null(json);
    arena_on_free(arena, release, json);
    return json;
}

static json_t *document_with(arena_t *arena, const char *description) {
    openapi_source_t source = {"Site", "http://localhost/server", own};
    pairs_add(&source.others, arena, "notes", description);
    return parsed(arena, openapi_document(arena, &source));
}

// `keys` are between "|".
static json_t *at(arena_t *arena, json_t *json, const char *keys) {
    texts_t steps = text_split(arena, keys, "|");
    for (size_t i = 0; i < steps.count; i++)
        json = json_object_get(json, steps.at[i]);
    return json;
}

static void assert_built_in_stands(arena_t *arena, json_t *document) {
    json_t *alone = document_with(arena, "");
    assert_true(json_equal(at(arena, document, "paths|/api/items/{id}|get"),
                           at(arena, alone, "paths|/api/items/{id}|get")));
    assert_true(json_equal(at(arena, document, "components|schemas|item"),
                           at(arena, alone, "components|schemas|item")));
}

static void only_what_makes_sense_is_added(void **state) {
    json_t *document = document_with(*state, other);
    assert_built_in_stands(*state, document);
    assert_int_equal(json_object_size(at(*state, document, "paths")), 2);
    assert_non_null(at(*state, document, "paths|/api/items/{id}|put|responses|2XX|content|text/plain"));
    assert_non_null(at(*state, document, "components|schemas|notes.note|properties|text"));
    assert_null(at(*state, document, "components|schemas|notes.a/b"));
    // Its own "page", and then size, embed, embed.size, projection and words.
    assert_int_equal(json_array_size(at(*state, document, "paths|/api/notes|get|parameters")), 6);
}

// NOLINTBEGIN(misc-no-recursion): the samples are a few levels deep
static json_t *damaged(random_t *random, json_t *json) {
    static const char *const values[] = {"null",  "7",        "true", "\"\"", "\"*\"",
                                         "\"/\"", "\"item\"", "[]",   "[1]",  "{}"};
    if (random_one_in(random, 15))
        return json_loads(RANDOM_PICK(random, values), JSON_DECODE_ANY, NULL);
    for (size_t i = 0; i < json_array_size(json); i++)
        json_array_set_new(json, i, damaged(random, json_array_get(json, i)));
    for (void *member = json_object_iter(json); member; member = json_object_iter_next(json, member))
        json_object_iter_set_new(json, member, damaged(random, json_object_iter_value(member)));
    return json_incref(json);
}

static void assert_references_resolve(arena_t *arena, json_t *document, json_t *json) {
    const char *reference = json_string_value(json_object_get(json, "$ref"));
    texts_t steps = text_split(arena, reference, "/");
    if (reference)
        assert_non_null(
            at(arena, document, arena_format(arena, "components|%s|%s", steps.at[2], steps.at[3])));
    for (size_t i = 0; i < json_array_size(json); i++)
        assert_references_resolve(arena, document, json_array_get(json, i));
    for (void *member = json_object_iter(json); member; member = json_object_iter_next(json, member))
        assert_references_resolve(arena, document, json_object_iter_value(member));
}
// NOLINTEND(misc-no-recursion)

static void a_damaged_description_spoils_nothing(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 300; round++, arena_reset(*state)) {
        json_t *description = damaged(&random, parsed(*state, other));
        char *text = json_dumps(description, JSON_ENCODE_ANY);
        json_t *document = document_with(*state, text);
        free(text);
        json_decref(description);
        assert_built_in_stands(*state, document);
        assert_references_resolve(*state, document, document);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(only_what_makes_sense_is_added),
        ARENA_TEST(a_damaged_description_spoils_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
