// Finds the items that are like another.
#ifndef DISCOVER_SEARCH_RELATED_H
#define DISCOVER_SEARCH_RELATED_H

#include <carrel/resource.h>

// Selects the items that a search would show the caller and that share an author or a subject with this one,
// without itself. Those that share more, and rarer ones, come first. Fails the request if there is no index.
void related_select(carrel_request_t *request, const char *item, carrel_selection_t *selection);

#endif
