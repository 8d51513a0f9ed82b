// Conditional requests, as RFC 9110 section 13 has them.
#include "broker/conditions.h"

#include "proto/etag.h"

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

static int status_of(const exchange_t *exchange) {
    const char *match = exchange_header(exchange, "If-Match");
    const char *none_match = exchange_header(exchange, "If-None-Match");
    const char *tag = pairs_header(&exchange->reply.headers, "ETag");
    time_t later;
    if (match ? !etag_is_listed(match, tag, false)
              : compare_date(exchange, "If-Unmodified-Since", &later) && later > 0)
        return 412;
    if (none_match ? etag_is_listed(none_match, tag, true)
                   : compare_date(exchange, "If-Modified-Since", &later) && later <= 0)
        return 304;
    return 0;
}

bool conditions_answer(exchange_t *exchange) {
    int status =
        http_is_read(exchange->request.method) && exchange->reply.status == 200 ? status_of(exchange) : 0;
    if (status == 412)
        exchange_set_error(exchange, status,
                           "The resource is not the one that the request's condition names");
    else if (status)
        exchange->reply.status = status; // the library sends no body with a 304
    return status;
}

bool conditions_allow_range(const exchange_t *exchange) {
    const char *condition = exchange_header(exchange, "If-Range");
    time_t later;
    return !condition || text_equal(condition, pairs_header(&exchange->reply.headers, "ETag")) ||
           (compare_date(exchange, "If-Range", &later) && later == 0);
}
