// The ETag of a JSON answer. The broker sends it, and a worker computes the same one to check If-Match.
#ifndef PROTO_ETAG_H
#define PROTO_ETAG_H

#include "common/arena.h"

// With its quotes. It depends on the uncompressed body alone.
char *etag_of(arena_t *arena, const char *body, size_t size);
// Whether the value of an If-Match or If-None-Match header is "*" or lists the tag, which may be NULL.
// `weakly` ignores a "W/" before either.
bool etag_is_listed(const char *list, const char *tag, bool weakly);

#endif
