// The resources and handlers of the worker type "auth".
#ifndef AUTH_AUTH_H
#define AUTH_AUTH_H

#include <carrel/worker.h>

extern const carrel_resource_t eperson_resource, group_resource;

extern const carrel_worker_type_t auth_worker_type;

#endif
