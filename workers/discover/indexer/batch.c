// Writes one revision of the index.
//
// Words are only ever appended, to the newest segment. A unit whose words have changed is retired and gets a
// new number. When most of a segment is retired, the rest is indexed again, and then the segment is dropped.
#include "discover/indexer/batch.h"

#include "common/encoding.h"
#include "common/log.h"
#include "common/settings.h"
#include "discover/indexer/source.h"
#include "discover/store/postings.h"
#include "discover/text/fold.h"
#include "repository/assetstore.h"
#include "repository/shortcuts.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <xxhash.h>

// Appending to a word rewrites its list, so a segment is kept small.
enum {
    FULL_SEGMENT_BYTES = 3 * 1024 * 1024,
    MOST_TEXTS = SEGMENT_UNITS / 4,
    LONGEST_TEXT = 16 * 1024 * 1024
};

// Ends a batch even inside one item, well before PostgreSQL's limit for a value.
enum { MOST_TEXT_BYTES = 128 * 1024 * 1024 };

static const char stored_sql[] =
    "select d.id, d.kind, d.units, d.fingerprint, d.facts, d.texts,"
    "       exists (select from carrel.segment, unnest(d.units) unit where is_closing and segment.id = unit / 16384) "
    "from unnest($1::uuid[]) with ordinality o(id, place)"
    "     left join lateral (select * from carrel.document where object = o.id offset 0) d on true "
    "order by place";

enum { ID, KIND, UNITS, FINGERPRINT, FACTS, TEXTS, MUST_MOVE };

static const char open_sql[] =
    "select id, units, bytes, is_closing from carrel.segment order by id desc limit 1";

static const char postings_sql[] =
    "insert into carrel.posting as old "
    "select $1::int, word, stem, decode(hits, 'hex'), decode(positions, 'hex') "
    "from (select unnest($2::text[]), unnest($3::text[]), unnest($4::text[]), unnest($5::text[])) new(word, stem, hits, positions) "
    "on conflict (segment, word) do update set hits = old.hits || excluded.hits, positions = old.positions || excluded.positions";

static const char segment_sql[] =
    "insert into carrel.segment as old (id, units, bytes) values ($1::int, $2::int, $3::bigint) "
    "on conflict (id) do update set units = excluded.units, bytes = old.bytes + excluded.bytes";

static const char documents_sql[] =
    "with added as ("
    "    insert into carrel.document select last_document + place, object, kind, units::bigint[], fingerprint, facts, texts"
    "    from carrel.state, unnest($1::uuid[], $2::smallint[], $3::text[], $4::bigint[], $5::text[], $6::text[])"
    "         with ordinality new(object, kind, units, fingerprint, facts, texts, place))"
    "update carrel.state set last_document = last_document + cardinality($1::uuid[])";

// A worker that is more than a thousand revisions behind loads the whole index again.
static const char revision_sql[] =
    "with last(number) as (select max(number) from carrel.revision),"
    "     forgotten as (delete from carrel.revision where number <= (table last) - 1000)"
    "insert into carrel.revision (number, last_document, retired) select number + 1, last_document, $1::bigint[] from last, carrel.state";

static const char retire_sql[] =
    "update carrel.segment set retired = retired + count "
    "from (select unit / 16384 as id, count(*) from unnest($1::bigint[]) unit group by 1) gone where segment.id = gone.id";

// The newest segment always stays, so that no number is used twice.
static const char tidy_sql[] =
    "with dropped as ("
    "    delete from carrel.segment where retired = units and id < (select max(id) from carrel.segment) returning id"
    "), emptied as ("
    "    delete from carrel.posting where segment = any(array(table dropped))"
    "), closed as ("
    "    update carrel.segment set is_closing = true"
    "    where not is_closing and retired < units and retired > units / 2"
    "      and (retired > 1000 or id < (select max(id) from carrel.segment)) returning id)"
    "insert into carrel.pending select object, false, '-infinity' from carrel.document "
    "where exists (table closed) and exists (select from unnest(units) unit where unit / 16384 in (table closed)) "
    "on conflict do nothing";

_Static_assert(SEGMENT_UNITS == 16384, "the statements above divide by it");

enum { NEW_OBJECT, NEW_KIND, NEW_UNITS, NEW_FINGERPRINT, NEW_FACTS, NEW_TEXTS, NEW_COLUMNS };

typedef struct {
    carrel_request_t *request;
    carrel_rows_t *stored;
    postings_t *postings;
    int64_t segment;
    uint32_t first_place, next_place;
    buffer_t *file;
    size_t text_bytes;
    texts_t added[NEW_COLUMNS], retired_documents, retired_units;
} batch_t;

static void push(batch_t *self, texts_t *list, const char *text) {
    *ARRAY_PUSH(self->request->arena, *list) = text;
}

static const char *array_of(batch_t *self, const texts_t *list) {
    return sql_array(self->request->arena, list->at, list->count);
}

