// Items as the site has them, for an export or to compare an import with; and objects by what people call
// them.
#ifndef CLI_TRANSFER_STORED_H
#define CLI_TRANSFER_STORED_H

#include "repository/edit/values.h"

#include "common/text.h"

// How many items are read or written together.
enum { TRANSFER_BATCH = 1000 };

typedef struct {
    bool exists; // as an item that has been put in the archive
    bool is_withdrawn;
    const char *handle;
    texts_t collections;      // their UUIDs, the owning one first
    texts_t collection_names; // their handles, or else their UUIDs
    revision_t metadata;
} stored_item_t;

// One for each id.
stored_item_t *stored_load(carrel_request_t *request, const texts_t *ids);

// The objects in a table ("item", "collection" or "community") with a UUID, a handle or its URL, or else, but
// for items, a title. The columns are the UUID, the title and the handle.
carrel_rows_t *stored_find(carrel_request_t *request, const char *table, const char *name);
// Whether a name can only be a UUID or a handle.
bool stored_is_identifier(const char *name);
// The handle in "hdl:..." or a handle's URL; any other text as it is.
const char *stored_handle(const char *name);

// Calls `write` for each item, with a progress bar.
void stored_each(carrel_request_t *request, const texts_t *ids, const char *label,
                 void (*write)(void *context, const stored_item_t *item), void *context);

#endif
