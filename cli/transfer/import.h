// An import: its input becomes records, which are checked against the site, shown, and then applied.
#ifndef CLI_TRANSFER_IMPORT_H
#define CLI_TRANSFER_IMPORT_H

#include "cli/transfer/contents.h"
#include "cli/transfer/package.h"
#include "cli/transfer/stored.h"
#include "repository/edit/relationships.h"

// Something that the input names, and where it does.
typedef struct {
    const char *where, *name;
} mention_t;

typedef struct {
    const char *where;
    contents_line_t line;
    package_entry_t *entry;
    const char *group; // the UUID of the line's
    content_t content; // once it is stored
} record_file_t;

typedef struct {
    mention_t other;
    const char *label;
    const char *type, *items[SIDES]; // once it is resolved; the type is NULL if it is not to be made
} record_link_t;

typedef enum { ACTION_NONE, ACTION_WITHDRAW, ACTION_REINSTATE, ACTION_EXPUNGE } record_action_t;

// One item of the input.
typedef struct {
    const char *where;
    const char *name;            // by which other records refer to it; may be NULL
    const stored_item_t *stored; // NULL for a new item
    revision_t metadata;
    bool has_new_metadata;
    mention_t handle; // that a new item brings
    ARRAY_OF(mention_t) named_collections;
    texts_t collections; // their UUIDs; none for a stored item that stays where it is
    ARRAY_OF(record_file_t) files;
    ARRAY_OF(record_link_t) links;
    texts_t unlinked; // ids of relationships
    record_action_t action;
} record_t;

// A community or a collection that items go into.
typedef struct {
    const char *id; // of one that is yet to be made, a stand-in
    const char *title;
    bool is_new;
} destination_t;

typedef struct {
    const char *collection, *community; // as the user named them, or NULL
    bool is_dry_run, mints_handles;
} import_options_t;

typedef struct {
    carrel_request_t *request;
    arena_t *arena;
    import_options_t options;
    input_t input;
    package_t package;
    ARRAY_OF(record_t *) records;
    destination_t collection, community; // of the options
    map_t titles;                        // of collections, by UUID
    map_t labels;                        // of relationship types
} import_t;

// csv_import.c, saf_import.c: each fills `records`.
void import_read_csv(import_t *self);
void import_read_archive(import_t *self);

// record.c
record_t *import_add_record(import_t *self, const char *where, const char *stored_id);
// The field with a name in any letter case, or NULL.
const field_t *import_field(import_t *self, const char *name);
// Whether a value that the site does not have yet is to be stored. One that names a related item becomes a
// link of the record instead, and one that cannot be stored is a problem.
bool import_accepts(import_t *self, record_t *record, const char *where, const metadata_value_t *value);
// Whether values of a field stand for relationships.
bool import_is_relation(import_t *self, const field_t *field);
bool record_changes_anything(const record_t *self);

// plan.c, links.c: resolve what the records name.
void import_plan(import_t *self);
void import_plan_links(import_t *self);

// report.c
void import_print_plan(const import_t *self);
// One line that counts what the import does.
const char *import_summary(const import_t *self);

// apply.c: adds the paths of the files that it stores to `stored_paths`, in `lasting`.
void import_apply(import_t *self, arena_t *lasting, texts_t *stored_paths);

#endif
