// The tree of objects in one answer: add its roots, load it, and write it.
#ifndef HAL_VIEW_H
#define HAL_VIEW_H

#include "hal/link_query.h"
#include "hal/projections.h"

typedef struct node node_t;
typedef ARRAY_OF(node_t *) nodes_t;

typedef struct {
    link_query_t *query;
    const plan_t *plan; // of its targets
    bool is_allowed;
    nodes_t targets;
    size_t total;
    bool is_whole; // as in a selection
} embed_t;

// An object at a place in the plan. Two parents of one object at the same place share its node.
struct node {
    carrel_object_t *object;
    const plan_t *plan;
    size_t depth;
    ARRAY_OF(embed_t) embeds;
    void **loaded; // for each projection

    // What a route adds to a root: members of its "_links", as JSON; and other roots, as a plain array in its
    // "_embedded". They must not lead back to it.
    const char *more_links, *nested_rel;
    nodes_t nested;

    // Where it was first written, so that another occurrence is a copy.
    struct {
        const buffer_t *out;
        size_t offset, size, objects;
    } written;
};

typedef struct {
    carrel_request_t *request;
    const registry_t *registry;
    const plan_t *plan;
    projections_t projections;
    map_t nodes, link_suffixes;
    nodes_t level; // the nodes that are not loaded yet
    size_t loaded_objects, written_objects;
} view_t;

// With the request's embeds and projections. Fails the request if they are wrong, but is still usable.
view_t *view_new(carrel_request_t *request);
// Adds a root. `resource` must be a declared name.
node_t *view_add(view_t *self, const char *resource, const char *id);
nodes_t view_add_selection(view_t *self, const carrel_selection_t *selection);
// Loads the roots and all their embeds, one level and one round trip at a time.
void view_load(view_t *self);

// Writes a node, or null if the caller may not see its object. `href` is the self link of an object whose
// resource has no path, or NULL.
void view_write(view_t *self, node_t *node, carrel_json_t *json, const char *key, const char *href);
// Writes the visible ones as an array.
void view_write_all(view_t *self, const nodes_t *nodes, carrel_json_t *json, const char *key);
// Writes a link's page of targets as DSpace does, as the members of an open object.
void view_write_link_page(view_t *self, const embed_t *embed, const char *href, const pairs_t *parameters,
                          carrel_json_t *json);

// Fails the request, and returns false, once the answer has more objects than the limit.
bool view_counts(view_t *self, size_t objects);

#endif
