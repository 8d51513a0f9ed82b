// Writes items in DSpace's Simple Archive Format: a numbered folder for each.
#include "cli/transfer/export.h"
#include "cli/transfer/input.h"
#include "common/log.h"
#include "repository/edit/store.h"
#include "runtime/request.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <libxml/entities.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_BYTES = 64 * 1024, LONGEST_NAME = 200 };

// The group that may read an object today: Anonymous if it can, or else another, or else the administrators.
#define READERS(id)                                                                                          \
    "coalesce((select g.name from resourcepolicy p join epersongroup g on g.uuid = p.epersongroup_id"        \
    "          where p.dspace_object = " id                                                                  \
    " and p.action_id + 0 = @action(READ) and @in_force(p)"                                                  \
    "          order by g.name <> 'Anonymous', p.policy_id limit 1), 'Administrator')"

static const char files_sql[] =
    "select @value(f.uuid, dc.title), @value(b.uuid, dc.title), b.primary_bitstream_id = f.uuid,"
    "       @value(f.uuid, dc.description), f.internal_id, " READERS("f.uuid") " "
    "from item2bundle held join bundle b on b.uuid = held.bundle_id join bundle2bitstream filed on filed.bundle_id = b.uuid"
    "     join bitstream f on f.uuid = filed.bitstream_id "
    "where held.item_id = $1 and f.deleted is not true "
    "order by @value(b.uuid, dc.title) <> 'ORIGINAL', 2, b.uuid, filed.bitstream_order";

enum { NAME, BUNDLE, IS_PRIMARY, DESCRIPTION, INTERNAL_ID, READER };

static const char links_sql[] =
    "select r.id, r.left_id = $1, t.leftward_type, case when r.left_id = $1 then r.right_id else r.left_id end "
    "from relationship r join relationship_type t on t.id = r.type_id "
    "where r.left_id = $1 or r.right_id = $1 order by t.id, r.left_place, r.id";

enum { ID, IS_LEFT, LABEL, OTHER };

typedef struct {
    carrel_request_t *request;
    arena_t *scratch; // for one item
    struct archive *archive;
    const char *root; // before each path
    map_t folders;    // by the items' UUIDs
    const char *folder;
    size_t restricted;
} writing_t;

static bool fail(writing_t *self) {
    const char *cause = archive_errno(self->archive) > 0 ? strerror(archive_errno(self->archive))
                                                         : archive_error_string(self->archive);
    return carrel_fail(self->request, 500, "The archive cannot be written: %s",
                       cause ? cause : "no reason is given");
}

static bool start_file(writing_t *self, const char *name, int64_t size) {
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_pathname(entry, arena_format(self->scratch, "%s%s/%s", self->root, self->folder, name));
    archive_entry_set_mode(entry, AE_IFREG | 0644);
    archive_entry_set_size(entry, size);
    archive_entry_set_mtime(entry, time(NULL), 0);
    bool is_started =
        !carrel_failed(self->request) && archive_write_header(self->archive, entry) >= ARCHIVE_WARN;
    archive_entry_free(entry);
    return is_started || fail(self);
}

static bool write_bytes(writing_t *self, const char *bytes, size_t size) {
    return !size || archive_write_data(self->archive, bytes, size) == (ssize_t)size || fail(self);
}

static void write_text(writing_t *self, const char *name, const buffer_t *text) {
    if (start_file(self, name, (int64_t)text->size))
        write_bytes(self, text->bytes, text->size);
}

static void copy_file(writing_t *self, const char *name, const char *internal_id) {
    const char *path = store_path(self->scratch, carrel_request_settings(self->request), internal_id);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    ssize_t size = file >= 0 && fstat(file, &status) == 0 ? 0 : -1;
    char block[BLOCK_BYTES];
    if (!size && start_file(self, name, status.st_size))
        while ((size = store_read_descriptor(&file, block, sizeof block)) > 0 &&
               write_bytes(self, block, (size_t)size))
            continue;
    if (size < 0)
        carrel_fail(self->request, 500, "%s cannot be read (%s); `carrel check` lists such files", path,
                    strerror(errno));
    if (file >= 0)
        close(file);
}

