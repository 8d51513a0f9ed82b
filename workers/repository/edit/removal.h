// Deletes objects, with all that they hold and all that refers to them. Lists of ids are SQL arrays.
#ifndef REPOSITORY_EDIT_REMOVAL_H
#define REPOSITORY_EDIT_REMOVAL_H

#include <carrel/request.h>

// As in DSpace, a bitstream is only marked as deleted, and its file stays in the assetstore.
void remove_bitstreams(carrel_request_t *request, const char *ids);
void remove_bundles(carrel_request_t *request, const char *ids);
void remove_items(carrel_request_t *request, const char *ids);
void remove_collections(carrel_request_t *request, const char *ids);
void remove_communities(carrel_request_t *request, const char *ids);
void remove_groups(carrel_request_t *request, const char *ids);
void remove_people(carrel_request_t *request, const char *ids);

// Whether the database has one of DSpace's tables. One that Carrel made lacks those that it has no use for.
bool removal_has_table(carrel_request_t *request, const char *table);

#endif
