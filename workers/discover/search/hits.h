// Chooses one page of a search's result.
#ifndef DISCOVER_SEARCH_HITS_H
#define DISCOVER_SEARCH_HITS_H

#include "discover/search/search.h"

typedef struct {
    const char *resource; // "item", "collection" or "community"
    char id[UUID_TEXT_SIZE];
} hit_t;

typedef struct {
    ARRAY_OF(hit_t) hits;
    size_t total;
    const char *next_cursor; // NULL after the last page, and without a cursor
} hits_t;

hits_t hits_page(const search_t *search, const sort_option_t *sort, size_t offset, size_t size);

// The hits after a cursor, which is "*" or "" at the start. It names a place in the order, so it holds while
// the site changes, and on any worker. Relevance gives way to the order of UUIDs. Fails the request with 400
// if the cursor is not one.
hits_t hits_after(const search_t *search, const sort_option_t *sort, const char *cursor, size_t size);

// A browse list: only the values that start with a text, or the dates from that one onwards.
// `starts_with` may be NULL.
hits_t hits_browse(const search_t *search, const sort_option_t *sort, const char *starts_with, size_t offset,
                   size_t size);

#endif
