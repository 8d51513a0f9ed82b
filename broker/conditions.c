// Conditional requests, as RFC 9110 section 13 has them.
#include "broker/conditions.h"

static const char *without_weakness(const char *tag) {
    return text_after(tag, "W/") ? tag + strlen("W/") : tag;
}

static bool lists_tag(const exchange_t *exchange, const char *list, bool weakly) {
    const char *own = pairs_header(&exchange->reply.headers, "ETag");
    texts_t tags = text_split(exchange->arena, list, ",");
    for (size_t i = 0; i < tags.count; i++)
        if (text_equal(tags.at[i], "*") ||
            (weakly ? text_equal(without_weakness(tags.at[i]), without_weakness(own))
                    : text_equal(tags.at[i], own)))
            return true;
    return false;
}

// Compares Last-Modified with the date in a header: above 0 if it is later. False without both dates.
static bool compare_date(const exchange_t *exchange, const char *header, time_t *difference) {
    time_t modified;
    time_t given;
    if (!http_parse_date(exchange_header(exchange, header), &given) ||
        !http_parse_date(pairs_header(&exchange->reply.headers, "Last-Modified"), &modified))
        return false;
    *difference = modified - given;
    return true;
}

int conditions_status(const exchange_t *exchange) {
    const char *match = exchange_header(exchange, "If-Match");
    const char *none_match = exchange_header(exchange, "If-None-Match");
    time_t later;
    if (match ? !lists_tag(exchange, match, false)
              : compare_date(exchange, "If-Unmodified-Since", &later) && later > 0)
        return 412;
    if (none_match ? lists_tag(exchange, none_match, true)
                   : compare_date(exchange, "If-Modified-Since", &later) && later <= 0)
        return 304;
    return 0;
}

bool conditions_allow_range(const exchange_t *exchange) {
    const char *condition = exchange_header(exchange, "If-Range");
    time_t later;
    return !condition || text_equal(condition, pairs_header(&exchange->reply.headers, "ETag")) ||
           (compare_date(exchange, "If-Range", &later) && later == 0);
}
