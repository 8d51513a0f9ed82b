// What spring/api/discovery.xml and webui.browse.* say that a site's searches and browse lists offer.
#ifndef DISCOVER_CONFIG_DISCOVERY_H
#define DISCOVER_CONFIG_DISCOVERY_H

#include "common/http.h"
#include "common/map.h"
#include "common/text.h"
#include "discover/store/format.h"

#include <carrel/request.h>

// A search filter, which may also be a facet.
typedef struct {
    const char *name;
    const char *type; // "text", "date", "hierarchical", "standard"...
    texts_t fields;   // such as "dc.subject.*", or the name of one of Carrel's own
    bool is_date;
    const char *splitter; // between the levels of a hierarchical value; otherwise NULL
    bool skips_first_level;
    size_t facet_limit, page_size;
    bool is_open, is_sorted_by_value, shows_bounds;
} filter_t;

typedef ARRAY_OF(const filter_t *) filters_t;

// How a value becomes the key by which it is ordered.
typedef enum { KEY_TEXT, KEY_TITLE, KEY_DATE, KEY_DATE_OR_EPOCH } key_form_t;

typedef struct {
    const char *name;  // "score" for relevance
    const char *field; // NULL for relevance
    key_form_t form;
    bool is_descending; // by default
} sort_option_t;

typedef ARRAY_OF(sort_option_t) sort_options_t;

typedef struct {
    const char *field;
    size_t size, snippets; // a size of 0 is the whole value
} highlight_t;

typedef struct {
    const char *name;
    const char *id; // may be NULL
    filters_t filters, facets;
    sort_options_t sorts;
    const sort_option_t *default_sort; // may be NULL
    texts_t filter_queries;
    ARRAY_OF(highlight_t) highlights;
    const char *unsupported; // NULL, or why Carrel cannot search with it
    // All it lacks are submissions, tasks or messages. Alone, Carrel makes none, and answers without them.
    bool works_alone;
} configuration_t;

typedef struct {
    const char *name;
    enum { BROWSE_ITEMS, BROWSE_VALUES, BROWSE_TREE } kind;
    const char *data_type;
    texts_t fields;
    const sort_option_t *sort; // of its items
    bool is_descending;
    const char *facet; // of a tree, whose name is its vocabulary's
} browse_t;

typedef struct {
    arena_t *arena;
    ARRAY_OF(const configuration_t *) configurations;
    map_t by_name;
    bool is_built_in;
    bool names_handles;              // some configuration belongs to a community or a collection
    filters_t filters;               // of all configurations, one for each name
    texts_t ignored[DOCUMENT_KINDS]; // the fields that are not searched

    ARRAY_OF(browse_t) browses;
    sort_options_t browse_sorts;
    pairs_t browse_links; // a field, and the browse list that its values lead to

    const char *problem; // the file cannot be used; then the rest is as without one
    texts_t unsupported;
} discovery_t;

// Lives in the arena. A missing file or missing keys give built-in defaults.
discovery_t *discovery_read(arena_t *arena, const carrel_settings_t *settings);
// A line for each thing that the site's configuration asks for and Carrel does not do.
texts_t discovery_unsupported(const carrel_settings_t *settings, arena_t *arena);
// The worker's own, read once. Fails the request if the file has a problem, but is never NULL.
const discovery_t *discovery_of(carrel_request_t *request);

// Each returns NULL if there is none with that name.
const filter_t *filters_find(const filters_t *filters, const char *name);
const sort_option_t *sort_options_find(const sort_options_t *sorts, const char *name);
const browse_t *discovery_browse(const discovery_t *self, const char *name);

// "dc.subject.*" covers dc.subject and all its qualifiers.
bool field_is_covered(const char *pattern, const char *field);

#endif
