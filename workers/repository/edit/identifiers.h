// Gives new objects their UUIDs and their handles.
#ifndef REPOSITORY_EDIT_IDENTIFIERS_H
#define REPOSITORY_EDIT_IDENTIFIERS_H

#include "repository/metadata.h"

#include "common/text.h"

// DSpace's resource_type_id.
typedef enum {
    TYPE_BITSTREAM,
    TYPE_BUNDLE,
    TYPE_ITEM,
    TYPE_COLLECTION,
    TYPE_COMMUNITY,
    TYPE_SITE,
    TYPE_GROUP,
    TYPE_EPERSON,
} object_type_t;

const char *identifiers_new_uuid(arena_t *arena);
// Adds the row of a new object to the table of all objects, and returns its UUID.
const char *identifiers_new_object(carrel_request_t *request);

// Makes sure that none of these handles is ever minted.
void identifiers_reserve(carrel_request_t *request, const texts_t *handles);
// Gives each object the handle at its index, and first mints those that are NULL.
void identifiers_register(carrel_request_t *request, object_type_t type, const texts_t *ids,
                          texts_t *handles);

// Adds a handle's URL as dc.identifier.uri, in place of any other of this site's.
void identifiers_describe(carrel_request_t *request, const char *handle, metadata_values_t *values);

#endif
