// archivedItemsCount: how many items a community or a collection holds.
#ifndef CORE_ITEM_COUNTS_H
#define CORE_ITEM_COUNTS_H

#include <carrel/resource.h>

// As JSON; -1 if the site shows no counts.
const char *item_count_of(carrel_request_t *request, const carrel_object_t *container);

#endif
