// The policies that objects get from what they are put in. Lists of ids are SQL arrays.
#ifndef REPOSITORY_EDIT_POLICIES_H
#define REPOSITORY_EDIT_POLICIES_H

#include "repository/edit/identifiers.h"

// Gives a group an action, such as "READ". A NULL group stands for Anonymous.
void policies_grant(carrel_request_t *request, object_type_t type, const char *id, const char *action,
                    const char *group);

// Gives items, their bundles and their files the default read policies of their owning collections, in place
// of the read policies that they have.
void policies_take_defaults(carrel_request_t *request, const char *items);
void policies_inherit_for_bundle(carrel_request_t *request, const char *bundle, const char *item);
void policies_inherit_for_file(carrel_request_t *request, const char *bitstream, const char *bundle);
void policies_inherit_for_logo(carrel_request_t *request, const char *bitstream, const char *container);

// Suspends the read policies of items, their bundles and their files, or puts them back in force.
void policies_set_withdrawn(carrel_request_t *request, const char *items, bool is_withdrawn);

// DSpace's action_id, as text, for a name such as "READ"; NULL if there is no such action.
const char *policies_action(carrel_request_t *request, const char *name);

#endif
