// Bundles: an item's files of one kind, such as ORIGINAL or THUMBNAIL.
#include "core/core.h"
#include "repository/metadata.h"

static const carrel_link_t links[] = {
    {.rel = "item", .to = "item", .sql = "select item_id as id from item2bundle where bundle_id = parent.id"},
    {.rel = "bitstreams",
     .to = "bitstream",
     .many = true,
     .ordered = true,
     .sql = "select filed.bitstream_id as id, filed.bitstream_order as position from bundle2bitstream filed "
            "where filed.bundle_id = parent.id"},
    {.rel = "primaryBitstream", .to = "bitstream", .column = "_primary"},
    {0},
};

const carrel_resource_t bundle_resource = {
    .name = "bundle",
    .path = "core/bundles",
    .summary = "An item's files of one kind",
    .id = CARREL_UUID,
    .sql = "select uuid as id, uuid, null as handle, primary_bitstream_id as _primary from bundle",
    .readable = "@may(READ, bundle, target.id)",
    .plainly_readable = "@plainly_reads(target.id)",
    .load = metadata_load,
    .finish = metadata_finish,
    .write = metadata_write_named,
    .properties =
        (const carrel_property_t[]){
            {"uuid", CARREL_UUID}, {"handle"}, {"name"}, {"metadata", CARREL_OBJECT}, {0}},
    .links = links,
};