static char *replacing(arena_t *arena, const char *text, const char *unwanted, char with) {
    char *copy = arena_copy_text(arena, values_clean(arena, text ? text : ""));
    for (char *at = copy; (at = strpbrk(at, unwanted));)
        *at = with;
    return copy;
}

static const char *one_line(arena_t *arena, const char *text) {
    return replacing(arena, text, "\t\r\n", ' ');
}

// A name that stays in the item's folder, and that no other file there has in any letter case.
static const char *file_name(arena_t *arena, const char *name, size_t row, map_t *taken) {
    static const char *const reserved[] = {
        "", ".", "..", "contents", "collections", "handle", "relationships", "dublin_core.xml", NULL};
    const char *safe = replacing(arena, name, "/\\", '_');
    if (strlen(safe) > LONGEST_NAME)
        safe = "file";
    for (;; safe = arena_format(arena, "%zu_%s", row + 1, safe)) {
        const char *key = input_fold(arena, safe);
        if (!text_in(reserved, key) && fnmatch("metadata_*.xml", key, 0) != 0 && *key != '-' &&
            !map_get(taken, key)) {
            map_put(taken, arena, key, taken);
            return safe;
        }
    }
}

static void write_files(writing_t *self, carrel_rows_t *rows) {
    arena_t *arena = self->scratch;
    buffer_t *contents = buffer_in(arena);
    map_t taken = {0};
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        const char *name = one_line(arena, carrel_rows_text(rows, row, NAME));
        const char *path = file_name(arena, name, row, &taken);
        const char *description = one_line(arena, carrel_rows_text(rows, row, DESCRIPTION));
        const char *bundle = one_line(arena, carrel_rows_text(rows, row, BUNDLE));
        copy_file(self, path, carrel_rows_text(rows, row, INTERNAL_ID));
        buffer_format(contents, "%s\tbundle:%s%s", path, *bundle ? bundle : "ORIGINAL",
                      carrel_rows_boolean(rows, row, IS_PRIMARY) ? "\tprimary:true" : "");
        if (*description)
            buffer_format(contents, "\tdescription:%s", description);
        if (!text_equal(carrel_rows_text(rows, row, READER), "Anonymous"))
            buffer_format(contents, "\tpermissions:-r '%s'",
                          one_line(arena, carrel_rows_text(rows, row, READER)));
        if (!text_equal(name, path))
            buffer_format(contents, "\tname:%s", name);
        buffer_add_char(contents, '\n');
    }
    write_text(self, "contents", contents);
}

static void add_escaped(writing_t *self, buffer_t *out, const char *format, const char *text) {
    xmlChar *escaped = xmlEncodeSpecialChars(NULL, (const xmlChar *)values_clean(self->scratch, text));
    buffer_format(out, format, (const char *)escaped);
    xmlFree(escaped);
}

static void add_value(writing_t *self, buffer_t *out, const texts_t *name, const metadata_value_t *value) {
    add_escaped(self, out, "  <dcvalue element=\"%s\"", name->at[1]);
    add_escaped(self, out, " qualifier=\"%s\"", name->count > 2 ? name->at[2] : "none");
    if (value->language)
        add_escaped(self, out, " language=\"%s\"", value->language);
    if (value->authority && !value_relationship(value)) {
        add_escaped(self, out, " authority=\"%s\"", value->authority);
        buffer_format(out, " confidence=\"%" PRId64 "\"", value->confidence);
    }
    add_escaped(self, out, ">%s</dcvalue>\n", value->text);
}

// A relationship within the archive gives its values again. Those of any other are written as plain ones.
static bool is_written(const metadata_value_t *value, const map_t *inner_links) {
    const char *link = value_relationship(value);
    return value->text &&
           (!link || (!map_get(inner_links, link) && !text_after(value->field->name, "relation.")));
}

