// The expansion of macros and named values in SQL.
#include "common/hex.h"
#include "common/memory.h"
#include "runtime/sql.h"
#include "unit.h"

static const char *macro(void *arena, const char *name, const texts_t *arguments) {
    if (text_equal(name, "pair") && arguments->count == 2)
        return arena_format(arena, "<%s|%s>", arguments->at[0], arguments->at[1]);
    return text_equal(name, "loop") ? "@loop()" : NULL;
}

static void expands_macros_and_numbers_values(void **state) {
    sql_t sql =
        sql_expand(*state, "a @> $2 and @pair(f(x, y), @pair(${b}, ',)')) = ${c} || ${b} || '@pair($9)'", 2,
                   macro, *state);
    assert_string_equal(sql.text, "a @> $2 and <f(x, y)|<$3|',)'>> = $4 || $3 || '@pair($9)'");
    assert_int_equal(sql.names.count, 2);
    assert_string_equal(sql.names.at[1], "c");
    assert_int_equal(sql.used, 2 | 4 | 8);
}

static void refuses_what_it_cannot_expand(void **state) {
    static const char *const bad[] = {"@nope()", "@pair(1)", "@pair(1, 2", "@loop()", "$2", "$0"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_non_null(sql_expand(*state, bad[i], 1, macro, *state).problem);
}

// Makes a random expression, and what it should expand to.
static void generate(arena_t *arena, random_t *random, int depth, const char **source,
                     const char **expected) {
    static const char *const leaves[] = {"x",           "'a,)'", "f(1, 2)", "\"@pair(\"",
                                         "array[1, 2]", "$1",    "'it''s'"};
    if (depth == 0 || random_one_in(random, 3)) {
        *source = *expected = RANDOM_PICK(random, leaves);
        return;
    }
    const char *sources[2];
    const char *results[2];
    for (size_t i = 0; i < 2; i++)
        generate(arena, random, depth - 1, &sources[i], &results[i]);
    *source = arena_format(arena, "@pair( %s,%s )", sources[0], sources[1]);
    *expected = arena_format(arena, "<%s|%s>", results[0], results[1]);
}

static void nested_macros_expand_in_place(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 500; round++) {
        const char *source;
        const char *expected;
        generate(*state, &random, 5, &source, &expected);
        assert_string_equal(sql_expand(*state, source, 1, macro, *state).text, expected);
    }
}

static void array_elements_stay_text(void **state) {
    assert_string_equal(sql_array(*state, (const char *[]){"a\",\"b", NULL, "NULL", "\\", ""}, 5),
                        "{\"a\\\",\\\"b\",NULL,\"NULL\",\"\\\\\",\"\"}");
    assert_string_equal(sql_array(*state, NULL, 0), "{}");
}

static void only_a_value_that_starts_as_a_uuid_array_is_one(void **state) {
    sql_t sql =
        sql_expand(*state, "$1::uuid[] $2::text $2::uuid[] $3::uuid ${a}::uuid[] $1", 3, macro, *state);
    assert_int_equal(sql.uuid_arrays, 1 | 8);
}

static void an_array_of_uuids_is_packed_and_any_other_text_is_left(void **state) {
    enum { HEAD = 20, ELEMENT = 20 };
    random_t random = random_seeded();
    for (int round = 0; round < 500; round++) {
        unsigned char bytes[4][16];
        char texts[4][37];
        size_t count = 1 + random_below(&random, 4);
        for (size_t i = 0; i < count; i++) {
            for (size_t at = 0; at < sizeof bytes[i]; at++)
                bytes[i][at] = (unsigned char)random_below(&random, 256);
            hex_write_uuid(texts[i], bytes[i]);
        }
        char *array = arena_copy_text(
            *state, sql_array(*state, (const char *[]){texts[0], texts[1], texts[2], texts[3]}, count));
        buffer_t *out = buffer_in(*state);
        assert_true(sql_pack_uuids(out, array));
        assert_int_equal(out->size, HEAD + count * ELEMENT);
        assert_int_equal(out->bytes[15], count);
        for (size_t i = 0; i < count; i++)
            assert_memory_equal(out->bytes + HEAD + i * ELEMENT + 4, bytes[i], sizeof bytes[i]);
        array[random_below(&random, strlen(array))] = "g \\"[random_below(&random, 4)]; // or the NUL
        assert_false(sql_pack_uuids(out, array));
        assert_int_equal(out->size, HEAD + count * ELEMENT);
    }
    assert_true(sql_pack_uuids(buffer_in(*state), "{0123ABCD-0123-0123-0123-0123456789ab}"));
    assert_false(sql_pack_uuids(buffer_in(*state), "{0123abcd-0123-0123-0123-0123456789ab,NULL}"));
    assert_false(sql_pack_uuids(buffer_in(*state), "{}"));
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(expands_macros_and_numbers_values),
                                       ARENA_TEST(refuses_what_it_cannot_expand),
                                       ARENA_TEST(nested_macros_expand_in_place),
                                       ARENA_TEST(array_elements_stay_text),
                                       ARENA_TEST(only_a_value_that_starts_as_a_uuid_array_is_one),
                                       ARENA_TEST(an_array_of_uuids_is_packed_and_any_other_text_is_left)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
