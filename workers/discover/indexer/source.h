// Reads from DSpace's tables what the index should say about some objects.
#ifndef DISCOVER_INDEXER_SOURCE_H
#define DISCOVER_INDEXER_SOURCE_H

#include "common/buffer.h"
#include "discover/store/format.h"

#include <carrel/request.h>

// A value to be found by its words, as a whole, or both.
typedef struct {
    uint32_t field;
    const char *text;
    bool has_words, has_whole;
} source_value_t;

// A file of a TEXT bundle.
typedef struct {
    const char *identity; // changes with its content
    const char *internal_id;
    const char *guards; // the lists of readers, as document.texts has them
} source_text_t;

typedef struct {
    const char *id;
    bool is_indexed; // false for what is gone or not yet in the archive; then the rest is empty
    document_kind_t kind;
    const char *facts;
    ARRAY_OF(source_value_t) values; // those of a field are together
    ARRAY_OF(source_text_t) texts;
} source_t;

// One for each id, in their order.
source_t *sources_read(carrel_request_t *request, const char *const *ids, size_t count);

#endif
