// Puts items in the archive, withdraws them, and files them in collections. Lists of ids are SQL arrays.
#ifndef REPOSITORY_EDIT_ITEMS_H
#define REPOSITORY_EDIT_ITEMS_H

#include "repository/metadata.h"

#include "common/text.h"

typedef struct {
    const char *id;
    texts_t collections; // the owning one first
    const char *handle;  // NULL to have one minted, which items_install() puts here
    metadata_values_t values;
    bool is_hidden;
    bool is_imported; // it keeps a date of accession that it brings, and its submission is noted
} new_item_t;

// The two steps of making items, in one transaction. Their bundles and files are added in between.
// `person` submits them, and may be NULL.
void items_create(carrel_request_t *request, const new_item_t *items, size_t count, const char *person);
void items_install(carrel_request_t *request, new_item_t *items, size_t count, const char *person);

// Withdraws or reinstates an item that is not so already.
void items_set_withdrawn(carrel_request_t *request, const char *id, bool is_withdrawn, const char *person);

// Makes a collection the owner, in place of the one that is.
void items_move(carrel_request_t *request, const char *id, const char *collection);
void items_map(carrel_request_t *request, const char *id, const char *collection);
void items_unmap(carrel_request_t *request, const char *id, const char *collection);

// Makes other writers of these items wait until the transaction ends.
void items_lock(carrel_request_t *request, const char *ids);
// Sets the time of the last change of items, and of the items of bundles. Other ids are ignored.
void items_touch(carrel_request_t *request, const char *ids);

#endif
