// The worker type "discover": search, facets and browse.
#include <carrel/worker.h>

const carrel_worker_type_t discover_worker_type = {CARREL_INTERFACE_VERSION, "discover"};
