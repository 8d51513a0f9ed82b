// The headers that the broker adds to a reply.
#include "broker/labels.h"

#include "broker/compressor.h"
#include "broker/cors.h"
#include "proto/etag.h"

enum { SMALLEST_COMPRESSED = 1024 };

static bool has_type(const reply_t *reply, const char *word) {
    const char *type = pairs_header(&reply->headers, "Content-Type");
    return type && strstr(type, word);
}

void labels_add_etag(exchange_t *exchange) {
    const reply_t *reply = &exchange->reply;
    if (reply->body.size && has_type(reply, "json") && !pairs_header(&reply->headers, "ETag"))
        exchange_add_header(exchange, "ETag", etag_of(exchange->arena, reply->body.bytes, reply->body.size));
}

bool labels_choose_gzip(exchange_t *exchange) {
    const reply_t *reply = &exchange->reply;
    if (reply->body.size < SMALLEST_COMPRESSED ||
        !(has_type(reply, "json") || has_type(reply, "text/") || has_type(reply, "xml")) ||
        pairs_header(&reply->headers, "Content-Encoding"))
        return false;
    exchange_add_header(exchange, "Vary", "Accept-Encoding");
    return reply->status != 304 && gzip_is_accepted(exchange_header(exchange, "Accept-Encoding"));
}

void labels_use_gzip(exchange_t *exchange) {
    if (!exchange->gzip.size)
        return;
    exchange->reply.body = exchange->gzip;
    exchange_add_header(exchange, "Content-Encoding", "gzip");
}

static void add_milliseconds(buffer_t *text, const char *label, int64_t us) {
    buffer_add_text(text, label);
    buffer_add_integer(text, us / 1000);
    buffer_add(text,
               (char[]){'.', (char)('0' + us / 100 % 10), (char)('0' + us / 10 % 10), (char)('0' + us % 10)},
               4);
}

static const char *timing_of(const exchange_t *exchange) {
    buffer_t *text = buffer_in(exchange->arena);
    add_milliseconds(text, "queue;dur=", exchange->queue_us);
    add_milliseconds(text, ", sql;dur=", exchange->reply.sql_us);
    buffer_add_text(text, ";desc=\"");
    buffer_add_integer(text, exchange->reply.statements);
    add_milliseconds(text, " statements\", write;dur=", exchange->reply.write_us);
    return buffer_text(text);
}

void labels_add_last(const carrel_settings_t *settings, exchange_t *exchange) {
    exchange_default_header(exchange, "X-Request-Id", exchange->request.trace);
    if (exchange->source.read) // the upstream server's reply, which has applied its own rules
        return;
    cors_add_headers(settings, exchange);
    exchange_add_header(exchange, "X-Content-Type-Options", "nosniff");
    // A browser may keep an answer, but asks each time whether it still holds.
    exchange_default_header(exchange, "Cache-Control",
                            exchange->is_personal ? "private, no-cache" : "no-cache");
    if (exchange->is_hit || exchange->attempts)
        exchange_add_header(exchange, "Server-Timing",
                            exchange->is_hit ? "cache;desc=hit" : timing_of(exchange));
}