static const char *number_text(batch_t *self, int64_t number) {
    return arena_format(self->request->arena, "%" PRId64, number);
}

static const char *take_unit(batch_t *self) {
    return number_text(self, self->segment * SEGMENT_UNITS + self->next_place++);
}

static int64_t fingerprint_of(const source_t *source) {
    uint64_t hash = 0;
    for (size_t i = 0; i < source->values.count; i++) {
        const source_value_t *value = &source->values.at[i];
        hash = XXH3_64bits_withSeed(value->text, strlen(value->text),
                                    hash + 2 * (uint64_t)value->field + value->has_whole);
    }
    return (int64_t)(hash >> 1);
}

static const char *index_values(batch_t *self, const source_t *source) {
    for (size_t i = 0; i < source->values.count; i++) {
        const source_value_t *value = &source->values.at[i];
        if (value->has_words)
            postings_add_text(self->postings, self->next_place, value->field, value->text,
                              strlen(value->text));
        if (value->has_whole)
            postings_add_whole(self->postings, self->next_place, value->field, value->text);
    }
    return take_unit(self);
}

// Text in UTF-8 may have a few broken characters, such as a last one that was cut.
static bool is_mostly_broken(const buffer_t *text) {
    int64_t surplus = 0;
    for (size_t at = 0, size; at < text->size; at += size) {
        int32_t character;
        size = fold_read(text->bytes + at, text->size - at, &character);
        surplus += character < 0x80 ? 0 : size == 1 ? 1 : -1;
    }
    return surplus > 0;
}

// Reads up to `limit` characters, or all if that is negative, as UTF-8.
static bool read_text(batch_t *self, const char *path, int64_t limit) {
    buffer_t *text = self->file;
    size_t most = limit < 0 || limit > LONGEST_TEXT / 4 ? LONGEST_TEXT : (size_t)limit * 4;
    FILE *file = fopen(path, "rbe");
    text->size = 0;
    if (!file)
        return false;
    text->size = fread(buffer_reserve(text, most), 1, most, file);
    fclose(file);
    encoding_to_utf8(text);
    if (is_mostly_broken(text))
        encoding_convert(text, "WINDOWS-1252");
    for (size_t at = 0; limit >= 0 && at < text->size; at++)
        if ((text->bytes[at] & 0xc0) != 0x80 && !limit--)
            text->size = at;
    return true;
}

// False if the file cannot be read. It is then tried again with the item's next change.
static bool index_text(batch_t *self, const source_t *source, const source_text_t *text) {
    const carrel_settings_t *settings = carrel_request_settings(self->request);
    const char *relative = assetstore_path(self->request->arena, text->internal_id);
    const char *path = arena_format(self->request->arena, "%s/%s",
                                    carrel_settings_text(settings, "assetstore.dir", "."), relative);
    errno = self->text_bytes > MOST_TEXT_BYTES ? EFBIG : EACCES;
    if (errno == EFBIG || text_after(relative, "../") || strstr(relative, "/../") ||
        !read_text(self, path,
                   carrel_settings_integer(settings, "discovery.solr.fulltext.charLimit", 100000))) {
        log_warning("a text of the item %s is not searchable, because %s cannot be read: %s", source->id,
                    path, strerror(errno));
        return false;
    }
    postings_add_text(self->postings, self->next_place, FIELD_TEXT, buffer_text(self->file),
                      self->file->size);
    self->text_bytes += self->file->size;
    return true;
}

// Takes a unit out of the stored ones, so that it is not retired.
static const char *keep(texts_t *units, size_t index) {
    const char *unit = index < units->count ? units->at[index] : NULL;
    if (unit)
        units->at[index] = NULL;
    return unit;
}

static const char *keep_text(const char *stored, texts_t *units, const source_text_t *text) {
    for (size_t index = 1; stored && *stored; stored = strchr(stored, *END_OF_RECORD) + 1, index++) {
        const char *rest = text_after(stored, text->identity);
        if (rest && *rest == *END_OF_PART)
            return keep(units, index);
    }
    return NULL;
}

// Gives the columns of an object's document, and indexes the units that it cannot keep.
static void describe(batch_t *self, const source_t *source, size_t row, texts_t *old_units,
                     const char **columns) {
    arena_t *arena = self->request->arena;
    bool may_keep = !carrel_rows_boolean(self->stored, row, MUST_MOVE);
    int64_t fingerprint = fingerprint_of(source);
    const char *unit = may_keep && fingerprint == carrel_rows_integer(self->stored, row, FINGERPRINT)
                           ? keep(old_units, 0)
                           : NULL;
    texts_t units = {0};
    push(self, &units, unit ? unit : index_values(self, source));
    buffer_t texts = {0};
    for (size_t i = 0; i < source->texts.count && i < MOST_TEXTS; i++) {
        const source_text_t *text = &source->texts.at[i];
        unit = may_keep ? keep_text(carrel_rows_text(self->stored, row, TEXTS), old_units, text) : NULL;
        if (!unit && !index_text(self, source, text))
            continue;
        push(self, &units, unit ? unit : take_unit(self));
        buffer_format(&texts, "%s" END_OF_PART "%s" END_OF_RECORD, text->identity, text->guards);
    }
    columns[NEW_OBJECT] = source->id;
    columns[NEW_KIND] = number_text(self, source->kind);
    columns[NEW_UNITS] = array_of(self, &units);
    columns[NEW_FINGERPRINT] = number_text(self, fingerprint);
    columns[NEW_FACTS] = source->facts;
    columns[NEW_TEXTS] = arena_copy_text(arena, buffer_text(&texts));
    buffer_free(&texts);
}

