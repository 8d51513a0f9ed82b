// Answers with an object, a link's targets or a page of a list.
#ifndef HAL_REPLY_H
#define HAL_REPLY_H

#include "hal/view.h"

#include <carrel/view.h>

void reply_link(carrel_request_t *request, const kind_t *kind, const char *id, const carrel_link_t *link);
// Answers with a page as `_embedded.<rel>`, or as DSpace lists a resource if `rel` is NULL.
// `search_href` is NULL, or a link to the search methods.
void reply_selection(carrel_request_t *request, const carrel_selection_t *selection, const char *rel,
                     const char *search_href);
// The same for a view to which the selection's nodes are added already, so that the route could add to them.
void reply_nodes(view_t *view, const nodes_t *nodes, const carrel_selection_t *selection, const char *rel,
                 const char *search_href);
// Answers with the first target, or with 204 if the caller sees none.
void reply_first(carrel_request_t *request, const carrel_selection_t *selection);

#endif
