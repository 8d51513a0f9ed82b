// Gives new objects their UUIDs and their handles.
#include "repository/edit/identifiers.h"

#include "common/hex.h"
#include "repository/edit/bulk.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// A site whose sequence has fallen behind its handles skips those that are taken.
static const char mint_sql[] =
    "with minted as materialized (select $1::text || nextval('handle_seq') as handle from generate_series(1, $2::int)) "
    "select handle from minted where not exists (select from handle taken where taken.handle = minted.handle offset 0)";

static const char reserve_sql[] =
    "select setval('handle_seq', highest)"
    "from (select max(substring(substr(handle, length($1) + 1) from '^([0-9]{1,15})(?:\\.|$)')::bigint) as highest"
    "      from unnest($2::text[]) handle where starts_with(handle, $1)) given "
    "where highest >= (select last_value from handle_seq)";

// The handle of a deleted object keeps its row, and can be given to one of the same type.
static const char register_sql[] =
    "insert into handle (handle_id, handle, resource_type_id, resource_id) "
    "select nextval('handle_id_seq'), name, $3::int, id from unnest($1::uuid[], $2::text[]) given(id, name) "
    "on conflict (handle) do update set resource_id = excluded.resource_id"
    "    where handle.resource_id is null and handle.resource_type_id = excluded.resource_type_id "
    "returning 1";

const char *identifiers_new_uuid(arena_t *arena) {
    unsigned char bytes[16];
    if (getentropy(bytes, sizeof bytes) != 0)
        abort();
    bytes[6] = (bytes[6] & 0x0F) | 0x40; // version 4
    bytes[8] = (bytes[8] & 0x3F) | 0x80;
    char text[40];
    hex_write_uuid(text, bytes);
    return arena_copy_text(arena, text);
}

const char *identifiers_new_object(carrel_request_t *request) {
    const char *id = identifiers_new_uuid(request->arena);
    carrel_query(request, "insert into dspaceobject (uuid) values ($1)", CARREL_VALUES(id));
    return id;
}

// With its slash.
static const char *own_prefix(carrel_request_t *request) {
    const char *prefix = carrel_settings_text(carrel_request_settings(request), "handle.prefix", "123456789");
    return prefix[strlen(prefix) - 1] == '/' ? prefix : arena_format(request->arena, "%s/", prefix);
}

void identifiers_reserve(carrel_request_t *request, const texts_t *handles) {
    carrel_query(request, reserve_sql, CARREL_VALUES(own_prefix(request), bulk_ids(request, handles)));
}

static void mint(carrel_request_t *request, texts_t *handles) {
    size_t missing = 0;
    for (size_t i = 0; i < handles->count; i++)
        missing += !handles->at[i];
    for (size_t next = 0; missing && !carrel_failed(request);) {
        carrel_rows_t *rows =
            carrel_query(request, mint_sql,
                         CARREL_VALUES(own_prefix(request), arena_format(request->arena, "%zu", missing)));
        for (size_t row = 0; row < carrel_rows_count(rows); row++, missing--) {
            while (handles->at[next])
                next++;
            handles->at[next] = carrel_rows_text(rows, row, 0);
        }
    }
}

void identifiers_register(carrel_request_t *request, object_type_t type, const texts_t *ids,
                          texts_t *handles) {
    mint(request, handles);
    carrel_rows_t *rows = carrel_query(request, register_sql,
                                       CARREL_VALUES(bulk_ids(request, ids), bulk_ids(request, handles),
                                                     arena_format(request->arena, "%d", type)));
    if (carrel_rows_count(rows) != ids->count)
        carrel_fail(request, 409, "A handle was given to another object meanwhile");
}

void identifiers_describe(carrel_request_t *request, const char *handle, metadata_values_t *values) {
    const char *base = carrel_settings_text(carrel_request_settings(request), "handle.canonical.prefix",
                                            "https://hdl.handle.net/");
    const field_t *field = fields_named(request, "dc.identifier.uri");
    const char *prefix = own_prefix(request);
    for (size_t i = values->count; i-- > 0;) {
        const char *named = values->at[i].field == field ? text_after(values->at[i].text, base) : NULL;
        if (named && (text_after(named, prefix) || text_equal(named, handle)))
            values_remove(values, i);
    }
    if (handle)
        values_add(request, values, "dc.identifier.uri", NULL,
                   arena_format(request->arena, "%s%s", base, handle));
}
