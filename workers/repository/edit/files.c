// The rows of bundles and bitstreams, and the order of a bundle's files.
#include "repository/edit/files.h"

#include "repository/edit/bulk.h"
#include "repository/edit/items.h"
#include "repository/edit/values.h"
#include "runtime/request.h"

#include <inttypes.h>

// The highest sequence number among an item's files, or 0.
#define LAST_SEQUENCE(item)                                                                                    \
    "(select greatest(max(f.sequence_id), 0) from item2bundle b join bundle2bitstream filed using (bundle_id)" \
    " join bitstream f on f.uuid = filed.bitstream_id where b.item_id = " item ")"

static const char bundles_sql[] =
    "with given as (select * from unnest($1::uuid[], $2::uuid[]) given(id, item)),"
    "     objects as (insert into dspaceobject (uuid) select id from given),"
    "     bundles as (insert into bundle (uuid) select id from given) "
    "insert into item2bundle (bundle_id, item_id) table given";

static const char bitstreams_sql[] =
    "with given as ("
    "    select given.*, (select b.item_id from item2bundle b where b.bundle_id = given.bundle limit 1) as item"
    "    from unnest($1::uuid[], $2::uuid[], $3::text[], $4::text[], $5::bigint[], $6::text[])"
    "         with ordinality given(id, bundle, internal_id, md5, size, name, n)"
    "), objects as (insert into dspaceobject (uuid) select id from given) "
    "insert into bitstream (uuid, internal_id, checksum, checksum_algorithm, size_bytes, deleted, store_number,"
    "                       bitstream_format_id, sequence_id) "
    "select id, internal_id, md5, 'MD5', size, false, 0,"
    "       coalesce((select min(bitstream_format_id) from fileextension where extension = lower(substring(name from '[^.]*$'))),"
    "                (select bitstream_format_id from bitstreamformatregistry where short_description = 'Unknown')),"
    "       case when item is null then -1 else " LAST_SEQUENCE("given.item") " + row_number() over (partition by item order by n) end "
    "from given";

static const char append_sql[] =
    "insert into bundle2bitstream (bitstream_id, bundle_id, bitstream_order) "
    "select id, bundle, (select coalesce(max(bitstream_order), -1) from bundle2bitstream where bundle_id = given.bundle)"
    "                   + row_number() over (partition by bundle order by n) "
    "from unnest($1::uuid[], $2::uuid[]) with ordinality given(id, bundle, n)";

static const char detach_sql[] =
    "with plain as (update bundle set primary_bitstream_id = null where primary_bitstream_id = any($1::uuid[])),"
    "     gone as (delete from bundle2bitstream where bitstream_id = any($1::uuid[]) returning bundle_id) "
    "select array(select distinct bundle_id from gone)";

// Numbers the files of the bundles in $1 from 0, with the one at $2 moved to $3. DSpace cannot read a bundle
// whose order has gaps.
static const char order_sql[] =
    "with old as (select bundle_id, bitstream_id,"
    "                    row_number() over (partition by bundle_id order by bitstream_order, bitstream_id) - 1 as n"
    "             from bundle2bitstream where bundle_id = any($1::uuid[])),"
    "     new as (select *, case when n = $2::int then $3::int when n > $2::int and n <= $3::int then n - 1"
    "                            when n < $2::int and n >= $3::int then n + 1 else n end as place from old) "
    "update bundle2bitstream filed set bitstream_order = new.place from new "
    "where filed.bundle_id = new.bundle_id and filed.bitstream_id = new.bitstream_id and filed.bitstream_order <> new.place";

// A sequence number names a file within its item, so one that is taken in the new item is replaced.
static const char renumber_sql[] =
    "update bitstream moved set sequence_id = " LAST_SEQUENCE("owner.item_id") " + 1 from item2bundle owner "
    "where moved.uuid = $1 and owner.bundle_id = $2"
    "  and exists (select from item2bundle b join bundle2bitstream filed using (bundle_id)"
    "              join bitstream f on f.uuid = filed.bitstream_id"
    "              where b.item_id = owner.item_id and f.sequence_id = moved.sequence_id)";

void files_create_bundles(carrel_request_t *request, const new_bundle_t *bundles, size_t count) {
    bulk_t rows = {0};
    revision_t *revisions = ARENA_ARRAY(request->arena, revision_t, count);
    for (size_t i = 0; i < count; i++) {
        bulk_add(&rows, CARREL_VALUES(bundles[i].id, bundles[i].item));
        revisions[i] = (revision_t){.id = bundles[i].id, .after = bundles[i].values};
    }
    bulk_send(&rows, request, bundles_sql);
    values_store(request, revisions, count);
}

void files_create(carrel_request_t *request, const new_file_t *files, size_t count) {
    bulk_t rows = {0};
    bulk_t filings = {0};
    revision_t *revisions = ARENA_ARRAY(request->arena, revision_t, count);
    for (size_t i = 0; i < count; i++) {
        const new_file_t *file = &files[i];
        bulk_add(&rows, CARREL_VALUES(file->id, file->bundle, file->content.internal_id, file->content.md5,
                                      bulk_number(&rows, file->content.size),
                                      values_first(&file->values, "dc.title")));
        if (file->bundle)
            bulk_add(&filings, CARREL_VALUES(file->id, file->bundle));
        revisions[i] = (revision_t){.id = file->id, .after = file->values};
    }
    bulk_send(&rows, request, bitstreams_sql);
    bulk_send(&filings, request, append_sql);
    values_store(request, revisions, count);
}

void files_set_primary(carrel_request_t *request, const char *bundle, const char *bitstream) {
    carrel_query(request, "update bundle set primary_bitstream_id = $2 where uuid = $1",
                 CARREL_VALUES(bundle, bitstream));
}

void files_detach(carrel_request_t *request, const char *bitstreams) {
    const char *bundles =
        carrel_rows_text(carrel_query(request, detach_sql, CARREL_VALUES(bitstreams)), 0, 0);
    carrel_query(request, order_sql, CARREL_VALUES(bundles, NULL, NULL));
    items_touch(request, bundles);
}

void files_move(carrel_request_t *request, const char *bitstream, const char *bundle) {
    const char *bundles = bulk_one_id(request, bundle);
    files_detach(request, bulk_one_id(request, bitstream));
    carrel_query(request, renumber_sql, CARREL_VALUES(bitstream, bundle));
    carrel_query(request, append_sql, CARREL_VALUES(bulk_one_id(request, bitstream), bundles));
    items_touch(request, bundles);
}

bool files_reorder(carrel_request_t *request, const char *bundle, int64_t from, int64_t to) {
    carrel_rows_t *rows = carrel_query(request, "select count(*) from bundle2bitstream where bundle_id = $1",
                                       CARREL_VALUES(bundle));
    int64_t count = carrel_rows_integer(rows, 0, 0);
    if (from < 0 || to < 0 || from >= count || to >= count)
        return false;
    const char *bundles = bulk_one_id(request, bundle);
    carrel_query(request, order_sql,
                 CARREL_VALUES(bundles, arena_format(request->arena, "%" PRId64, from),
                               arena_format(request->arena, "%" PRId64, to)));
    items_touch(request, bundles);
    return true;
}
