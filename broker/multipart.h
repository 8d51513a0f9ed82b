// Parses a multipart/form-data body (RFC 7578) as it arrives, in a bounded amount of memory.
#ifndef BROKER_MULTIPART_H
#define BROKER_MULTIPART_H

#include "common/arena.h"

typedef struct multipart multipart_t;

// In UTF-8, and in the parser's arena. The last two may be NULL.
typedef struct {
    const char *name, *filename, *content_type;
} part_t;

typedef struct {
    void (*begin)(void *context, const part_t *part);
    void (*data)(void *context, const char *bytes, size_t size);
    void *context;
} multipart_hooks_t;

// Whether the value of a Content-Type header, which may be NULL, announces a form of this kind.
bool multipart_is_form(const char *content_type);
// Lives in the arena. NULL if the header gives no boundary.
multipart_t *multipart_new(arena_t *arena, const char *content_type, multipart_hooks_t hooks);

// Each returns NULL, or what is wrong with the body; after that, no hook is called any more.
const char *multipart_feed(multipart_t *self, const char *bytes, size_t size);
const char *multipart_finish(const multipart_t *self);

#endif
