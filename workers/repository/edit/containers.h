// Makes communities and collections, which anyone may read at first.
#ifndef REPOSITORY_EDIT_CONTAINERS_H
#define REPOSITORY_EDIT_CONTAINERS_H

#include "repository/metadata.h"

// Each returns the new UUID. `parent` is a community, or NULL for a community at the top.
const char *containers_create_community(carrel_request_t *request, const char *parent,
                                        metadata_values_t values);
const char *containers_create_collection(carrel_request_t *request, const char *parent,
                                         metadata_values_t values);
// The item whose metadata a collection's submissions start with.
const char *containers_create_template(carrel_request_t *request, const char *collection,
                                       metadata_values_t values);

#endif
