// Decides which requests may share answers, and which answers may be shared.
#include "broker/audience.h"

#include "common/settings.h"

#include <strings.h>

ranges_t audience_special_ranges(arena_t *arena, const carrel_settings_t *settings) {
    ranges_t ranges = {0};
    texts_t keys = settings_keys(settings, arena, "authentication-ip.");
    // A range after "-" is taken out of its group. It counts too, which at worst costs a hit.
    for (size_t i = 0; i < keys.count; i++)
        for (const char *const *range = carrel_settings_list(settings, keys.at[i]); *range; range++)
            ranges_add(&ranges, arena, (const char *[]){*range + (**range == '-'), NULL});
    return ranges;
}

static bool is_any_of(const char *name, const char *const *names) {
    while (*names && strcasecmp(name, *names) != 0)
        names++;
    return *names;
}

static bool has_token_parameter(const exchange_t *exchange) {
    const char *query = exchange->request.query;
    if (!strchr(query, '%'))
        return strstr(query, "authentication-token");
    pairs_t parameters = {0};
    return !url_parse_query(exchange->arena, query, &parameters) ||
           pairs_header(&parameters, "authentication-token");
}

bool audience_is_personal(const ranges_t *special, const exchange_t *exchange) {
    const pairs_t *headers = &exchange->request.headers;
    for (const pair_t *header = headers->at; header && header < headers->at + headers->count; header++)
        if (is_any_of(header->name, (const char *[]){"Authorization", "X-On-Behalf-Of", NULL}) ||
            (strcasecmp(header->name, "Cookie") == 0 && strstr(header->value, "Authorization-cookie")))
            return true;
    return has_token_parameter(exchange) || ranges_hold(special, exchange->request.client);
}

bytes_t audience_key(const exchange_t *exchange) {
    bytes_t key = {exchange->target, strlen(exchange->target)};
    buffer_t *longer = NULL;
    const pairs_t *headers = &exchange->request.headers;
    for (const pair_t *header = headers->at; header && header < headers->at + headers->count; header++) {
        if (!is_any_of(header->name, (const char *[]){"Accept", "Accept-Language", NULL}))
            continue;
        if (!longer)
            buffer_add(longer = buffer_in(exchange->arena), key.bytes, key.size + 1);
        buffer_add(longer, header->name, strlen(header->name) + 1);
        buffer_add(longer, header->value, strlen(header->value) + 1);
    }
    return longer ? (bytes_t){longer->bytes, longer->size} : key;
}

bool audience_has_expired(const reply_t *reply) {
    struct timespec now; // time() can be some milliseconds behind
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec >= reply->public_until;
}

static bool varies_beyond_key(arena_t *arena, const char *vary) {
    texts_t names = text_split(arena, vary, ",");
    for (size_t i = 0; i < names.count; i++)
        if (!is_any_of(names.at[i], (const char *[]){"Accept", "Accept-Language", "Accept-Encoding", NULL}))
            return true;
    return false;
}

bool audience_may_share(arena_t *arena, const reply_t *reply) {
    static const char *const secrets[] = {"Set-Cookie", "DSPACE-XSRF-TOKEN", "X-XSRF-TOKEN", "Authorization",
                                          NULL};
    for (size_t i = 0; i < reply->headers.count; i++) {
        const pair_t *header = &reply->headers.at[i];
        if (is_any_of(header->name, secrets) ||
            (strcasecmp(header->name, "Vary") == 0 && varies_beyond_key(arena, header->value)))
            return false;
    }
    return reply->status < 500 && reply->status != 206 && reply->status != 304 && !reply->unserved &&
           !reply->changed && !audience_has_expired(reply);
}
