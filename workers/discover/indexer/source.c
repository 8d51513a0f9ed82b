// Reads objects for the index.
#include "discover/indexer/source.h"

#include "repository/virtual.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <stdlib.h>

// As FIELD_READERS has them.
#define READERS(object)                                                                                                          \
    "(select coalesce(string_agg(distinct concat(who, ' ', coalesce((date_part('epoch', start_date) / 86400)::text, '-'),"       \
    "                            ' ', coalesce((date_part('epoch', end_date) / 86400)::text, '-'), ';') collate \"C\", ''), '')" \
    " from resourcepolicy, lateral (values (epersongroup_id), (eperson_id)) holder(who)"                                         \
    " where dspace_object = " object " and action_id + 0 = @action(READ) and who is not null)"

// As in DSpace, the latest version of an item is the newest that is in the archive.
static const char objects_sql[] =
    "select case when i.uuid is not null then case when @installed(item, i.uuid) then 0 end"
    "            when exists (select from collection c where c.uuid = o.id offset 0) then 1"
    "            when exists (select from community c where c.uuid = o.id offset 0) then 2 end,"
    "       i.in_archive, i.withdrawn, i.discoverable,"
    "       coalesce((select other.item_id = o.id from versionitem own"
    "                 join versionitem other using (versionhistory_id) join item kept on kept.uuid = other.item_id"
    "                 where own.item_id = o.id and kept.in_archive order by other.version_number desc limit 1), true),"
    "       to_char(i.last_modified at time zone 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"'), i.owning_collection, @handle(o.id),"
    "       array(select collection_id from collection2item where item_id = o.id"
    "             union select community_id from community2collection where collection_id = o.id and i.uuid is null"
    "             union select parent_comm_id from community2community where child_comm_id = o.id and i.uuid is null order by 1),"
    READERS("o.id") ", (select uuid from epersongroup where name = 'Anonymous') "
    "from unnest($1::uuid[]) with ordinality o(id, place)"
    "     left join lateral (select * from item where uuid = o.id offset 0) i on true "
    "order by place";

enum {
    KIND,
    IS_ARCHIVED,
    IS_WITHDRAWN,
    IS_DISCOVERABLE,
    IS_LATEST,
    MODIFIED,
    OWNER,
    HANDLE,
    PARENTS,
    OBJECT_READERS,
    ANONYMOUS
};

// An item's main file comes first, and its texts last.
static const char files_sql[] =
    "select place - 1, held.name = 'TEXT', @value(s.uuid, dc.title), @value(s.uuid, dc.description), s.internal_id,"
    "       concat_ws('/', s.uuid, s.checksum, s.size_bytes, md5(s.internal_id)), " READERS("s.uuid") ", held.readers "
    "from unnest($1::uuid[]) with ordinality o(id, place),"
    "     lateral (select b.uuid, b.primary_bitstream_id, named.name, " READERS("b.uuid") " as readers"
    "              from (select bundle_id, @value(bundle_id, dc.title) as name from item2bundle where item_id = o.id offset 0) named"
    "                   join bundle b on b.uuid = named.bundle_id"
    "              where name in ('ORIGINAL', 'TEXT') offset 0) held,"
    "     lateral (select file.*, filed.bitstream_order from bundle2bitstream filed join bitstream file on file.uuid = filed.bitstream_id"
    "              where filed.bundle_id = held.uuid and file.deleted is not true offset 0) s "
    "order by 1, 2, s.uuid is distinct from held.primary_bitstream_id, held.uuid, s.bitstream_order, s.uuid";

enum { PLACE, IS_TEXT, NAME, DESCRIPTION, INTERNAL_ID, IDENTITY, FILE_READERS, BUNDLE_READERS };

// All that DSpace indexes of a community or a collection.
static const char *const container_fields[] = {"dc.title",
                                               "dc.description",
                                               "dc.description.abstract",
                                               "dc.description.tableofcontents",
                                               "dc.provenance",
                                               "dc.rights",
                                               "dc.rights.license",
                                               "dspace.entity.type",
                                               NULL};

typedef struct {
    carrel_request_t *request;
    carrel_rows_t *objects, *files;
    size_t row, first_file, end_file; // of the current object
    source_t *source;
    buffer_t *facts;
} reader_t;

static void add_part(buffer_t *out, const char *text) {
    size_t size = strnlen(text, LONGEST_FACT);
    while (size && (text[size] & 0xc0) == 0x80)
        size--;
    buffer_add_text(out, END_OF_PART);
    char *copy = buffer_reserve(out, size);
    for (size_t i = 0; i < size; i++)
        copy[i] = (char)(text[i] == *END_OF_PART || text[i] == *END_OF_RECORD ? ' ' : text[i]);
    out->size += size;
}

