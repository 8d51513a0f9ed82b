// Tokens, password hashes and cookies.
#include "repository/form.h"
#include "repository/password.h"
#include "repository/token.h"
#include "repository/token/jose.h"
#include "unit.h"

enum { NOW = 1700000000 };

static const char salt[] = "salt";

static const char *random_uuid(random_t *random, arena_t *arena) {
    return arena_format(arena, "%08zx-0000-4000-8000-%012zx", random_below(random, UINT32_MAX),
                        random_below(random, UINT32_MAX));
}

static token_keys_t random_keys(random_t *random) {
    return (token_keys_t){"secret", random_one_in(random, 2) ? "sixteen letters!" : NULL,
                          random_one_in(random, 2)};
}

static bool accepts(arena_t *arena, const token_keys_t *keys, const char *text) {
    token_t token;
    return token_parse(arena, keys, text, &token) && token_is_valid(arena, keys, &token, salt, NOW);
}

static void a_token_gives_back_its_claims(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 200; round++) {
        token_keys_t keys = random_keys(&random);
        char method[20];
        random_text(&random, method, sizeof method, "ab\"\\\n~?>");
        token_claims_t claims = {random_uuid(&random, *state), .method = method, .expires = NOW + 1};
        for (size_t left = random_below(&random, 50); left; left--)
            *ARRAY_PUSH(*state, claims.special_groups) = random_uuid(&random, *state);
        token_t token;
        assert_true(token_parse(*state, &keys, token_make(*state, &keys, &claims, salt), &token));
        assert_string_equal(token.claims.person, claims.person);
        assert_string_equal(token.claims.method, method);
        assert_int_equal(token.claims.special_groups.count, claims.special_groups.count);
        assert_true(token_is_valid(*state, &keys, &token, salt, NOW));
        assert_false(token_is_valid(*state, &keys, &token, salt, NOW + 1));
        assert_false(token_is_valid(*state, &keys, &token, "other", NOW));
        assert_false(token_is_valid(*state, &keys, &token, NULL, NOW));
    }
}

static void any_change_makes_a_token_invalid(void **state) {
    static const char alphabet[] = "ABQgw019-_+/=. \x80";
    random_t random = random_seeded();
    for (int round = 0; round < 2000; round++) {
        token_keys_t keys = random_keys(&random);
        token_claims_t claims = {random_uuid(&random, *state), .expires = NOW + 1};
        const char *good = token_make(*state, &keys, &claims, salt);
        char *changed = arena_copy_text(*state, good);
        changed[random_below(&random, strlen(good))] = RANDOM_PICK(&random, alphabet);
        assert_int_equal(accepts(*state, &keys, changed), text_equal(changed, good));
        arena_reset(*state);
    }
}

static void no_token_is_made_without_a_secret_or_a_salt(void **state) {
    random_t random = random_seeded();
    token_claims_t claims = {random_uuid(&random, *state), .expires = NOW + 1};
    assert_null(token_make(*state, &(token_keys_t){0}, &claims, salt));
    assert_null(token_make(*state, &(token_keys_t){"secret"}, &claims, " "));
    assert_int_equal(strlen(token_new_salt(*state)), 32); // the width of its column
}

static void base64url_has_one_spelling(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 500; round++) {
        char bytes[40];
        size_t size = random_below(&random, sizeof bytes);
        random_bytes(&random, bytes, size);
        const char *text = jose_encode(*state, bytes, size);
        bytes_t back = jose_decode(*state, (bytes_t){text, strlen(text)});
        assert_int_equal(back.size, size);
        assert_memory_equal(back.bytes, bytes, size);
    }
    for (const char *const *bad = (const char *[]){"QQ==", "QR", "Q", "+/8", " QQQ", NULL}; *bad; bad++)
        assert_null(jose_decode(*state, (bytes_t){*bad, strlen(*bad)}).bytes);
}

static void a_hash_matches_its_password_alone(void **state) {
    password_t stored = password_make(*state, NULL, "sésame");
    assert_true(password_matches(&stored, "sésame"));
    assert_false(password_matches(&stored, "sesame"));
    assert_string_not_equal(password_make(*state, NULL, "sésame").hash, stored.hash);
    assert_false(password_matches(&(password_t){stored.hash, "not hex", stored.algorithm}, "sésame"));
    assert_false(password_matches(&(password_t){stored.hash, stored.salt, "unknown"}, "sésame"));
    assert_false(password_matches(&(password_t){"", "", "unknown"}, ""));
    assert_false(password_matches(&(password_t){0}, ""));
}

static void a_cookie_is_found_among_any_others(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 1000; round++) {
        char before[30];
        char after[30];
        random_text(&random, before, sizeof before, "ab=; \"");
        random_text(&random, after, sizeof after, "abk=; \"");
        pairs_t headers = {0};
        pairs_add(&headers, *state, "Cookie", arena_format(*state, "%s; ak=no; kk=no; k=", before));
        assert_null(form_cookie(*state, &headers, "k"));
        pairs_add(&headers, *state, "cookie",
                  arena_format(*state, "%s; k=%s;%s", before, round % 2 ? "\"v=1\"" : "v=1", after));
        assert_string_equal(form_cookie(*state, &headers, "k"), "v=1");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        ARENA_TEST(a_token_gives_back_its_claims),
        ARENA_TEST(any_change_makes_a_token_invalid),
        ARENA_TEST(no_token_is_made_without_a_secret_or_a_salt),
        ARENA_TEST(base64url_has_one_spelling),
        ARENA_TEST(a_hash_matches_its_password_alone),
        ARENA_TEST(a_cookie_is_found_among_any_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
