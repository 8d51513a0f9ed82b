// Resolves the collections, handles and groups that an import's records name, and finds what stands against
// them.
#include "cli/transfer/import.h"
#include "repository/edit/bulk.h"
#include "repository/edit/identifiers.h"

enum { LONGEST_HANDLE = 256 };

static const char taken_sql[] =
    "select given.name from unnest($1::text[]) with ordinality given(name, n)"
    " join handle h on h.handle = given.name "
    "where h.resource_id is not null or h.resource_type_id is distinct from 2 order by given.n";

// Finds the one community or collection with a name. Without any, the result is new if `may_create`.
static destination_t find_destination(import_t *self, const char *table, mention_t named, bool may_create) {
    carrel_rows_t *rows = stored_find(self->request, table, named.name);
    const char *shown = input_excerpt(self->arena, named.name);
    const char *title = carrel_rows_text(rows, 0, 1);
    if (carrel_rows_count(rows) == 1)
        return (destination_t){carrel_rows_text(rows, 0, 0), title ? title : named.name};
    if (carrel_rows_count(rows))
        input_problem(&self->input, named.where,
                      "more than one %s is named \"%s\"; give its handle, such as %s or %s", table, shown,
                      carrel_rows_text(rows, 0, 2), carrel_rows_text(rows, 1, 2));
    else if (may_create && !stored_is_identifier(named.name) && *named.name)
        return (destination_t){identifiers_new_uuid(self->arena), named.name, true};
    else
        input_problem(
            &self->input, named.where, "the site has no %s \"%s\"%s", table, shown,
            may_create ? "" : "; --collection NAME puts new items in another, and creates it if need be");
    return (destination_t){0};
}

static mention_t option(import_t *self, const char *name, const char *value) {
    if (!text_is_utf8(value, strlen(value)))
        input_problem(&self->input, name, "this is not UTF-8");
    return (mention_t){name, text_is_utf8(value, strlen(value)) ? input_trim(self->arena, value) : ""};
}

static void plan_destination(import_t *self) {
    self->collection =
        find_destination(self, "collection", option(self, "--collection", self->options.collection), true);
    if (self->collection.id)
        map_put(&self->titles, self->arena, self->collection.id, (void *)self->collection.title);
    const char *community = self->options.community;
    if (!community)
        community = carrel_settings_text(carrel_request_settings(self->request), "dspace.name", "Repository");
    if (self->collection.is_new)
        self->community = find_destination(self, "community", option(self, "--community", community), true);
}

// NULL after a problem. `known` holds the names that were found before.
static const char *find_collection(import_t *self, map_t *known, mention_t named) {
    const char *id = map_get(known, named.name);
    if (id)
        return id;
    destination_t found = find_destination(self, "collection", named, false);
    if (found.id) {
        map_put(known, self->arena, named.name, (void *)found.id);
        map_put(&self->titles, self->arena, found.id, (void *)found.title);
    }
    return found.id;
}

static bool has(const texts_t *ids, const char *id) {
    for (size_t i = 0; i < ids->count; i++)
        if (text_equal(ids->at[i], id))
            return true;
    return false;
}

static bool is_filed_so(const stored_item_t *item, const texts_t *collections) {
    for (size_t i = 0; i < collections->count; i++)
        if (!has(&item->collections, collections->at[i]))
            return false;
    return collections->count == item->collections.count &&
           text_equal(collections->at[0], item->collections.at[0]);
}

static void plan_collections(import_t *self, map_t *known, record_t *record) {
    if (!record->stored && self->options.collection) {
        *ARRAY_PUSH(self->arena, record->collections) = self->collection.id;
        return;
    }
    for (size_t i = 0; i < record->named_collections.count; i++) {
        const char *id = find_collection(self, known, record->named_collections.at[i]);
        if (id && !has(&record->collections, id))
            *ARRAY_PUSH(self->arena, record->collections) = id;
    }
    if (record->stored && record->collections.count && is_filed_so(record->stored, &record->collections))
        record->collections.count = 0;
    if (!record->stored && !record->named_collections.count)
        input_problem(&self->input, record->where,
                      "a new item needs a collection; name one here or with --collection NAME");
}

static void plan_groups(import_t *self, record_t *record) {
    for (record_file_t *file = record->files.at; file && file < record->files.at + record->files.count;
         file++) {
        if (!file->line.group)
            continue;
        carrel_rows_t *rows = carrel_query(self->request, "select uuid from epersongroup where name = $1",
                                           CARREL_VALUES(file->line.group));
        if (!(file->group = carrel_rows_text(rows, 0, 0)))
            input_problem(&self->input, file->where,
                          "the site has no group \"%s\"; create it, or name another here",
                          input_excerpt(self->arena, file->line.group));
    }
}

static void plan_handles(import_t *self) {
    texts_t handles = {0};
    map_t places = {0};
    for (size_t i = 0; i < self->records.count; i++) {
        mention_t *handle = &self->records.at[i]->handle;
        if (self->options.mints_handles)
            handle->name = NULL;
        if (!handle->name)
            continue;
        const char *shown = input_excerpt(self->arena, handle->name);
        const char *earlier = map_get(&places, handle->name);
        if (!strchr(handle->name + (*handle->name != '\0'), '/') || strpbrk(handle->name, " \t") ||
            strlen(handle->name) > LONGEST_HANDLE)
            input_problem(&self->input, handle->where, "\"%s\" is not a handle, such as 123456789/7", shown);
        else if (earlier)
            input_problem(&self->input, handle->where, "%s has the handle %s too", earlier, shown);
        map_put(&places, self->arena, handle->name, (void *)handle->where);
        *ARRAY_PUSH(self->arena, handles) = handle->name;
    }
    carrel_rows_t *rows =
        carrel_query(self->request, taken_sql, CARREL_VALUES(bulk_ids(self->request, &handles)));
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        const char *handle = carrel_rows_text(rows, row, 0);
        input_problem(
            &self->input, map_get(&places, handle),
            "the handle %s is already taken on this site; --new-handles adds the item with a new one",
            input_excerpt(self->arena, handle));
    }
}

void import_plan(import_t *self) {
    if (self->options.collection)
        plan_destination(self);
    map_t known = {0};
    bool adds_items = false;
    for (size_t i = 0; i < self->records.count; i++) {
        plan_collections(self, &known, self->records.at[i]);
        plan_groups(self, self->records.at[i]);
        adds_items |= !self->records.at[i]->stored;
    }
    self->collection.is_new &= adds_items;
    self->community.is_new &= adds_items;
    import_plan_links(self);
    plan_handles(self);
}
