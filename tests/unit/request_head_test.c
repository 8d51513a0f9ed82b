// What the broker reads from a request's head: ranges, codings, proxies, and the URL for the access log.
#include "broker/access_log.h"
#include "broker/client.h"
#include "broker/compressor.h"
#include "broker/range.h"
#include "unit.h"

static void a_range_is_the_bytes_that_it_names(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 5000; round++, arena_reset(*state)) {
        size_t size = random_below(&random, 12);
        size_t first = random_below(&random, 14);
        size_t last = first + random_below(&random, 14);
        range_t range = range_parse(arena_format(*state, "bytes=%zu-%zu", first, last), size);
        assert_int_equal(range.kind, first < size ? RANGE_PART : RANGE_UNSATISFIABLE);
        if (first < size) {
            assert_int_equal(range.offset, first);
            assert_int_equal(range.offset + range.size, last < size ? last + 1 : size);
        }
        range = range_parse(arena_format(*state, "Bytes=-%zu", last), size);
        assert_int_equal(range.size, last < size ? last : size);
        char junk[30];
        random_text(&random, junk, sizeof junk, "0199-, ");
        range = range_parse(arena_format(*state, "bytes=%s", junk), size);
        assert_true(range.offset <= size && range.size <= size - range.offset);
    }
    assert_int_equal(range_parse("bytes=0-1,3-4", 9).kind, RANGE_WHOLE);
    assert_int_equal(range_parse("bytes=1-99999999999999999999999", 9).size, 8);
}

static void gzip_is_used_only_if_it_is_wanted(void **state) {
    static const char *const others[] = {"", "br, ", "deflate;q=0 ,", "gzipped,", "*;q=0, "};
    static const char *const wanted[] = {"gzip", "GZIP ;q=0.001", "gzip;q=1.0, br;q=0", "gzip,br;q=0"};
    static const char *const refused[] = {"gzip;q=0", "gzip; q=0.000 , *", "identity", "*;q=0"};
    random_t random = random_seeded();
    for (int round = 0; round < 200; round++) {
        const char *before = RANDOM_PICK(&random, others);
        assert_true(gzip_is_accepted(arena_format(*state, "%s%s", before, RANDOM_PICK(&random, wanted))));
        assert_false(gzip_is_accepted(arena_format(*state, "%s%s", before, RANDOM_PICK(&random, refused))));
    }
    assert_true(gzip_is_accepted("*"));
    assert_false(gzip_is_accepted(NULL));
}

static void nothing_that_a_client_writes_changes_its_address(void **state) {
    static const char *const forged[] = {"", "10.0.0.1,", "127.0.0.1 , ", "junk,,", "::1,"};
    random_t random = random_seeded();
    ranges_t proxies = {0};
    ranges_add(&proxies, *state, (const char *[]){"127.0.0.1", "10.0.0.0/8", NULL});
    for (int round = 0; round < 200; round++) {
        pairs_t headers = {0};
        pairs_add(&headers, *state, "x-forwarded-for", RANDOM_PICK(&random, forged));
        pairs_add(&headers, *state, "X-Forwarded-For",
                  arena_format(*state, "%s192.0.2.1", RANDOM_PICK(&random, forged)));
        for (size_t hops = random_below(&random, 3); hops > 0; hops--)
            pairs_add(&headers, *state, "X-Forwarded-For", "10.1.1.1");
        assert_string_equal(client_address(*state, &proxies, "127.0.0.1", &headers), "192.0.2.1");
        assert_string_equal(client_address(*state, &proxies, "192.0.2.9", &headers), "192.0.2.9");
    }
}

static void a_logged_url_has_no_secret_and_cannot_end_its_field(void **state) {
    static const char *const names[] = {"authentication-token", "accessToken", "%74oken", "_csrf",
                                        "password"};
    random_t random = random_seeded();
    for (int round = 0; round < 2000; round++, arena_reset(*state)) {
        char junk[20];
        random_text(&random, junk, sizeof junk, "a/?&=%\"\\\n\xff");
        buffer_t *line = buffer_in(*state);
        access_log_add_url(
            line, *state,
            arena_format(*state, "/%s?%s&%s=SECRET&size=1", junk, junk, RANDOM_PICK(&random, names)));
        assert_null(strstr(buffer_text(line), "SECRET"));
        assert_null(strpbrk(line->bytes, "\"\\\n\xff"));
        assert_non_null(strstr(line->bytes, "&size=1"));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(a_range_is_the_bytes_that_it_names),
        ARENA_TEST(gzip_is_used_only_if_it_is_wanted),
        ARENA_TEST(nothing_that_a_client_writes_changes_its_address),
        ARENA_TEST(a_logged_url_has_no_secret_and_cannot_end_its_field),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
