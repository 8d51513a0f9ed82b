// The worker type "auth": logins, people, groups and what they may do.
#include "auth/auth.h"

static const carrel_resource_t *const resources[] = {&eperson_resource, &group_resource, NULL};

const carrel_worker_type_t auth_worker_type = {CARREL_INTERFACE_VERSION, "auth", resources};
