// Declares a kind of resource. Its routes, links, embeds, paging and description follow from the declaration.
//
// Every list in a declaration ends with a zeroed entry.
#ifndef CARREL_RESOURCE_H
#define CARREL_RESOURCE_H

#include <carrel/query.h>

// One loaded resource.
typedef struct carrel_object carrel_object_t;
// Objects of one kind that are loaded together.
typedef struct carrel_batch carrel_batch_t;
// One page of a list, being chosen by C code instead of SQL.
typedef struct carrel_selection carrel_selection_t;

// How much of an object the caller may see.
typedef enum {
    CARREL_ABSENT,
    CARREL_DENIED,
    CARREL_RECORD_ONLY, // its properties, and only the links marked `on_record`
    CARREL_READABLE,
} carrel_access_t;

// A member of the resource's JSON: the column of that name, or else what `write` writes.
typedef struct {
    const char *name;
    carrel_kind_t kind;
    bool optional; // left out when null
} carrel_property_t;

typedef enum {
    CARREL_EMBED_ON_REQUEST,
    CARREL_EMBED_ALWAYS,
    CARREL_EMBED_NEVER,
} carrel_embed_t;

// A link, which is also the route <path>/<id>/<rel> and an embed. Exactly one of `column`, `sql` and `select`
// gives its targets; with none it is only an href, for a route that is declared elsewhere.
typedef struct {
    const char *rel;
    const char *to; // the name of the targets' resource
    bool many;

    // A column of the parent's row that holds the one target's id.
    const char *column;
    // Selects the targets of `parent.id` as `id`, ordered by an optional `position` and then by id.
    // Targets that the caller may not see are left out, also from the total.
    const char *sql;
    void (*select)(carrel_request_t *request, const carrel_object_t *parent, carrel_selection_t *selection);

    // Says whether the caller may follow the link, beyond being allowed to read the parent.
    bool (*allow)(carrel_request_t *request, const carrel_object_t *parent);
    const carrel_parameter_t *parameters; // of its route, for `select`
    bool on_record;
    carrel_embed_t embed;
    bool direct;       // the href is the target's own URL; needs `column`
    bool ordered;      // `sql` has a `position`
    bool sortable;     // the route takes sort=
    bool shared;       // many requests ask the same: reuse the targets while the database is unchanged
    int absent_status; // 204 unless set
} carrel_link_t;

// A way to list objects: the route <path>/search/<name>, or <path> itself.
typedef struct {
    const char *name;
    const char *summary;
    const carrel_parameter_t *parameters; // $1, $2... of `sql`; a repeated one is an array

    // Selects `id`, as a link's `sql` does.
    const char *sql;
    void (*select)(carrel_request_t *request, carrel_selection_t *selection);

    // Runs first, and fails the request if the caller or a parameter is not acceptable.
    void (*check)(carrel_request_t *request);
    bool single; // the answer is one object or 204, not a page
    bool ordered;
    bool sortable;
    bool shared;
} carrel_search_t;

typedef struct {
    const char *name; // unique; what links call it
    const char *type; // the JSON's "type"; the name unless set
    // Below /api, such as "core/items". Without one, the resource is only the target of links.
    const char *path;
    const char *root_rel; // its key in the root document; the path's last part unless set
    const char *summary;
    carrel_kind_t id;

    // Selects all objects, whoever may see them, with the id as a column `id`.
    const char *sql;
    // Conditions on `target.id`. They apply to every route, embed and total. Without any, all may read.
    const char *readable;
    const char *record_readable;
    // A cheaper condition that implies `readable`, and that most objects meet. A load asks the two above only
    // about those that do not: PostgreSQL sets up every branch of a statement, also those that it never
    // takes.
    const char *plainly_readable;
    // The sort key of `target.id` for the metadata field in `sorting.field`, for lists that are `sortable`.
    const char *sort_key;
    bool shared; // few objects that many requests need: reuse the rows while the database is unchanged

    // `load` may queue more statements for a batch, and `finish` reads them. Without `sql`, one of the two
    // gives each object that exists its access.
    void (*load)(carrel_request_t *request, carrel_batch_t *batch);
    void (*finish)(carrel_request_t *request, carrel_batch_t *batch);
    // Writes the properties that are not columns, and the links that `links` cannot declare.
    void (*write)(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json);
    void (*write_links)(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json);
    // Runs before the object's own route answers, and may fail the request.
    void (*check)(carrel_request_t *request, const carrel_object_t *object);

    const carrel_property_t *properties;
    const carrel_link_t *links;
    const carrel_search_t *list; // without one, <path> is 405
    const carrel_search_t *searches;
} carrel_resource_t;

CARREL_API const char *carrel_object_id(const carrel_object_t *self);
// The name of its resource.
CARREL_API const char *carrel_object_kind(const carrel_object_t *self);
CARREL_API const char *carrel_object_url(const carrel_object_t *self);
CARREL_API carrel_access_t carrel_object_access(const carrel_object_t *self);
CARREL_API void carrel_object_set_access(carrel_object_t *self, carrel_access_t access);
// A column of its row, as text; NULL if that is null or not there.
CARREL_API const char *carrel_object_column(const carrel_object_t *self, const char *name);
// What its resource's `load` or `finish` attached to it.
CARREL_API void *carrel_object_data(const carrel_object_t *self);
CARREL_API void carrel_object_set_data(carrel_object_t *self, void *data);

CARREL_API size_t carrel_batch_count(const carrel_batch_t *self);
CARREL_API carrel_object_t *carrel_batch_at(const carrel_batch_t *self, size_t index);
CARREL_API carrel_object_t *carrel_batch_find(const carrel_batch_t *self, const char *id);
// The ids as an SQL array, for a statement's value.
CARREL_API const char *carrel_batch_ids(const carrel_batch_t *self);
// Carries what `load` queued to `finish`.
CARREL_API void *carrel_batch_data(const carrel_batch_t *self);
CARREL_API void carrel_batch_set_data(carrel_batch_t *self, void *data);

// Either offer every target in order, and the selection keeps those of its page and counts them all;
// or add just the targets from `offset` up to `limit`, and set the total. Count only what the caller may see.
// `resource` is NULL for the declared one.
CARREL_API void carrel_selection_offer(carrel_selection_t *self, const char *resource, const char *id);
CARREL_API void carrel_selection_add(carrel_selection_t *self, const char *resource, const char *id);
CARREL_API void carrel_selection_set_total(carrel_selection_t *self, size_t total);
CARREL_API size_t carrel_selection_offset(const carrel_selection_t *self);
CARREL_API size_t carrel_selection_limit(const carrel_selection_t *self);
// True for an embed, which the request's own parameters do not filter.
CARREL_API bool carrel_selection_is_embed(const carrel_selection_t *self);

#endif
