// Messages survive the wire, damaged ones are refused, and prefixes, keys and tags are read rightly.
#include "proto/etag.h"
#include "proto/framing.h"
#include "proto/keys.h"
#include "proto/message.h"
#include "proto/prefix.h"
#include "unit.h"

#include <msgpack.h>
#include <zmq.h>

static const char *any_text(random_t *random, arena_t *arena) {
    char text[300];
    random_text(random, text, random_one_in(random, 4) ? sizeof text : 20, "ab/ \xc3\xa4\xff");
    return arena_copy_text(arena, text);
}

static message_t any_message(random_t *random, arena_t *arena) {
    static const message_kind_t kinds[] = {MESSAGE_READY, MESSAGE_REQUEST, MESSAGE_REPLY, MESSAGE_STATUS};
    message_t message = {.kind = RANDOM_PICK(random, kinds),
                         .id = 1 + (int64_t)(random_next(random) >> (3 + random_below(random, 60)))};
    char *bytes = arena_alloc(arena, 300);
    random_bytes(random, bytes, 300);
    message.ready.type = message.request.method = any_text(random, arena);
    message.request.path = any_text(random, arena);
    message.request.timeout_ms = message.reply.status = 200;
    message.request.body = message.reply.body = (bytes_t){bytes, random_below(random, 300)};
    message.reply.changed = message.status.ready = random_one_in(random, 2);
    for (size_t count = random_below(random, 20); count > 0; count--) {
        *ARRAY_PUSH(arena, message.ready.prefixes) = any_text(random, arena);
        pairs_add(&message.reply.headers, arena, any_text(random, arena), any_text(random, arena));
        *ARRAY_PUSH(arena, message.status.pools) =
            (pool_status_t){any_text(random, arena), .queued = (int64_t)count};
    }
    return message;
}

static buffer_t *encoded(arena_t *arena, const message_t *message) {
    buffer_t *wire = buffer_in(arena);
    message_encode(message, wire);
    return wire;
}

static void a_message_survives_the_wire_and_no_part_of_it_is_one(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 1000; round++, arena_reset(*state)) {
        message_t sent = any_message(&random, *state);
        buffer_t *wire = encoded(*state, &sent);
        message_t got;
        assert_null(message_decode(&got, *state, wire->bytes, wire->size));
        assert_int_equal(got.id, sent.kind == MESSAGE_READY ? 0 : sent.id);
        assert_int_equal(got.reply.body.size, sent.kind == MESSAGE_REPLY ? sent.reply.body.size : 0);
        assert_int_equal(got.status.pools.count, sent.kind == MESSAGE_STATUS ? sent.status.pools.count : 0);
        buffer_t *again = encoded(*state, &got);
        assert_int_equal(again->size, wire->size);
        assert_memory_equal(again->bytes, wire->bytes, wire->size);
        assert_non_null(message_decode(&got, *state, wire->bytes, random_below(&random, wire->size)));
        assert_non_null(message_decode(&got, *state, buffer_text(wire), wire->size + 1));
    }
}

static void sound_framing_is_one_whole_value_to_the_library(void **state) {
    random_t random = random_seeded();
    int sound = 0;
    for (int round = 0; round < 5000; round++, arena_reset(*state)) {
        message_t message = any_message(&random, *state);
        buffer_t *wire = encoded(*state, &message);
        wire->bytes[random_below(&random, wire->size)] = (char)random_next(&random);
        message_decode(&message, *state, wire->bytes, wire->size);
        if (!framing_is_sound(wire->bytes, wire->size))
            continue;
        msgpack_unpacked value;
        msgpack_unpacked_init(&value);
        size_t used = 0;
        msgpack_unpack_return outcome = msgpack_unpack_next(&value, wire->bytes, wire->size, &used);
        msgpack_unpacked_destroy(&value);
        // 0xc1 is no tag at all, which the library finds out without allocating.
        assert_true(outcome == MSGPACK_UNPACK_SUCCESS ? used == wire->size
                                                      : (uint8_t)wire->bytes[used] == 0xc1);
        sound++;
    }
    assert_in_range(sound, 1000, 4999);
    assert_false(framing_is_sound("\xdd\xff\xff\xff\xff", 5));
}

static const char *any_path(random_t *random, arena_t *arena, bool has_stars) {
    static const char *const segments[] = {"a", "ab", "b", "*"};
    const char *path = "";
    for (size_t count = random_below(random, 4); count > 0; count--)
        path = arena_format(arena, "%s/%s", path, segments[random_below(random, has_stars ? 4 : 3)]);
    return *path ? path : "/";
}

static void a_prefix_matches_whole_segments(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 5000; round++, arena_reset(*state)) {
        const char *prefix = any_path(&random, *state, true);
        const char *path = any_path(&random, *state, false);
        texts_t wanted = text_split(*state, prefix, "/");
        texts_t given = text_split(*state, path, "/");
        bool matches = wanted.count <= given.count;
        for (size_t i = 0; matches && i < wanted.count; i++)
            matches = text_equal(wanted.at[i], "*") || text_equal(wanted.at[i], given.at[i]);
        assert_int_equal(prefix_score(prefix, path) > 0, matches);
    }
    assert_true(prefix_score("/a/b", "/a/b/c") > prefix_score("/a/*", "/a/b/c"));
    assert_true(prefix_score("/*/*", "/a/b/c") > prefix_score("/a", "/a/b/c"));
}

static void keys_are_found_among_comments_and_any_line_ends(void **state) {
    static const char *const layouts[] = {"%s\n", "  %s rack 1\r\n\r\n", "# note\r%s\tx\r", "\n%s\nshort\n"};
    random_t random = random_seeded();
    uint8_t keys[200][KEY_SIZE];
    random_bytes(&random, keys, sizeof keys);
    buffer_t *file = buffer_in(*state);
    for (size_t i = 0; i < 200; i++) {
        char text[41];
        buffer_format(file, RANDOM_PICK(&random, layouts), zmq_z85_encode(text, keys[i], KEY_SIZE));
        buffer_format(file, "# %s\n%sx\n", text, text);
    }
    const char *at = buffer_text(file);
    uint8_t key[KEY_SIZE];
    for (size_t i = 0; i < 200; i++) {
        assert_true(keys_parse_next(&at, key));
        assert_memory_equal(key, keys[i], KEY_SIZE);
    }
    assert_false(keys_parse_next(&at, key));
}

static void a_tag_is_listed_only_whole(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 500; round++, arena_reset(*state)) {
        const char *body = arena_format(*state, "%sx", any_text(&random, *state));
        const char *tag = etag_of(*state, body, strlen(body));
        const char *other = etag_of(*state, body, strlen(body) - 1);
        assert_true(etag_is_listed(arena_format(*state, "%s ,%s", other, tag), tag, false));
        assert_false(etag_is_listed(arena_format(*state, "%s, %.33s, %sx", other, tag, tag), tag, true));
        assert_true(etag_is_listed(arena_format(*state, "W/%s", tag), tag, true));
        assert_false(etag_is_listed(arena_format(*state, "W/%s", tag), tag, false));
    }
    assert_true(etag_is_listed("*", NULL, false));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(a_message_survives_the_wire_and_no_part_of_it_is_one),
        ARENA_TEST(sound_framing_is_one_whole_value_to_the_library),
        ARENA_TEST(a_prefix_matches_whole_segments),
        ARENA_TEST(keys_are_found_among_comments_and_any_line_ends),
        ARENA_TEST(a_tag_is_listed_only_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
