// A request as the built-in layers see it.
#ifndef RUNTIME_REQUEST_H
#define RUNTIME_REQUEST_H

#include "common/json.h"
#include "runtime/runtime.h"

struct carrel_request {
    arena_t *arena;
    runtime_t *runtime;
    const request_message_t *message;
    carrel_request_t *outermost; // itself, unless it is a call by another request
    const char *method, *path;
    pairs_t parameters, segments; // decoded
    struct route *route;
    int64_t deadline_ms;
    map_t slots;

    reply_t reply;
    carrel_json_t json;
    const char *content_type;
    pairs_t lasting_headers; // sent with an error too, unlike the reply's
    const char *error;
    bool is_uncached; // like its route's `uncached`, for this answer alone
    bool starts_over, has_started_over;
    bool is_unchanged; // set by a route that writes nothing that an anonymous caller could see
};

carrel_request_t *request_new(runtime_t *runtime, const request_message_t *message, int64_t deadline_ms);

// A place for what a layer works out once for each request, such as the caller. `key` is any address of its
// own.
void **request_slot(carrel_request_t *self, const void *key);
// What was registered with the route.
void *request_context(const carrel_request_t *self);
// An absolute URL for a path below the server's.
char *request_url(carrel_request_t *self, const char *format, ...) CARREL_PRINTF(2, 3);

// Fails the request, and returns false, unless the query has what the list asks for. The list may be NULL.
bool request_check_parameters(carrel_request_t *self, const carrel_parameter_t *parameters);

// Fails the request because Carrel lacks what it asks for. An upstream server, if there is one, gets it
// instead.
bool request_unserved(carrel_request_t *self, int status, const char *format, ...) CARREL_PRINTF(3, 4);

// Fails this run, and has the handler run once more, in a new snapshot and with `has_started_over` set on the
// outermost request.
void request_start_over(carrel_request_t *self);

// Call this at least every second in long work that runs no SQL. False if the request has failed or is
// overdue.
bool request_keep_alive(carrel_request_t *self);

// Answers a GET of another route for the same caller and in the same snapshot, whichever type it belongs to.
// `target` is an encoded path below the server's URL, with its query. The answer is in the result's
// `json.out`, unless it has an `error`.
const carrel_request_t *request_call(carrel_request_t *self, const char *target);
// Fails the request with the error of a call, if it has one. False if the request has failed.
bool request_share_error(carrel_request_t *self, const carrel_request_t *call);
// Makes that answer, or its error, this request's own.
void request_relay(carrel_request_t *self, const char *target);

#endif
