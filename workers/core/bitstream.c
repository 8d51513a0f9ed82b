// Bitstreams: the records of files.
#include "common/text.h"
#include "core/core.h"
#include "repository/metadata.h"

// The row of a deleted file stays until the assetstore is cleaned up.
#define IS_KEPT                                                                                              \
    "exists (select from bitstream kept where kept.uuid = target.id and kept.deleted is not true offset 0)"

// A file in the item's THUMBNAIL bundle, named like this one with one more extension.
static const char thumbnail_sql[] =
    "select small.bitstream_id as id, row(small.bundle_id, small.bitstream_order) as position "
    "from bundle2bitstream filed join item2bundle owner using (bundle_id),"
    "     lateral @bundles(owner.item_id, 'THUMBNAIL') thumbnails"
    "     join bundle2bitstream small on small.bundle_id = thumbnails.bundle_id "
    "where filed.bitstream_id = parent.id"
    "  and regexp_replace(@name(small.bitstream_id), '\\.[^.]+$', '/') = @name(parent.id) || '/'";

static const carrel_link_t links[] = {
    {.rel = "content"},
    {.rel = "bundle", .to = "bundle", .column = "_bundle"},
    {.rel = "accessStatus", .to = "bitstreamAccessStatus", .column = "id", .on_record = true},
    {.rel = "format", .to = "bitstreamformat", .column = "_format", .on_record = true},
    {.rel = "thumbnail", .to = "bitstream", .ordered = true, .sql = thumbnail_sql},
    {0},
};

static const carrel_property_t properties[] = {
    {"id", CARREL_UUID},
    {"uuid", CARREL_UUID},
    {"handle"},
    {"bundleName"},
    {"sizeBytes", CARREL_INTEGER},
    {"sequenceId", CARREL_INTEGER},
    {"name"},
    {"metadata", CARREL_OBJECT},
    {"checkSum", CARREL_OBJECT},
    {0},
};

static void write_bitstream(carrel_request_t *request, const carrel_object_t *bitstream,
                            carrel_json_t *json) {
    metadata_write_named(request, bitstream, json);
    carrel_json_open(json, "checkSum");
    carrel_json_text(json, "checkSumAlgorithm", carrel_object_column(bitstream, "_algorithm"));
    carrel_json_text(json, "value", carrel_object_column(bitstream, "_checksum"));
    carrel_json_close(json);
}

static void check_item_handle(carrel_request_t *request) {
    const char *sequence = carrel_request_parameter(request, "sequence");
    if (text_is_blank(sequence) && text_is_blank(carrel_request_parameter(request, "filename"))) {
        carrel_fail(request, 400, "Give the file's sequence or its filename");
        return;
    }
    const char *handle = carrel_request_parameter(request, "handle");
    if (!carrel_rows_count(
            carrel_query(request, "select from handle join item on uuid = resource_id where handle = $1",
                         CARREL_VALUES(handle))))
        carrel_fail(request, 422, "The handle is not that of an item");
}

static const carrel_search_t searches[] = {
    {"byItemHandle", "An item's file, by its sequence or its name",
     (const carrel_parameter_t[]){
         {"handle", CARREL_TEXT, true}, {"sequence", CARREL_INTEGER}, {"filename"}, {0}},
     .check = check_item_handle, .single = true, .ordered = true,
     .sql =
         "select b.uuid as id, row(b.sequence_id is distinct from $2::int, b.sequence_id) as position "
         "from handle join item2bundle on item_id = resource_id join bundle2bitstream using (bundle_id)"
         "     join bitstream b on b.uuid = bundle2bitstream.bitstream_id "
         "where handle = $1 and b.deleted is not true and (b.sequence_id = $2::int or @value(b.uuid, dc.title) = $3)"},
    {0},
};

const carrel_resource_t bitstream_resource = {
    .name = "bitstream",
    .path = "core/bitstreams",
    .summary = "A file's record; its bytes are at the link \"content\"",
    .id = CARREL_UUID,
    .sql =
        "select b.uuid as id, b.uuid, null as handle, @name(filed.bundle_id) as \"bundleName\","
        "       coalesce(b.size_bytes, 0) as \"sizeBytes\", b.sequence_id as \"sequenceId\", filed.bundle_id as _bundle,"
        "       b.bitstream_format_id as _format, b.checksum as _checksum, b.checksum_algorithm as _algorithm,"
        "       b.internal_id as _internal_id, b.store_number as _store "
        "from bitstream b left join lateral (select bundle_id from bundle2bitstream where bitstream_id = b.uuid limit 1) filed on true "
        "where b.deleted is not true",
    .readable = IS_KEPT " and @may(READ, bitstream, target.id)",
    .record_readable = IS_KEPT " and @lists_file(target.id)",
    .plainly_readable = "@plainly_reads(target.id)",
    .load = metadata_load,
    .finish = metadata_finish,
    .write = write_bitstream,
    .properties = properties,
    .links = links,
    .searches = searches,
};
