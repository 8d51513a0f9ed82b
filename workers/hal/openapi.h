// Makes an OpenAPI 3.1 document from the descriptions of worker types.
#ifndef HAL_OPENAPI_H
#define HAL_OPENAPI_H

#include "common/http.h"

typedef struct {
    const char *title, *server_url;
    const char *own; // the description of the built-in types
    // Each outside type and its description. Nothing in one is trusted: what makes no sense is left out, and
    // it cannot replace what is built in or what another type describes.
    pairs_t others;
} openapi_source_t;

// JSON that lives in the arena.
const char *openapi_document(arena_t *arena, const openapi_source_t *source);

#endif
