// Makes groups, and nests them while keeping DSpace's cache of which group is inside which.
#ifndef REPOSITORY_EDIT_GROUPS_H
#define REPOSITORY_EDIT_GROUPS_H

#include "repository/metadata.h"

// Returns the new UUID, or fails the request if the name is taken.
const char *groups_create(carrel_request_t *request, const char *name, metadata_values_t values);
// Fails the request if a group other than `id`, which may be NULL, has the name.
bool groups_check_name(carrel_request_t *request, const char *name, const char *id);

// Call the first before reading or changing the nesting, and the second after changing it.
void groups_lock_nesting(carrel_request_t *request);
void groups_refresh_cache(carrel_request_t *request);

#endif
