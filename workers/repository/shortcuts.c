// Thumbnails, main files and mapped items: how they are found, and the tables that spare the search.
//
// The listener writes them as it indexes. A request uses them only if no change is waiting in its
// snapshot, so they are never stale. They hold ids alone: who may see the objects is decided as ever.
#include "repository/shortcuts.h"

#include "runtime/database.h"
#include "runtime/query.h"
#include "runtime/request.h"

const macro_t shortcut_macros[] = {
    // The one that is named after the primary file; or the first, if no file is primary. A web page has none.
    {"thumbnail", 1,
     "(select _small.bitstream_id"
     " from (select array_agg(_named.id) filter (where _named.name = 'THUMBNAIL') as bundles,"
     "              min((select _original.primary_bitstream_id::text from bundle _original where _original.uuid = _named.id))"
     "                  filter (where _named.name = 'ORIGINAL')::uuid as main"
     "       from (select _held.bundle_id, @name(_held.bundle_id) from item2bundle _held"
     "             where _held.item_id = %1 offset 0) _named(id, name)) _own"
     "      join bundle2bitstream _small on _small.bundle_id = any(_own.bundles)"
     " where _own.main is null"
     "    or @name(_small.bitstream_id) = @name(_own.main) || '.jpg'"
     "       and (select mimetype from bitstreamformatregistry where bitstream_format_id ="
     "            (select _main.bitstream_format_id from bitstream _main where _main.uuid = _own.main)) is distinct from 'text/html'"
     " order by _small.bundle_id, _small.bitstream_order, _small.bitstream_id limit 1)",
     .by_shortcut = "(select _known.thumbnail from carrel.shortcut _known where _known.item = %1)"},
    // The primary file, or else the first.
    {"main_file", 1,
     "(select coalesce(_original.primary_bitstream_id, _filed.bitstream_id)"
     " from @bundles(%1, 'ORIGINAL') _named join bundle _original on _original.uuid = _named.bundle_id"
     "      join bundle2bitstream _filed on _filed.bundle_id = _original.uuid"
     " order by _original.primary_bitstream_id is null, _original.uuid, _filed.bitstream_order limit 1)",
     .by_shortcut = "(select _known.main_file from carrel.shortcut _known where _known.item = %1)"},
    // The items that a collection shows and does not own.
    {"mapped_into", 1,
     "(select _shown.item_id from collection2item _shown where _shown.collection_id = %1"
     " except select _owned.uuid from item _owned where _owned.owning_collection = %1)",
     .by_shortcut =
         "(select _known.item as item_id from carrel.mapping _known where _known.collection = %1)"},
    {0},
};

static const char is_readable_sql[] =
    "select count(*) = 5 from pg_class "
    "where relnamespace = to_regnamespace('carrel') and relname in ('shortcut', 'mapping', 'state', 'change', 'pending')"
    "  and has_schema_privilege(relnamespace, 'usage') and has_table_privilege(oid, 'select')";

static const char is_current_sql[] =
    "select version = 1 and carrel.is_watched() and missed = (select last_value from carrel.missed)"
    "       and not exists (table carrel.pending) and not exists (select from carrel.change where objects is distinct from '{}') "
    "from carrel.state";

static const char renew_sql[] =
    "with found as materialized ("
    "    select id, @thumbnail(o.id) as thumbnail, @main_file(o.id) as main_file from unnest($1::uuid[]) o(id)"
    "), emptied as ("
    "    delete from carrel.shortcut where item = any(array(select id from found where coalesce(thumbnail, main_file) is null)))"
    "insert into carrel.shortcut as old select * from found where coalesce(thumbnail, main_file) is not null "
    "on conflict (item) do update set thumbnail = excluded.thumbnail, main_file = excluded.main_file "
    "where old is distinct from excluded";

static const char map_sql[] =
    "insert into carrel.mapping select collection_id, i.uuid from item i join collection2item held on held.item_id = i.uuid "
    "where i.uuid = any($1::uuid[]) and collection_id is distinct from i.owning_collection";

static bool holds(carrel_request_t *request, const char *sql) {
    return carrel_rows_boolean(query_shared(request, sql, CARREL_NO_VALUES), 0, 0);
}

bool shortcuts_serve(carrel_request_t *request, const char *sql) {
    return (strstr(sql, "@thumbnail(") || strstr(sql, "@main_file(") || strstr(sql, "@mapped_into(")) &&
           !database_is_writing(request->runtime->database) && holds(request, is_readable_sql) &&
           holds(request, is_current_sql);
}

void shortcuts_renew(carrel_request_t *request, const char *ids) {
    carrel_query(request, renew_sql, CARREL_VALUES(ids));
    carrel_query(request, "delete from carrel.mapping where item = any($1::uuid[])", CARREL_VALUES(ids));
    carrel_query(request, map_sql, CARREL_VALUES(ids));
}
