// One HTTP request inside the broker, from its first byte to its answer.
#ifndef BROKER_EXCHANGE_H
#define BROKER_EXCHANGE_H

#include "broker/meter.h"
#include "proto/message.h"

#include <carrel/settings.h>
#include <sys/queue.h>
#include <sys/types.h>

typedef struct exchange exchange_t;
typedef TAILQ_HEAD(exchange_queue, exchange) exchange_queue_t;

// Takes an exchange whose reply is set.
typedef void exchange_done_t(void *context, exchange_t *exchange);

// Takes a request's body piece by piece, in place of the edge's buffer.
typedef struct {
    bool (*take)(void *state, const char *bytes, size_t size); // false to get no more until edge_resume()
    void (*end)(void *state);                                  // may be NULL
    void *state;
} sink_t;

enum { SOURCE_END = -1, SOURCE_BROKEN = -2 };

// Gives a reply's body piece by piece.
typedef struct {
    ssize_t (*read)(void *state, char *bytes, size_t room); // 0 to be asked again after edge_resume()
    void *state;
    int64_t size; // -1 if it is not known
} source_t;

struct exchange {
    arena_t *arena;                    // holds all that follows
    struct MHD_Connection *connection; // NULL for a request that the broker makes itself
    const char *target;                // the URL's path and query, as they were sent
    const char *version;
    const char *peer; // the address at the other end of the connection
    request_message_t request;
    int64_t body_size; // as the head announces it; -1 if it comes in chunks
    buffer_t *body;
    sink_t sink;
    int64_t started_us, deadline_ms;
    TAILQ_ENTRY(exchange) queue_entry; // of the stage that holds it
    meter_t *meter;                    // of the pool that answers; NULL for the broker's own answers

    // The edge's.
    struct edge *edge;
    bool has_headers, is_submitted, is_suspended, is_answered;

    // The dispatcher's.
    int attempts, redirections;
    int64_t queued_us, queue_us;

    // The cache's.
    struct cache_entry *entry; // that it fills, or that its reply is from
    bool is_personal, is_hit;

    struct upload *upload; // its own; or the one that waits for a login check, while that lasts
    bool is_login_check;
    struct transfer *transfer; // with the upstream server

    reply_t reply;
    bytes_t gzip; // the reply's body in that form, once it is known
    source_t source;
    // An open file to send as the body, or -1.
    struct {
        int descriptor;
        uint64_t offset, size;
    } file;
};

exchange_t *exchange_new(struct MHD_Connection *connection, const char *target);
// A request of the broker's own, for a path below the server's URL. `method` is not copied.
exchange_t *exchange_new_own(const carrel_settings_t *settings, const char *method, const char *path);
void exchange_destroy(exchange_t *self);

// Of the request.
const char *exchange_header(const exchange_t *self, const char *name);
// To the reply; the second only if it has none of that name.
void exchange_add_header(exchange_t *self, const char *name, const char *value);
void exchange_default_header(exchange_t *self, const char *name, const char *value);
// Makes the reply an error with DSpace's body.
void exchange_set_error(exchange_t *self, int status, const char *format, ...) CARREL_PRINTF(3, 4);

// Whether the client has closed its connection. libmicrohttpd does not notice while an answer is awaited.
bool exchange_is_abandoned(const exchange_t *self);

reply_t reply_copy(arena_t *arena, const reply_t *reply);

#endif
