// Declares a worker type, and runs it as a program.
#ifndef CARREL_WORKER_H
#define CARREL_WORKER_H

#include <carrel/projection.h>

// A route that does not follow from a resource.
typedef struct {
    const char *method; // GET, which also serves HEAD, unless set
    // Below the server's URL, such as "/api/citations/:uuid". ":name" matches one segment, ":uuid" only a
    // UUID, and a last "*name" all that is left. Of two routes that match, the earlier literal wins.
    const char *path;
    void (*handle)(carrel_request_t *request);
    const char *summary;
    const carrel_parameter_t *parameters;
    const char *produces; // the answer's media type, for the description; HAL unless set
    const char *root_rel; // lists the route in the root document under this key
    // Runs in a transaction that may write, and that commits unless the request fails.
    bool writes;
    // The answer depends on more than the URL, the caller and the site's content, so it is never cached.
    bool uncached;
    // Its requests carry the descriptions of all live worker types, as the root document needs.
    bool needs_catalog;
} carrel_route_t;

typedef struct {
    int interface_version; // CARREL_INTERFACE_VERSION
    const char *name;
    const carrel_resource_t *const *resources;     // ended by NULL
    const carrel_route_t *routes;                  // ended by a zeroed entry
    const carrel_projection_t *const *projections; // ended by NULL
    // Runs once before the first request, to load what should not delay that one.
    void (*start)(carrel_request_t *request);
    // Runs about once a second between requests, and before the worker stops, in a transaction that may
    // write.
    void (*tick)(carrel_request_t *request);
} carrel_worker_type_t;

// The whole of a worker program's main(). It takes --dspace DIR, --connect ENDPOINT and --set KEY=VALUE,
// serves until SIGINT or SIGTERM, and returns the exit status.
CARREL_API int carrel_worker_main(const carrel_worker_type_t *type, int argc, char **argv);

#endif