// For text of Carrel's own making, which may be long but has no separator in it.
static void add_fact(reader_t *self, uint32_t field, const char *text) {
    if (!text)
        return;
    buffer_add_integer(self->facts, field);
    buffer_add_text(self->facts, END_OF_PART);
    buffer_add_text(self->facts, text);
    buffer_add_text(self->facts, END_OF_RECORD);
}

static void add_flag(reader_t *self, uint32_t field, bool is_set) {
    add_fact(self, field, is_set ? "true" : "false");
}

static void add_value(reader_t *self, source_value_t value, const char *authority, int64_t confidence) {
    if (text_is_blank(value.text))
        return;
    *ARRAY_PUSH(self->request->arena, self->source->values) = value;
    buffer_add_integer(self->facts, value.field);
    add_part(self->facts, value.text);
    if (!text_is_blank(authority) && confidence >= 0) {
        add_part(self->facts, authority);
        buffer_format(self->facts, END_OF_PART "%d", (int)confidence);
    }
    buffer_add_text(self->facts, END_OF_RECORD);
}

static void add_metadata(reader_t *self, const metadata_values_t *values) {
    for (size_t i = 0; i < values->count; i++) {
        const metadata_value_t *value = &values->at[i];
        const char *name = value->field->name;
        if (!value->text || (self->source->kind != DOCUMENT_ITEM && !text_in(container_fields, name)))
            continue;
        bool is_uuid = text_is_uuid(value->text);
        add_value(self,
                  (source_value_t){
                      .field = FIELD_REGISTERED + (uint32_t)strtoul(value->field->id_text, NULL, 10),
                      .text = value->text,
                      .has_words = !is_uuid,
                      .has_whole = is_uuid || text_equal(name, "dc.title") || strstr(name, ".identifier")},
                  value->authority, value->confidence);
    }
}

static const char *of_object(reader_t *self, int column) {
    return carrel_rows_text(self->objects, self->row, column);
}

static const char *of_file(reader_t *self, size_t row, int column) {
    return carrel_rows_text(self->files, row, column);
}

// Whether all who may ever read the item may also read what has these readers.
static bool is_as_open(reader_t *self, const char *readers) {
    const char *anonymous = of_object(self, ANONYMOUS);
    const char *policy = anonymous ? strstr(readers, anonymous) : NULL;
    return text_equal(readers, of_object(self, OBJECT_READERS)) ||
           (policy && text_after(policy + strlen(anonymous), " - -;"));
}

// A file's record is shown with its bundle, so the names in a restricted one stay out of the index.
static void add_file_values(reader_t *self, uint32_t field, int column) {
    for (size_t row = self->first_file; row < self->end_file; row++)
        if (!carrel_rows_boolean(self->files, row, IS_TEXT) &&
            (is_as_open(self, of_file(self, row, BUNDLE_READERS)) ||
             is_as_open(self, of_file(self, row, FILE_READERS))))
            add_value(self, (source_value_t){field, of_file(self, row, column), .has_words = true}, NULL, 0);
}

// DSpace names a text after its file. Their policies can differ, and a reader needs both.
static void add_text(reader_t *self, size_t text_row) {
    arena_t *arena = self->request->arena;
    const char *guards = of_file(self, text_row, FILE_READERS);
    const char *name = of_file(self, text_row, NAME);
    for (size_t row = self->first_file; name && !carrel_rows_boolean(self->files, row, IS_TEXT); row++)
        if (of_file(self, row, NAME) && text_equal(text_after(name, of_file(self, row, NAME)), ".txt"))
            guards = arena_format(arena, "%s" END_OF_PART "%s", guards, of_file(self, row, FILE_READERS));
    *ARRAY_PUSH(arena, self->source->texts) =
        (source_text_t){of_file(self, text_row, IDENTITY), of_file(self, text_row, INTERNAL_ID), guards};
}

static void add_item_facts(reader_t *self) {
    bool has_content =
        self->first_file < self->end_file && !carrel_rows_boolean(self->files, self->first_file, IS_TEXT);
    add_fact(self, FIELD_OWNER, of_object(self, OWNER));
    add_fact(self, FIELD_MAIN_FILE, has_content ? of_file(self, self->first_file, FILE_READERS) : "none");
    add_flag(self, FIELD_ARCHIVED, carrel_rows_boolean(self->objects, self->row, IS_ARCHIVED));
    add_flag(self, FIELD_WITHDRAWN, carrel_rows_boolean(self->objects, self->row, IS_WITHDRAWN));
    add_flag(self, FIELD_DISCOVERABLE, carrel_rows_boolean(self->objects, self->row, IS_DISCOVERABLE));
    add_flag(self, FIELD_LATEST, carrel_rows_boolean(self->objects, self->row, IS_LATEST));
    add_flag(self, FIELD_HAS_CONTENT, has_content);
    add_fact(self, FIELD_MODIFIED, of_object(self, MODIFIED));
    add_file_values(self, FIELD_FILE_NAME, NAME);
    add_file_values(self, FIELD_FILE_DESCRIPTION, DESCRIPTION);
    for (size_t row = self->first_file; row < self->end_file; row++)
        if (carrel_rows_boolean(self->files, row, IS_TEXT))
            add_text(self, row);
}

