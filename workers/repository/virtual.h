// Virtual metadata: the values that an item shows for its relationships.
#ifndef REPOSITORY_VIRTUAL_H
#define REPOSITORY_VIRTUAL_H

#include "repository/metadata.h"

// An item that has an entity type, and the list to add its virtual values to.
typedef struct {
    const char *id, *entity_type;
    metadata_values_t *values;
} virtual_item_t;

// The number of statements depends on the rules' depth, not on the number of items.
void virtual_add_to(carrel_request_t *request, const virtual_item_t *items, size_t count);
// The same for the visible items of a batch whose data is their metadata_t.
void virtual_add(carrel_request_t *request, const carrel_batch_t *batch);

#endif
