// Finding the request in a line of an access log or a list.
#include "cli/compare/targets.h"
#include "common/buffer.h"
#include "common/memory.h"
#include "common/text.h"
#include "unit.h"

static const char *const bases[] = {"/server", "", NULL};
static const char *const server_base[] = {"/server", NULL};

static const char *target_of(arena_t *arena, const char *line) {
    const char *target = NULL;
    assert_int_equal(targets_parse(arena, line, server_base, &target), LINE_TARGET);
    return target;
}

static void each_format_gives_the_same_target(void **state) {
    static const char *const lines[] = {
        "/api/core/items?page=1",
        "api/core/items?page=1",
        "  /server/api/core/items?page=1#top \t",
        "\"/api/core/items?page=1\",",
        "get /server/api/core/items?page=1",
        "https://user:word@example.org:8443/server/api/core/items?page=1",
        "::1 - - [01/Jan/2030:00:00:00 +0000] \"GET /server/api/core/items?page=1 HTTP/1.1\" 200 5",
        "::1 - \"\" [01/Jan/2030:00:00:00 +0000] \"GET /server/api/core/items?page=1 HTTP/2.0\" 200 5 \"-\" \"x\" 3 hit",
        "haproxy[1]: 10.0.0.1:1 [01/Jan/2030] in out/a 200 \"GET https://example.org/server/api/core/items?page=1 HTTP/2.0\"",
        "2030-01-01 00:00:00 10.0.0.1 GET /server/api/core/items page=1 443 - 10.0.0.2 Mozilla/5.0 200",
        "{\"request\":{\"method\":\"GET\",\"uri\":\"/server/api/core/items?page=1\"}}",
        "{\"RequestMethod\":\"GET\",\"RequestPath\":\"/server/api/core/items?page=1\"}",
        "{\"request\":\"GET /server/api/core/items?page=1 HTTP/1.1\"}",
    };
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        assert_string_equal(target_of(*state, lines[i]), "/api/core/items?page=1");
}

static void other_lines_say_why_they_are_left_out(void **state) {
    static const struct {
        const char *line;
        line_kind_t kind;
    } cases[] = {
        {" ", LINE_BLANK},
        {"# /api", LINE_BLANK},
        {"a line of prose", LINE_UNKNOWN},
        {"{\"method\":\"GET\"", LINE_UNKNOWN},
        {"DELETE /api/core/items/1", LINE_NOT_GET},
        {"h - - [t] \"POST /server/api/x HTTP/1.1\" 200 1 \"GET /server/api HTTP/1.1\"", LINE_NOT_GET},
        {"h - - [t] \"-\" 400 0 \"GET /server/api HTTP/1.1\"", LINE_UNKNOWN},
        {"h - - [t] \"GET /main.js HTTP/1.1\" 200 1", LINE_ELSEWHERE},
        {"h - - [t] \"GET /servers/api HTTP/1.1\" 200 1", LINE_ELSEWHERE},
        {"/api/%2e%2e/%2E%2E/manager", LINE_ELSEWHERE},
        {"/api/authn/logout", LINE_SECRET},
        {"/api//%61uthn/oidc?code=1", LINE_SECRET},
        {"/api/tools/itemrequests/abc", LINE_SECRET},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(targets_parse(*state, cases[i].line, server_base, &(const char *){NULL}),
                         cases[i].kind);
}

static void secrets_are_removed(void **state) {
    assert_string_equal(
        target_of(*state, "/api/x;jsessionid=1?authentication-token=a&b=1&accessTOKEN=c&%74oken=d"),
        "/api/x?b=1");
    assert_string_equal(target_of(*state, "/api/x?token=a"), "/api/x");
    assert_string_equal(target_of(*state, "/api/x?f.session=2,equals&query=token"),
                        "/api/x?f.session=2,equals&query=token");
}

static void text_is_encoded_once(void **state) {
    static const char wanted[] = "/api/x?query=%22h%C3%A4n%20on%22";
    assert_string_equal(target_of(*state, wanted), wanted);
    assert_string_equal(target_of(*state, "/api/x?query=\"hän on\""), wanted);
    assert_string_equal(target_of(*state, "/api/x?query=\"h\xe4n on\""), wanted);
    assert_string_equal(
        target_of(*state, "h - - [t] \"GET /server/api/x?query=\\\"h\\xC3\\xA4n%20on\\x22 HTTP/1.1\" 200"),
        wanted);
}

static void a_target_is_always_safe_to_send(void **state) {
    static const char *const pieces[] = {
        "/",       "/server", "/api",           "?",    "&",        "=", "\"",
        "\\x",     " ",       "GET ",           "\xff", "%",        "#", ";",
        "http://", "\x1b",    "&token=SECRET&", "{",    " HTTP/1.1"};
    random_t random = random_seeded();
    size_t found = 0;
    for (int round = 0; round < 20000; round++) {
        buffer_t *line = buffer_in(*state);
        for (size_t count = random_below(&random, 12); count; count--)
            buffer_add_text(line, RANDOM_PICK(&random, pieces));
        const char *target = NULL;
        if (targets_parse(*state, buffer_text(line), bases, &target) == LINE_TARGET) {
            found++;
            assert_int_equal(*target, '/');
            assert_null(strstr(target + strcspn(target, "?"), "&token="));
            for (const char *at = target; *at; at++)
                assert_in_range((unsigned char)*at, '!', '~');
        }
        arena_reset(*state);
    }
    assert_true(found > 1000);
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(each_format_gives_the_same_target),
                                       ARENA_TEST(other_lines_say_why_they_are_left_out),
                                       ARENA_TEST(secrets_are_removed), ARENA_TEST(text_is_encoded_once),
                                       ARENA_TEST(a_target_is_always_safe_to_send)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
