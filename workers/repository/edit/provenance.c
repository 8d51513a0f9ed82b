// The notes in dc.description.provenance.
#include "repository/edit/provenance.h"

#include "repository/edit/values.h"
#include "runtime/request.h"

static const char items_sql[] =
    "select (select format(E'No. of bitstreams: %s\\n%s', count(*),"
    "                      string_agg(format(E'%s: %s bytes, checksum: %s (%s)\\n', @value(f.uuid, dc.title), f.size_bytes,"
    "                                        f.checksum, f.checksum_algorithm), '' order by filed.bundle_id, filed.bitstream_order))"
    "        from item2bundle held join bundle2bitstream filed using (bundle_id) join bitstream f on f.uuid = filed.bitstream_id"
    "             left join bitstreamformatregistry kind using (bitstream_format_id)"
    "        where held.item_id = given.id and kind.internal is not true),"
    "       (select string_agg(format(E'%s (ID: %s)\\n', @value(c.collection_id, dc.title), c.collection_id), '')"
    "        from collection2item c where c.item_id = given.id) "
    "from unnest($1::uuid[]) with ordinality given(id, n) order by n";

static const char person_sql[] =
    "select format('%s (%s)', coalesce(nullif(concat_ws(' ', @value(p.uuid, eperson.firstname),"
    "                                                   @value(p.uuid, eperson.lastname)), ''), p.email), p.email) "
    "from eperson p where p.uuid = $1::uuid";

enum { FILES, COLLECTIONS };

static const char nobody[] = "unknown (probably automated or submitter hidden)";

provenance_t provenance_load(carrel_request_t *request, const char *items, const char *person) {
    char now[32];
    struct tm parts;
    strftime(now, sizeof now, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));
    provenance_t self = {.request = request, .now = arena_copy_text(request->arena, now)};
    self.items = carrel_query(request, items_sql, CARREL_VALUES(items));
    self.person = carrel_query(request, person_sql, CARREL_VALUES(person));
    return self;
}

static const char *text_or(carrel_rows_t *rows, size_t row, int column, const char *fallback) {
    const char *text = carrel_rows_text(rows, row, column);
    return text ? text : fallback;
}

static void note(const provenance_t *self, metadata_values_t *values, const char *text) {
    values_add(self->request, values, "dc.description.provenance", "en", text);
}

void provenance_note_submission(const provenance_t *self, size_t index, metadata_values_t *values) {
    bool is_private = carrel_settings_boolean(carrel_request_settings(self->request),
                                              "metadata.privacy.dc.description.provenance", false);
    note(self, values,
         arena_format(self->request->arena, "Submitted by %s on %s\n%s",
                      is_private ? nobody : text_or(self->person, 0, 0, nobody), self->now,
                      text_or(self->items, index, FILES, "")));
}

void provenance_note_installation(const provenance_t *self, size_t index, metadata_values_t *values) {
    const char *issued = values_first(values, "dc.date.issued");
    note(self, values,
         arena_format(self->request->arena, "Made available in DSpace on %s (GMT). %s%s%s", self->now,
                      text_or(self->items, index, FILES, ""), issued ? "  Previous issue date: " : "",
                      issued ? issued : ""));
}

void provenance_note_withdrawal(const provenance_t *self, size_t index, bool is_withdrawn,
                                metadata_values_t *values) {
    note(self, values,
         arena_format(self->request->arena, "Item %s by %s on %s\nItem was in collections:\n%s%s",
                      is_withdrawn ? "withdrawn" : "reinstated", text_or(self->person, 0, 0, nobody),
                      self->now, text_or(self->items, index, COLLECTIONS, ""),
                      text_or(self->items, index, FILES, "")));
}
