// archivedItemsCount: how many items a community or a collection holds.
#ifndef CORE_ITEM_COUNTS_H
#define CORE_ITEM_COUNTS_H

#include <carrel/resource.h>

// Counts for the readable containers of a batch, unless their counts are known.
void item_counts_load(carrel_request_t *request, const carrel_batch_t *containers);
// As JSON; -1 if the site shows no counts.
const char *item_counts_of(carrel_request_t *request, const carrel_object_t *container);

#endif
