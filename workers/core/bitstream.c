// Bitstreams: the records of files.
#include "common/text.h"
#include "core/core.h"
#include "hal/objects.h"
#include "repository/metadata.h"
#include "runtime/request.h"

// The row of a deleted file stays until the assetstore is cleaned up.
#define IS_KEPT                                                                                              \
    "exists (select from bitstream kept where kept.uuid = target.id and kept.deleted is not true offset 0)"

// A file in the item's THUMBNAIL bundle, named like this one with one more extension.
static const char thumbnail_sql[] =
    "select small.bitstream_id as id, row(small.bundle_id, small.bitstream_order) as position "
    "from bundle2bitstream filed join item2bundle owner using (bundle_id),"
    "     lateral @bundles(owner.item_id, 'THUMBNAIL') thumbnails"
    "     join bundle2bitstream small on small.bundle_id = thumbnails.bundle_id "
    "where filed.bitstream_id = parent.id and small.bitstream_id <> parent.id"
    "  and regexp_replace(@name(small.bitstream_id), '\\.[^.]+$', '/') = @name(parent.id) || '/'";

static const carrel_link_t links[] = {
    {.rel = "content"},
    {.rel = "bundle",
     .to = "bundle",
     .sql = "select bundle_id as id from bundle2bitstream where bitstream_id = parent.id"},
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

static const char bundle_names_sql[] =
    "select (select @name(bundle_id) from bundle2bitstream where bitstream_id = file.id order by bundle_id limit 1) "
    "from unnest($1::uuid[]) with ordinality file(id, place) order by place";

typedef struct {
    carrel_rows_t *rows;
    size_t row;
} bundle_name_t;

// By the ids of the files that had to be asked about.
static map_t *bundle_names(carrel_request_t *request) {
    void **slot = request_slot(request, bundle_names_sql);
    return *slot = *slot ? *slot : ARENA_NEW(request->arena, map_t);
}

// Finding a file's bundle costs as much as the rest of its row, and the way that led to it mostly tells.
static const char *bundle_name_by_origin(const carrel_object_t *bitstream) {
    const origin_t *origin = &bitstream->origin;
    const char *parent = origin->link ? carrel_object_kind(origin->parent) : "";
    if (text_equal(parent, "bundle") && text_equal(origin->link->rel, "bitstreams"))
        return metadata_of(origin->parent)->name;
    return text_equal(parent, "item") && text_equal(origin->link->rel, "thumbnail") ? "THUMBNAIL" : NULL;
}

static void load_bitstreams(carrel_request_t *request, carrel_batch_t *batch) {
    metadata_load(request, batch);
    carrel_batch_t *unplaced = batch_new(request->arena, batch->kind);
    for (size_t i = 0; i < batch->objects.count; i++)
        if (!bundle_name_by_origin(batch->objects.at[i]))
            batch_add(unplaced, batch->objects.at[i]);
    if (!unplaced->objects.count)
        return;
    carrel_rows_t *rows = carrel_query(request, bundle_names_sql, CARREL_VALUES(carrel_batch_ids(unplaced)));
    bundle_name_t *names = ARENA_ARRAY(request->arena, bundle_name_t, unplaced->objects.count);
    for (size_t i = 0; i < unplaced->objects.count; i++) {
        names[i] = (bundle_name_t){rows, i};
        map_put(bundle_names(request), request->arena, unplaced->objects.at[i]->id, &names[i]);
    }
}

static const char *bundle_name_of(carrel_request_t *request, const carrel_object_t *bitstream) {
    const char *name = bundle_name_by_origin(bitstream);
    const bundle_name_t *asked = name ? NULL : map_get(bundle_names(request), bitstream->id);
    return asked ? carrel_rows_text(asked->rows, asked->row, 0) : name;
}

static void write_bitstream(carrel_request_t *request, const carrel_object_t *bitstream,
                            carrel_json_t *json) {
    metadata_write_named(request, bitstream, json);
    carrel_json_text(json, "bundleName", bundle_name_of(request, bitstream));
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
        "select b.uuid as id, b.uuid, null as handle, coalesce(b.size_bytes, 0) as \"sizeBytes\","
        "       b.sequence_id as \"sequenceId\", b.bitstream_format_id as _format, b.checksum as _checksum,"
        "       b.checksum_algorithm as _algorithm, b.internal_id as _internal_id, b.store_number as _store "
        "from bitstream b where b.deleted is not true",
    .readable = IS_KEPT " and @may(READ, bitstream, target.id)",
    .record_readable = IS_KEPT " and @lists_file(target.id)",
    .plainly_readable = "@plainly_reads(target.id)",
    .load = load_bitstreams,
    .finish = metadata_finish,
    .write = write_bitstream,
    .properties = properties,
    .links = links,
    .searches = searches,
};
