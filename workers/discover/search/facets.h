// The values of facets and the entries of browse lists, with their counts in a search's result.
#ifndef DISCOVER_SEARCH_FACETS_H
#define DISCOVER_SEARCH_FACETS_H

#include "discover/search/search.h"

typedef struct {
    const char *label;
    const char *authority; // may be NULL
    const char *range;     // "[2010 TO 2019]" if it stands for several years; otherwise NULL
    size_t items;
} entry_t;

typedef struct {
    ARRAY_OF(entry_t) entries;
    size_t total;
    bool has_more;
} entries_t;

// With a prefix, which may be NULL, only the values in which a word starts with it.
entries_t facets_page(const search_t *search, const filter_t *facet, const char *prefix, size_t offset,
                      size_t size);
// The least and the greatest value among all that the configuration offers the caller. False if there is
// none.
bool facets_bounds(const search_t *search, const filter_t *facet, const char **least, const char **greatest);

// `starts_with` may be NULL.
entries_t facets_browse(const search_t *search, const browse_t *browse, const char *starts_with,
                        const page_t *page);

#endif
