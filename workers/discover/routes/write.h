// Writes the parts that several answers have, as members of an open object.
#ifndef DISCOVER_ROUTES_WRITE_H
#define DISCOVER_ROUTES_WRITE_H

#include "discover/search/facets.h"

// The parameters that say what is searched for, for links_url().
#define SEARCH_PARAMETERS "query", "dsoType", "scope", "f."

// Repeats the request: its scope, query, filters and sort.
void write_criteria(carrel_request_t *request, const criteria_t *criteria, const page_t *page,
                    const char *configuration, carrel_json_t *json);
// `type` may be NULL.
void write_facet_head(const filter_t *facet, const char *type, carrel_json_t *json);
// The array "facets", with the first values of each.
void write_facets(const search_t *search, carrel_json_t *json);

#endif
