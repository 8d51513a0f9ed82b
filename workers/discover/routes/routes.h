// The handlers of the routes under /api/discover.
#ifndef DISCOVER_ROUTES_ROUTES_H
#define DISCOVER_ROUTES_ROUTES_H

#include <carrel/request.h>

// These describe the configuration, and need no index.
void describe_discover(carrel_request_t *request);
void describe_search(carrel_request_t *request);
void describe_facets(carrel_request_t *request);
void describe_browses(carrel_request_t *request);
void describe_browse(carrel_request_t *request);
void describe_browse_searches(carrel_request_t *request);
void describe_browse_by_fields(carrel_request_t *request);

void answer_objects(carrel_request_t *request);
void answer_facets(carrel_request_t *request);
void answer_facet(carrel_request_t *request);
void answer_browse_entries(carrel_request_t *request);
void answer_browse_items(carrel_request_t *request);

#endif