static void index_source(batch_t *self, const source_t *source, size_t row) {
    const char *old_id = carrel_rows_text(self->stored, row, ID);
    texts_t old_units = text_split(self->request->arena, carrel_rows_text(self->stored, row, UNITS), "{,}");
    uint32_t place_before = self->next_place;
    const char *columns[NEW_COLUMNS];
    if (source->is_indexed) {
        describe(self, source, row, &old_units, columns);
        if (self->next_place == place_before &&
            text_equal(columns[NEW_FACTS], carrel_rows_text(self->stored, row, FACTS)) &&
            text_equal(columns[NEW_TEXTS], carrel_rows_text(self->stored, row, TEXTS)))
            return;
        for (size_t i = 0; i < NEW_COLUMNS; i++)
            push(self, &self->added[i], columns[i]);
    }
    if (old_id)
        push(self, &self->retired_documents, old_id);
    for (size_t i = 0; i < old_units.count; i++)
        if (old_units.at[i])
            push(self, &self->retired_units, old_units.at[i]);
}

static size_t most_units(const source_t *source) {
    return 1 + (source->texts.count < MOST_TEXTS ? source->texts.count : MOST_TEXTS);
}

static void choose_segment(batch_t *self, carrel_rows_t *newest, const source_t *sources, size_t count) {
    size_t units = (size_t)carrel_rows_integer(newest, 0, 1);
    size_t needed = 0;
    for (size_t i = 0; i < count; i++)
        needed += most_units(&sources[i]);
    bool has_room = carrel_rows_count(newest) && units + needed <= SEGMENT_UNITS &&
                    carrel_rows_integer(newest, 0, 2) < FULL_SEGMENT_BYTES &&
                    !carrel_rows_boolean(newest, 0, 3);
    self->segment = carrel_rows_integer(newest, 0, 0) + !has_room;
    self->first_place = self->next_place = has_room ? (uint32_t)units : 0;
}

static void store(batch_t *self) {
    carrel_request_t *request = self->request;
    if (self->next_place > self->first_place) {
        posting_arrays_t arrays = postings_finish(self->postings);
        const char *segment = number_text(self, self->segment);
        carrel_query(request, postings_sql,
                     CARREL_VALUES(segment, arrays.words, arrays.stems, arrays.hits, arrays.positions));
        carrel_query(request, segment_sql,
                     CARREL_VALUES(segment, number_text(self, self->next_place),
                                   number_text(self, (int64_t)arrays.bytes)));
    }
    const char *retired = array_of(self, &self->retired_documents);
    const char *added[NEW_COLUMNS];
    for (size_t i = 0; i < NEW_COLUMNS; i++)
        added[i] = array_of(self, &self->added[i]);
    carrel_query(request, "delete from carrel.document where id = any($1::bigint[])", CARREL_VALUES(retired));
    carrel_query(request, documents_sql, NEW_COLUMNS, added);
    carrel_query(request, revision_sql, CARREL_VALUES(retired));
    carrel_query(request, retire_sql, CARREL_VALUES(array_of(self, &self->retired_units)));
    carrel_query(request, tidy_sql, CARREL_NO_VALUES);
}

size_t batch_index(carrel_request_t *request, const char *const *ids, size_t count, size_t text_bytes) {
    arena_t *arena = request->arena;
    batch_t self = {.request = request, .postings = postings_new(arena), .file = buffer_in(arena)};
    self.stored = carrel_query(request, stored_sql, CARREL_VALUES(sql_array(arena, ids, count)));
    carrel_rows_t *newest = carrel_query(request, open_sql, CARREL_NO_VALUES);
    const source_t *sources = sources_read(request, ids, count);
    if (carrel_failed(request))
        return 0;
    choose_segment(&self, newest, sources, count);
    size_t done = 0;
    for (; done < count && self.text_bytes < text_bytes &&
           self.next_place + most_units(&sources[done]) <= SEGMENT_UNITS;
         done++)
        index_source(&self, &sources[done], done);
    const char *finished = sql_array(arena, ids, done);
    shortcuts_renew(request, finished);
    carrel_query(request, "delete from carrel.pending where object = any($1::uuid[])",
                 CARREL_VALUES(finished));
    store(&self);
    return done;
}
