// The links of search answers. Each value is encoded once, so following a link repeats the search.
#ifndef DISCOVER_ROUTES_LINKS_H
#define DISCOVER_ROUTES_LINKS_H

#include "hal/paging.h"
#include "runtime/request.h"

// A URL below /api/discover with those of the request's parameters that the list names. The list is ended by
// NULL, and a name in it that ends in a full stop stands for all that start with it.
const char *links_url(carrel_request_t *request, const char *path, const char *const *names);
// The URL with one more parameter; or as it is, if the value is NULL.
const char *links_add(arena_t *arena, const char *url, const char *name, const char *value);

// Writes self, first, prev, next and last, as they apply, into an open "_links". `self` is NULL to derive it
// like the others. The URL has no page, size or sort.
void links_write_paged(const paging_t *paging, const char *self, bool has_last, carrel_json_t *json);

// Writes `"_links": {rel: {"href": href}}`.
void links_write_only(carrel_json_t *json, const char *rel, const char *href);

#endif