static void write_schema(writing_t *self, const char *schema, const metadata_values_t *values,
                         const map_t *inner_links) {
    buffer_t *out = buffer_in(self->scratch);
    add_escaped(self, out, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<dublin_core schema=\"%s\">\n",
                schema);
    for (size_t i = 0; i < values->count; i++) {
        texts_t name = text_split(self->scratch, values->at[i].field->name, ".");
        if (name.count > 1 && text_equal(name.at[0], schema) && is_written(&values->at[i], inner_links))
            add_value(self, out, &name, &values->at[i]);
    }
    buffer_add_text(out, "</dublin_core>\n");
    write_text(self,
               text_equal(schema, "dc") ? "dublin_core.xml"
                                        : arena_format(self->scratch, "metadata_%s.xml",
                                                       replacing(self->scratch, schema, "/\\", '_')),
               out);
}

static void write_metadata(writing_t *self, const metadata_values_t *values, const map_t *inner_links) {
    map_t written = {0};
    map_put(&written, self->scratch, "dc", self);
    write_schema(self, "dc", values, inner_links);
    for (size_t i = 0; i < values->count; i++) {
        const char *name = values->at[i].field->name;
        const char *schema = arena_copy(self->scratch, name, strcspn(name, "."));
        if (map_get(&written, schema) || !is_written(&values->at[i], inner_links))
            continue;
        map_put(&written, self->scratch, schema, self);
        write_schema(self, schema, values, inner_links);
    }
}

// Returns the relationships whose other item is in the archive. The left item lists each.
static map_t write_links(writing_t *self, carrel_rows_t *rows) {
    buffer_t *lines = buffer_in(self->scratch);
    map_t inner = {0};
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        const char *folder = map_get(&self->folders, carrel_rows_text(rows, row, OTHER));
        if (folder)
            map_put(&inner, self->scratch, carrel_rows_text(rows, row, ID), self);
        if (folder && carrel_rows_boolean(rows, row, IS_LEFT))
            buffer_format(lines, "relation.%s folderName:%s\n", carrel_rows_text(rows, row, LABEL), folder);
    }
    if (lines->size)
        write_text(self, "relationships", lines);
    return inner;
}

static void write_lines(writing_t *self, const char *name, const texts_t *lines) {
    buffer_t *out = buffer_in(self->scratch);
    for (size_t i = 0; i < lines->count; i++)
        buffer_format(out, "%s\n", lines->at[i]);
    write_text(self, name, out);
}

static void write_item(void *context, const stored_item_t *item) {
    writing_t *self = context;
    const char *id = item->metadata.id;
    carrel_rows_t *files = carrel_query(self->request, files_sql, CARREL_VALUES(id));
    carrel_rows_t *links = carrel_query(self->request, links_sql, CARREL_VALUES(id));
    carrel_rows_t *readers = carrel_query(
        self->request,
        "select " READERS("i.uuid") " <> 'Anonymous' or not i.discoverable from item i where i.uuid = $1",
        CARREL_VALUES(id));
    self->restricted += carrel_rows_boolean(readers, 0, 0);
    self->folder = map_get(&self->folders, id);
    map_t inner_links = write_links(self, links);
    write_metadata(self, &item->metadata.before, &inner_links);
    write_files(self, files);
    write_lines(self, "collections", &item->collection_names);
    if (item->handle)
        write_lines(self, "handle", &(texts_t){(const char *[]){item->handle}, 1});
    arena_reset(self->scratch);
}

void export_archive(carrel_request_t *request, const texts_t *ids, const char *path, bool is_zip) {
    writing_t self = {request, arena_new(), is_zip ? archive_write_new() : archive_write_disk_new(),
                      is_zip ? "" : arena_format(request->arena, "%s/", path)};
    for (size_t i = 0; i < ids->count; i++)
        map_put(&self.folders, request->arena, ids->at[i], arena_format(request->arena, "%zu", i + 1));
    if (is_zip && (archive_write_set_format_zip(self.archive) != ARCHIVE_OK ||
                   archive_write_open_filename(self.archive, path) != ARCHIVE_OK))
        fail(&self);
    stored_each(request, ids, "Writing items", write_item, &self);
    if (archive_write_close(self.archive) != ARCHIVE_OK)
        fail(&self);
    archive_write_free(self.archive);
    arena_destroy(self.scratch);
    if (self.restricted && !carrel_failed(request))
        log_warning(
            "%zu of these items are restricted or hidden, which this format cannot say; wherever they are "
            "imported, their collection decides who may see them",
            self.restricted);
}
