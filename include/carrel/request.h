// One HTTP request inside a worker, and the reply to it.
//
// Everything that these functions return lives until the reply is sent. A handler that only reads may be run
// twice for one request, so it must have no effect outside its reply.
#ifndef CARREL_REQUEST_H
#define CARREL_REQUEST_H

#include <carrel/json.h>
#include <carrel/settings.h>

typedef struct carrel_request carrel_request_t;

// A query parameter that a route or a search method takes. It is checked before the handler runs.
typedef struct {
    const char *name;
    carrel_kind_t kind;
    bool required;
    bool repeated;
    int missing_status; // 400 unless set
} carrel_parameter_t;

// State that outlives a request, such as a parsed file. A worker creates it when it is first asked for.
typedef struct {
    void *(*create)(const carrel_settings_t *settings);
    void (*destroy)(void *state);
} carrel_service_t;

// The decoded value of ":name" or "*name" in the route's path.
CARREL_API const char *carrel_request_segment(const carrel_request_t *self, const char *name);
// The first, or the index-th, decoded value of a query parameter; NULL if there is none. Always valid UTF-8.
CARREL_API const char *carrel_request_parameter(const carrel_request_t *self, const char *name);
CARREL_API const char *carrel_request_parameter_at(const carrel_request_t *self, const char *name,
                                                   size_t index);
CARREL_API const char *carrel_request_header(const carrel_request_t *self, const char *name);
// The body, followed by a NUL.
CARREL_API const char *carrel_request_body(const carrel_request_t *self, size_t *size);
CARREL_API const carrel_settings_t *carrel_request_settings(const carrel_request_t *self);
CARREL_API void *carrel_request_service(carrel_request_t *self, const carrel_service_t *service);

// Zeroed memory and formatted text that are freed with the request.
CARREL_API void *carrel_request_alloc(carrel_request_t *self, size_t size);
CARREL_API char *carrel_request_format(carrel_request_t *self, const char *format, ...) CARREL_PRINTF(2, 3);

// The reply is 200 with what the handler writes, or 204 if it writes nothing.
CARREL_API carrel_json_t *carrel_reply_json(carrel_request_t *self);
CARREL_API void carrel_reply_text(carrel_request_t *self, const char *format, ...) CARREL_PRINTF(2, 3);
CARREL_API void carrel_reply_status(carrel_request_t *self, int status);
// Adds a header. "Content-Type" replaces the default, which is HAL.
CARREL_API void carrel_reply_header(carrel_request_t *self, const char *name, const char *value);

// Turns the reply into an error with DSpace's body. The first error stands. Both return false.
CARREL_API bool carrel_fail(carrel_request_t *self, int status, const char *format, ...) CARREL_PRINTF(3, 4);
// 401 for an anonymous caller, 403 for one who is logged in.
CARREL_API bool carrel_deny(carrel_request_t *self);
CARREL_API bool carrel_failed(const carrel_request_t *self);

#endif