static void read_source(reader_t *self, const metadata_values_t *values) {
    arena_t *arena = self->request->arena;
    source_t *source = self->source;
    bool is_withdrawn = carrel_rows_boolean(self->objects, self->row, IS_WITHDRAWN);
    source->kind = (document_kind_t)carrel_rows_integer(self->objects, self->row, KIND);
    source->is_indexed =
        of_object(self, KIND) && (source->kind != DOCUMENT_ITEM || is_withdrawn ||
                                  carrel_rows_boolean(self->objects, self->row, IS_ARCHIVED) ||
                                  !carrel_rows_boolean(self->objects, self->row, IS_LATEST));
    if (!source->is_indexed)
        return;
    self->facts->size = 0;
    // A withdrawn item's metadata is for its administrators alone, whatever its policies.
    add_fact(self, FIELD_READERS, is_withdrawn ? "" : of_object(self, OBJECT_READERS));
    texts_t parents = text_split(arena, of_object(self, PARENTS), "{,}");
    for (size_t i = 0; i < parents.count; i++)
        add_fact(self, FIELD_PARENT, parents.at[i]);
    if (source->kind == DOCUMENT_ITEM)
        add_item_facts(self);
    add_metadata(self, values);
    *ARRAY_PUSH(arena, source->values) = (source_value_t){FIELD_ID, source->id, .has_whole = true};
    if (of_object(self, HANDLE))
        *ARRAY_PUSH(arena, source->values) =
            (source_value_t){FIELD_HANDLE, of_object(self, HANDLE), .has_whole = true};
    source->facts = arena_copy(arena, self->facts->bytes, self->facts->size);
}

static void add_virtual(carrel_request_t *request, const char *const *ids, metadata_values_t *values,
                        size_t count) {
    const field_t *type = fields_named(request, "dspace.entity.type");
    ARRAY_OF(virtual_item_t) entities = {0};
    for (size_t i = 0; i < count; i++) {
        metadata_sort(&values[i]);
        size_t at = 0;
        while (at < values[i].count && values[i].at[at].field != type)
            at++;
        if (at < values[i].count && !text_is_blank(values[i].at[at].text))
            *ARRAY_PUSH(request->arena, entities) =
                (virtual_item_t){ids[i], values[i].at[at].text, &values[i]};
    }
    virtual_add_to(request, entities.at, entities.count);
    for (size_t i = 0; i < entities.count; i++)
        metadata_sort(entities.at[i].values);
}

static metadata_values_t *read_metadata(carrel_request_t *request, carrel_rows_t *rows,
                                        const char *const *ids, size_t count) {
    metadata_values_t *values = ARENA_ARRAY(request->arena, metadata_values_t, count);
    map_t by_id = {0};
    for (size_t i = 0; i < count; i++)
        map_put(&by_id, request->arena, ids[i], &values[i]);
    const fields_t *fields = fields_of(request);
    for (size_t row = 0, rows_count = carrel_rows_count(rows); row < rows_count; row++) {
        metadata_value_t value;
        const char *id = metadata_read(fields, rows, row, &value);
        metadata_values_t *own = id ? map_get(&by_id, id) : NULL;
        if (own)
            *ARRAY_PUSH(request->arena, *own) = value;
    }
    add_virtual(request, ids, values, count);
    return values;
}

source_t *sources_read(carrel_request_t *request, const char *const *ids, size_t count) {
    const char *array = sql_array(request->arena, ids, count);
    reader_t reader = {.request = request, .facts = buffer_in(request->arena)};
    reader.objects = carrel_query(request, objects_sql, CARREL_VALUES(array));
    reader.files = carrel_query(request, files_sql, CARREL_VALUES(array));
    metadata_values_t *values = read_metadata(request, metadata_query(request, false, array), ids, count);
    source_t *sources = ARENA_ARRAY(request->arena, source_t, count);
    for (reader.row = 0; reader.row < count && !carrel_failed(request); reader.row++) {
        reader.first_file = reader.end_file;
        while (reader.end_file < carrel_rows_count(reader.files) &&
               carrel_rows_integer(reader.files, reader.end_file, PLACE) == (int64_t)reader.row)
            reader.end_file++;
        reader.source = &sources[reader.row];
        reader.source->id = ids[reader.row];
        read_source(&reader, &values[reader.row]);
    }
    return sources;
}
