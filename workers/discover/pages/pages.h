// Search and browse within a node, and the whole page of one.
#ifndef DISCOVER_PAGES_PAGES_H
#define DISCOVER_PAGES_PAGES_H

#include "repository/nodes.h"

void pages_browse_options(carrel_request_t *request);
void pages_facets(carrel_request_t *request);
void pages_sort_modes(carrel_request_t *request);
void pages_search_filters(carrel_request_t *request);
void pages_search(carrel_request_t *request);
void pages_search_facets(carrel_request_t *request);
void pages_related_items(carrel_request_t *request);
void pages_browse(carrel_request_t *request);
void pages_whole(carrel_request_t *request);

#endif
