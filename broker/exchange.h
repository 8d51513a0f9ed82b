// One HTTP request inside the broker, from its first byte to its answer.
#ifndef BROKER_EXCHANGE_H
#define BROKER_EXCHANGE_H

#include "proto/message.h"

#include <sys/queue.h>

typedef struct exchange exchange_t;

struct exchange {
    arena_t *arena; // holds all that follows
    struct MHD_Connection *connection;
    const char *target; // the URL's path and query, as they were sent
    request_message_t request;
    buffer_t *body;
    int64_t started_us, deadline_ms;

    // The edge's.
    bool has_headers, is_submitted, is_suspended, is_answered;

    // The dispatcher's.
    TAILQ_ENTRY(exchange) queue_entry;
    int attempts, redirections;
    int64_t queued_us, queue_us;

    reply_t reply;
    // An open file to send as the body, or -1.
    struct {
        int descriptor;
        uint64_t offset, size;
    } file;
};

exchange_t *exchange_new(struct MHD_Connection *connection, const char *target);
void exchange_destroy(exchange_t *self);

const char *exchange_header(const exchange_t *self, const char *name);
void exchange_add_header(exchange_t *self, const char *name, const char *value);
// Copies a worker's reply into the exchange.
void exchange_set_reply(exchange_t *self, const reply_t *reply);
// Makes the reply an error with DSpace's body.
void exchange_set_error(exchange_t *self, int status, const char *format, ...) CARREL_PRINTF(3, 4);

// Whether the client has closed its connection. libmicrohttpd does not notice while an answer is awaited.
bool exchange_is_abandoned(const exchange_t *self);

#endif
