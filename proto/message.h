// The messages between a broker and a worker. docs/protocol.md describes them for other languages.
#ifndef PROTO_MESSAGE_H
#define PROTO_MESSAGE_H

#include "common/http.h"
#include "common/text.h"

enum {
    PROTOCOL_VERSION = 1,
    MOST_BACKLOG = 3,
    HEARTBEAT_MS = 250,
    WATCH_MS = 4 * HEARTBEAT_MS, // a broker that has not heard its listener for this long empties its cache
    LARGEST_MESSAGE = 256 * 1024 * 1024,
};

typedef enum {
    MESSAGE_READY,
    MESSAGE_REQUEST,
    MESSAGE_REPLY,
    MESSAGE_HEARTBEAT,
    MESSAGE_CANCEL,
    MESSAGE_LEAVING,
    MESSAGE_DISCONNECT,
    MESSAGE_CHANGES,
    MESSAGE_STATUS,
} message_kind_t;

typedef struct {
    const char *bytes;
    size_t size;
} bytes_t;

typedef struct {
    const char *type;
    const char *name;      // says which process this is, for people
    texts_t prefixes;      // of the paths that it serves: see prefix.h
    texts_t catalog_paths; // requests for exactly these paths carry the catalog
    const char *description;
    int64_t backlog; // requests that it can hold behind the one that it works on
} ready_t;

typedef struct {
    const char *trace; // the request's id in logs
    const char *method;
    const char *path;  // below the server's URL, as the client encoded it
    const char *query; // likewise, without the "?"
    pairs_t headers;
    bytes_t body;
    const char *client; // its address, through trusted proxies
    int64_t timeout_ms; // what is left until the deadline
    pairs_t catalog;    // each live worker type and its description
    // A file that came with the request, which the broker has stored instead of sending it.
    struct {
        const char *path; // below assetstore.dir
        const char *name, *content_type, *md5;
        int64_t size;
        pairs_t fields; // the other parts of the form
    } upload;
} request_message_t;

typedef struct {
    int64_t status;
    pairs_t headers;
    bytes_t body;
    const char *file; // send this file below assetstore.dir as the body
    const char *pool; // the request is for this worker type instead
    bool unserved;    // no worker type has this route, so an upstream server may have it
    bool changed;     // the request changed the site's content
    // The answer is the same for all anonymous callers until the site changes or this Unix time; 0 if not.
    int64_t public_until;
    // A POST of JSON that the broker makes for the client when it sends a file from its start, and whose
    // answer it drops.
    const char *report_path, *report_body;
    int64_t sql_us, write_us, statements;
} reply_t;

// One pool as a broker sees it. The counts from `requests` on are since the broker's start.
typedef struct {
    const char *type;
    int64_t workers, busy, queued;
    int64_t requests, errors, retries, cache_hits; // errors are the statuses from 500
    int64_t median_us, p99_us;                     // upper bounds, from a histogram
} pool_status_t;

typedef ARRAY_OF(pool_status_t) pool_statuses_t;

typedef struct {
    const char *url; // dspace.server.url
    int64_t uptime_ms, connections;
    bool ready;
    pool_statuses_t pools; // also "broker" and "upstream", for the requests that no worker answered
    texts_t names;         // of the workers
    texts_t silent;        // the workers that were dropped as silent or stuck lately, and are not back
    bool watched;          // a listener is live
    int64_t lag_ms, cache_limit, cache_bytes, cache_entries;
} status_t;

typedef struct {
    message_kind_t kind;
    int64_t id; // of the attempt, in REQUEST, REPLY and CANCEL; of the question, in STATUS and CHANGES
    ready_t ready;
    request_message_t request;
    reply_t reply;
    const char *reason; // of a DISCONNECT
    // CHANGES comes from the listener, at least every HEARTBEAT_MS while it hears of every change.
    struct {
        bool changed;   // the site changed since the last one
        bool watching;  // the sender is the live listener
        int64_t lag_ms; // the age of the oldest change that is not indexed yet
    } changes;
    status_t status; // empty in the question, and filled in a broker's answer
} message_t;

void message_encode(const message_t *self, buffer_t *out);
// Copies everything into the arena. Returns NULL, or what is wrong with the bytes.
const char *message_decode(message_t *self, arena_t *arena, const char *bytes, size_t size);

#endif
