// The broker's readers of a request's head. The first line is the URL, and the rest the value of each header.
#include "broker/access_log.h"
#include "broker/audience.h"
#include "broker/compressor.h"
#include "broker/conditions.h"
#include "broker/forwarding.h"
#include "broker/range.h"
#include "common/memory.h"
#include "proto/prefix.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const names[] = {"Accept",   "Connection",          "If-None-Match",
                                        "If-Range", "If-Unmodified-Since", "X-Forwarded-For"};
    exchange_t *exchange = exchange_new(NULL, "");
    arena_t *arena = exchange->arena;
    const char *text = arena_copy(arena, data, size);
    const char *url = exchange->target = arena_copy(arena, text, strcspn(text, "\n"));
    const char *value = text + strlen(url) + (text[strlen(url)] != '\0');
    exchange->request = (request_message_t){.method = "GET", .path = url, .query = url, .client = value};
    exchange->reply.status = 200;
    exchange_add_header(exchange, "ETag", url);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        pairs_add(&exchange->request.headers, arena, names[i], value);

    range_t range = range_parse(value, size);
    assert(range.offset <= size && range.size <= size - range.offset);
    ranges_t proxies = {0};
    ranges_add(&proxies, arena, (const char *[]){"127.0.0.1", url, NULL});
    assert(address_parse(client_address(arena, &proxies, "127.0.0.1", &exchange->request.headers),
                         &(address_t){0}));
    buffer_t *line = buffer_in(arena);
    access_log_add_url(line, arena, text);
    assert(!strpbrk(buffer_text(line), "\"\r\n"));
    assert(forwarding_objection(exchange) || !strpbrk(url, " \r"));
    forwarding_request_headers(exchange);
    audience_is_personal(&proxies, exchange);
    audience_key(exchange);
    prefix_score(value, url);
    gzip_is_accepted(value);
    conditions_allow_range(exchange);
    conditions_answer(exchange);
    exchange_destroy(exchange);
    return 0;
}
