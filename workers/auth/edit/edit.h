// The handlers of the writes that the worker type "auth" serves.
#ifndef AUTH_EDIT_EDIT_H
#define AUTH_EDIT_EDIT_H

#include "repository/edit/patch.h"
#include "repository/edit/target.h"

// people.c
void edit_create_person(carrel_request_t *request);
void edit_patch_person(carrel_request_t *request);
void edit_delete_person(carrel_request_t *request);

// groups.c
void edit_create_group(carrel_request_t *request);
void edit_patch_group(carrel_request_t *request);
void edit_delete_group(carrel_request_t *request);
void edit_add_members(carrel_request_t *request);
void edit_remove_member(carrel_request_t *request);
void edit_add_subgroups(carrel_request_t *request);
void edit_remove_subgroup(carrel_request_t *request);

// policies.c
void edit_create_policy(carrel_request_t *request);
void edit_patch_policy(carrel_request_t *request);
void edit_delete_policy(carrel_request_t *request);
void edit_policy_person(carrel_request_t *request);
void edit_policy_group(carrel_request_t *request);

#endif
