// The resources and handlers of the worker type "auth".
#ifndef AUTH_AUTH_H
#define AUTH_AUTH_H

#include <carrel/worker.h>

extern const carrel_resource_t eperson_resource, group_resource, status_resource, property_resource;
extern const carrel_resource_t policy_resource, feature_resource, authorization_resource;

extern const carrel_worker_type_t auth_worker_type;

// The parameters of the searches for people and for groups, and the `check` of both.
extern const carrel_parameter_t accounts_query[], accounts_query_outside_group[];
void accounts_require_manager(carrel_request_t *request);

void login_answer(carrel_request_t *request);
void login_end(carrel_request_t *request);
void login_short_lived(carrel_request_t *request);

void status_index(carrel_request_t *request);
void status_answer(carrel_request_t *request);
void status_special_groups(carrel_request_t *request);
void status_person(carrel_request_t *request);
void status_csrf(carrel_request_t *request);
// Adds WWW-Authenticate, which tells a client the ways to log in.
void status_challenge(carrel_request_t *request);

#endif
