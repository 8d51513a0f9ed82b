// The small parts that everything uses: JSON, URLs, networks, maps and bean files.
#include "common/beans.h"
#include "common/hex.h"
#include "common/http.h"
#include "common/json.h"
#include "common/map.h"
#include "common/memory.h"
#include "common/network.h"
#include "common/text.h"
#include "unit.h"

#include <jansson.h>

static void any_bytes_become_valid_json(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 5000; round++) {
        char text[40];
        size_t size =
            random_text(&random, text, sizeof text,
                        round % 2 ? "aaaaaaaaaaaa \"\\/\n\x01\x1f\x7f" : "aaaa\"\xC3\xA4\xE2\x82\xFF");
        carrel_json_t json = {.out = buffer_in(*state)};
        carrel_json_open_array(&json, NULL);
        carrel_json_text(&json, NULL, text);
        carrel_json_integer(&json, NULL, INT64_MIN + round);
        carrel_json_close_array(&json);
        json_t *parsed = json_loads(buffer_text(json.out), 0, NULL);
        assert_non_null(parsed);
        if (text_is_utf8(text, size))
            assert_string_equal(json_string_value(json_array_get(parsed, 0)), text);
        assert_true(json_integer_value(json_array_get(parsed, 1)) == INT64_MIN + round);
        json_decref(parsed);
    }
}

static void a_query_that_is_written_is_read_back(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 2000; round++) {
        char values[3][16];
        buffer_t *url = buffer_in(*state);
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            random_text(&random, values[i], sizeof values[i], "a1 +%&=?#/,\n\"");
            url_add_parameter(url, "f.a b", values[i]);
        }
        pairs_t pairs = {0};
        assert_true(url_parse_query(*state, buffer_text(url) + 1, &pairs));
        assert_int_equal(pairs.count, COUNT_OF(values));
        for (size_t i = 0; i < COUNT_OF(values); i++)
            assert_string_equal(pairs_get(&pairs, "f.a b", i), values[i]);
    }
}

static void a_query_must_be_text(void **state) {
    static const char *const bad[] = {"a=%", "a=%4", "a=%zz", "a=%00", "a=%FF", "%C3=1", "a=%ED%A0%80"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(url_parse_query(*state, bad[i], &(pairs_t){0}));
    pairs_t pairs = {0};
    assert_true(url_parse_query(*state, "&a&&b=x+%C3%A4=1&=2", &pairs));
    assert_int_equal(pairs.count, 2);
    assert_string_equal(pairs_get(&pairs, "a", 0), "");
    assert_string_equal(pairs_get(&pairs, "b", 0), "x ä=1");
}

static bool holds(const char *network, const char *address) {
    return networks_hold((const char *[]){network, NULL}, address);
}

static void networks_are_named_as_in_dspace(void **state) {
    (void)state;
    assert_true(holds("10.1", "10.1.200.3"));
    assert_false(holds("10.1", "10.10.0.1"));
    assert_true(holds("10.1.2.0/255.255.254.0", "10.1.3.9"));
    assert_true(holds("2001:db8::/32", "2001:db8:1::1"));
    assert_true(holds("10.0.0.0/8", "::ffff:10.2.3.4"));
    assert_false(holds("0.0.0.0/0", "::1"));
    assert_false(holds("10.0.0.0/33", "10.0.0.0"));
    assert_false(holds("", "0.0.0.0"));
    assert_false(holds("10.0.0.0/8", "10.0.0"));
}

static const char *dotted(arena_t *arena, uint32_t address) {
    return arena_format(arena, "%u.%u.%u.%u", address >> 24, address >> 16 & 255, address >> 8 & 255,
                        address & 255);
}

static void a_network_holds_those_with_its_prefix(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 2000; round++) {
        uint32_t base = (uint32_t)random_next(&random);
        size_t bits = random_below(&random, 33);
        size_t flipped = random_below(&random, 32);
        const char *network = arena_format(*state, "%s/%zu", dotted(*state, base), bits);
        assert_int_equal(holds(network, dotted(*state, base ^ 0x80000000U >> flipped)), flipped >= bits);
    }
}

static void a_map_keeps_every_key(void **state) {
    map_t map = {0};
    ARRAY_OF(char *) keys = {0};
    for (int i = 0; i < 5000; i++) {
        char *key = *ARRAY_PUSH(*state, keys) = arena_format(*state, "%d", i);
        map_put(&map, *state, key, key);
    }
    for (size_t i = 0; i < keys.count; i++)
        assert_ptr_equal(map_get(&map, keys.at[i]), keys.at[i]);
    assert_null(map_get(&map, "5000"));
}

static const xmlNode *parse(arena_t *arena, const char *text, const char **problem) {
    return xml_parse(arena, "beans.xml", text, strlen(text), problem);
}

static void beans_follow_references_and_parents(void **state) {
    const char *problem = NULL;
    const beans_t *beans = beans_new(
        *state,
        parse(
            *state,
            "<beans xmlns:util='u'><bean id='base' class='org.Thing' parent='one'><property name='size' value='3'/></bean>"
            "<bean id='one' parent='base'><property name='all' ref='other'/></bean><alias name='list' alias='other'/>"
            "<util:map id='list'><entry key='a' value-ref='base'/><entry key='b'><value> x</value></entry></util:map></beans>",
            &problem));
    const xmlNode *one = beans_named(beans, "one");
    assert_string_equal(beans_class(beans, one), "Thing");
    assert_string_equal(beans_text(beans, beans_property(beans, one, "size")), "3");
    assert_null(beans_property(beans, one, "missing"));
    bean_entries_t entries = beans_entries(beans, beans_property(beans, one, "all"));
    assert_int_equal(entries.count, 2);
    assert_ptr_equal(entries.at[0].value, beans_of_class(beans, "Thing"));
    assert_string_equal(beans_text(beans, entries.at[1].value), " x");
}

static void xml_names_the_line_and_opens_nothing_else(void **state) {
    const char *problem = NULL;
    assert_null(parse(*state, "<a>\n<b>\n</a>", &problem));
    assert_non_null(strstr(problem, "beans.xml, line 3"));
    const xmlNode *root = parse(
        *state, "<!DOCTYPE a [<!ENTITY e SYSTEM '" CARREL_SOURCE_DIR "/LICENSE'>]><a>&e;</a>", &problem);
    assert_string_equal(xml_text(*state, root), "");
}

static void bytes_become_hex_and_uuids(void **state) {
    const unsigned char bytes[16] = {0x00, 0x1f, 0xa2, 0xff, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    assert_string_equal(hex_text(*state, bytes, 0), "");
    assert_string_equal(hex_text(*state, bytes, 4), "001fa2ff");
    char uuid[37];
    hex_write_uuid(uuid, bytes);
    assert_string_equal(uuid, "001fa2ff-0405-0607-0809-0a0b0c0d0e0f");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(any_bytes_become_valid_json),
        ARENA_TEST(a_query_that_is_written_is_read_back),
        ARENA_TEST(a_query_must_be_text),
        ARENA_TEST(networks_are_named_as_in_dspace),
        ARENA_TEST(a_network_holds_those_with_its_prefix),
        ARENA_TEST(bytes_become_hex_and_uuids),
        ARENA_TEST(a_map_keeps_every_key),
        ARENA_TEST(beans_follow_references_and_parents),
        ARENA_TEST(xml_names_the_line_and_opens_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
