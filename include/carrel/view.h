// Loads and answers with declared resources from a route's own handler.
#ifndef CARREL_VIEW_H
#define CARREL_VIEW_H

#include <carrel/resource.h>

// Loads an object that the caller may read in full. Otherwise fails the request (404, 401 or 403) and
// returns NULL.
CARREL_API const carrel_object_t *carrel_require(carrel_request_t *request, const char *resource,
                                                 const char *id);

// Answers with one object, with the embeds and projections that the request asks for.
CARREL_API void carrel_reply_object(carrel_request_t *request, const char *resource, const char *id);

// Answers with the page of a search that the request asks for, as `_embedded.<rel>`.
// `values` are the $1, $2... of its SQL.
CARREL_API void carrel_reply_page(carrel_request_t *request, const char *resource, const char *rel,
                                  const carrel_search_t *search, size_t count, const char *const *values);

// The index-th value of a metadata field, such as "dc.title", that the caller may see on a site, community,
// collection, item, bundle or bitstream. NULL past the last.
CARREL_API const char *carrel_object_metadata(const carrel_object_t *object, const char *field, size_t index);

#endif
