// No text is a valid token without the secret, and none upsets the readers of tokens and cookies.
#include "repository/token.h"
#include "repository/form.h"
#include "repository/token/envelope.h"
#include "repository/token/jose.h"

#include <stdlib.h>

static void refuse(arena_t *arena, const token_keys_t *keys, const char *text) {
    token_t token;
    if (text && token_parse(arena, keys, text, &token) && token_is_valid(arena, keys, &token, "salt", 0))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const token_keys_t plain = {"secret"};
    static const token_keys_t sealed = {"secret", "sixteen letters!"};
    static const char header[] = "{\"alg\":\"HS256\"}";
    arena_t *arena = arena_new();
    const char *text = arena_copy(arena, data, size);
    refuse(arena, &plain, text);
    refuse(arena, &sealed, text);
    // As the claims, and inside a good envelope, which chance would never get past.
    refuse(arena, &plain,
           arena_format(arena, "%s.%s.", jose_encode(arena, header, strlen(header)),
                        jose_encode(arena, data, size)));
    refuse(arena, &sealed, envelope_seal(arena, sealed.encryption_key, size % 2, text));
    pairs_t headers = {0};
    pairs_add(&headers, arena, "Cookie", text);
    form_cookie(arena, &headers, "k");
    arena_destroy(arena);
    return 0;
}
