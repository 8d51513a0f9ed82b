// Resolves the relationships that an import's records ask for: the other item, and the type that joins the
// two.
#include "cli/transfer/import.h"

// $1 is the label, as the item of entity type $2 sees its tie with one of $3. The second column says it is
// left.
static const char type_sql[] =
    "select t.id, t.leftward_type = $1 and l.label = $2 and r.label = $3 as is_left "
    "from relationship_type t join entity_type l on l.id = t.left_type join entity_type r on r.id = t.right_type "
    "where t.leftward_type = $1 and l.label = $2 and r.label = $3 or t.rightward_type = $1 and r.label = $2 and l.label = $3 "
    "order by t.id";

static const char by_value_sql[] =
    "select distinct i.uuid from metadatavalue v join item i on i.uuid = v.dspace_object_id "
    "where v.metadata_field_id = $1 and v.text_value = $2 and i.owning_collection is not null limit 2";

typedef struct {
    import_t *import;
    map_t records; // by each way to refer to them; the import itself stands for more than one
    map_t indexed_fields, made;
} linking_t;

static void add_name(linking_t *self, const char *prefix, const char *name, record_t *record) {
    const char *key = arena_format(self->import->arena, "%s%s", prefix, name);
    const void *known = map_get(&self->records, key);
    map_put(&self->records, self->import->arena, key,
            known && known != record ? (void *)self->import : record);
}

static void add_names(linking_t *self, record_t *record) {
    add_name(self, "", record->metadata.id, record);
    if (record->handle.name)
        add_name(self, "", record->handle.name, record);
    if (record->name) {
        add_name(self, "rowName:", record->name, record);
        add_name(self, "folderName:", record->name, record);
    }
}

static void index_field(linking_t *self, const field_t *field) {
    import_t *import = self->import;
    if (map_get(&self->indexed_fields, field->name))
        return;
    map_put(&self->indexed_fields, import->arena, field->name, self);
    const char *prefix = arena_format(import->arena, "%s:", field->name);
    for (size_t i = 0; i < import->records.count; i++) {
        const metadata_values_t *values = &import->records.at[i]->metadata.after;
        for (size_t v = 0; v < values->count; v++)
            if (values->at[v].field == field && values->at[v].text)
                add_name(self, prefix, values->at[v].text, import->records.at[i]);
    }
}

// The metadata of the one item that a UUID, a handle, "rowName:NAME" or "dc.title:VALUE" names; or NULL.
static const revision_t *find_item(linking_t *self, mention_t named) {
    import_t *import = self->import;
    size_t size = strcspn(named.name, ":");
    const field_t *field =
        named.name[size] ? fields_named(import->request, arena_copy(import->arena, named.name, size)) : NULL;
    if (field)
        index_field(self, field);
    const record_t *record = map_get(&self->records, named.name);
    if (record && (const void *)record != import)
        return &record->metadata;
    carrel_rows_t *rows = field ? carrel_query(import->request, by_value_sql,
                                               CARREL_VALUES(field->id_text, named.name + size + 1))
                                : stored_find(import->request, "item", named.name);
    if (record || carrel_rows_count(rows) != 1) {
        input_problem(&import->input, named.where, "%s item is \"%s\"",
                      record || carrel_rows_count(rows) ? "more than one" : "no",
                      input_excerpt(import->arena, named.name));
        return NULL;
    }
    revision_t *stored = ARENA_NEW(import->arena, revision_t);
    *stored = values_of(import->request, carrel_rows_text(rows, 0, 0));
    return stored;
}

static void resolve(linking_t *self, const record_t *record, record_link_t *link) {
    import_t *import = self->import;
    const revision_t *other = find_item(self, link->other);
    if (!other)
        return;
    const char *own_type = values_first(&record->metadata.after, "dspace.entity.type");
    const char *other_type = values_first(&other->after, "dspace.entity.type");
    carrel_rows_t *rows =
        carrel_query(import->request, type_sql, CARREL_VALUES(link->label, own_type, other_type));
    if (!carrel_rows_count(rows)) {
        input_problem(
            &import->input, link->other.where,
            "the site has no relationship %s from an item whose dspace.entity.type is \"%s\" to one whose is \"%s\"",
            input_excerpt(import->arena, link->label), input_excerpt(import->arena, own_type),
            input_excerpt(import->arena, other_type));
        return;
    }
    bool is_left = carrel_rows_boolean(rows, 0, 1);
    link->items[SIDE_LEFT] = is_left ? record->metadata.id : other->id;
    link->items[SIDE_RIGHT] = is_left ? other->id : record->metadata.id;
    // Both items may name the same relationship, and the site may have it.
    const char *type = carrel_rows_text(rows, 0, 0);
    const char *key =
        arena_format(import->arena, "%s %s %s", type, link->items[SIDE_LEFT], link->items[SIDE_RIGHT]);
    bool exists =
        record->stored &&
        carrel_rows_count(carrel_query(
            import->request, "select from relationship where type_id = $1 and left_id = $2 and right_id = $3",
            CARREL_VALUES(type, link->items[SIDE_LEFT], link->items[SIDE_RIGHT])));
    link->type = exists || map_get(&self->made, key) ? NULL : type;
    map_put(&self->made, import->arena, key, self);
}

void import_plan_links(import_t *self) {
    linking_t linking = {self};
    for (size_t i = 0; i < self->records.count; i++) {
        record_t *record = self->records.at[i];
        bool is_first = record->links.count && !linking.records.count;
        for (size_t other = 0; is_first && other < self->records.count; other++)
            add_names(&linking, self->records.at[other]);
        for (size_t l = 0; l < record->links.count; l++)
            resolve(&linking, record, &record->links.at[l]);
    }
}
