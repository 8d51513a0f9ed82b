// Finds the documents that meet some criteria and that the caller may see.
#ifndef DISCOVER_SEARCH_SEARCH_H
#define DISCOVER_SEARCH_SEARCH_H

#include "discover/query/matcher.h"
#include "discover/search/criteria.h"

typedef struct {
    bits_t bits;
    size_t count;
    bool is_kept;          // by the index, so what is counted over it may be kept too
    const uint32_t *slots; // the same as a list, for a result that is counted several times; or NULL
} result_t;

typedef struct {
    index_t *index;
    const criteria_t *criteria;
    const result_t *offered;  // by the configuration
    const result_t *filtered; // by all criteria but the query
    const result_t *found;
    credits_t credits;
    soughts_t sought;
} search_t;

// False if the request has failed. A search that `will_repeat` is kept, and has no scores.
bool search_run(search_t *self, carrel_request_t *request, const criteria_t *criteria, bool will_repeat);

// Narrows what was found to the items with a value, or else an authority key, in the fields of a browse list.
void search_keep_entry(search_t *self, const browse_t *browse, const char *value, const char *authority);

#endif
