// A projection for lists of items: projection=summary gives authors, year and the number of files instead of
// all metadata, and embeds the thumbnail.
#include <carrel/projection.h>
#include <carrel/view.h>
#include <jansson.h>
#include <string.h>

// One statement for all items of a level, however many there are. It counts what the caller may download.
static void *count_files(carrel_request_t *request, const carrel_batch_t *items) {
    return carrel_query(
        request,
        "select item, count(*) from unnest($1::uuid[]) item,"
        "     lateral @bundles(item, 'ORIGINAL') held join bundle2bitstream filed using (bundle_id) "
        "where @may(READ, bundle, held.bundle_id) and @may(READ, bitstream, filed.bitstream_id) group by item",
        CARREL_VALUES(carrel_batch_ids(items)));
}

static json_int_t files_of(const carrel_object_t *item, carrel_rows_t *counts) {
    for (size_t row = 0; carrel_object_access(item) == CARREL_READABLE && row < carrel_rows_count(counts);
         row++)
        if (strcmp(carrel_rows_text(counts, row, 0), carrel_object_id(item)) == 0)
            return carrel_rows_integer(counts, row, 1);
    return 0;
}

static void summarise(carrel_request_t *request, const carrel_object_t *item, void *counts, json_t *json) {
    (void)request;
    json_t *authors = json_array();
    for (size_t i = 0; carrel_object_metadata(item, "dc.contributor.author", i); i++)
        json_array_append_new(authors, json_string(carrel_object_metadata(item, "dc.contributor.author", i)));
    const char *date = carrel_object_metadata(item, "dc.date.issued", 0);
    bool has_year = date && strspn(date, "0123456789") >= 4;

    json_object_set_new(json, "authors", authors);
    json_object_set_new(json, "year", has_year ? json_stringn(date, 4) : json_null());
    json_object_set_new(json, "files", json_integer(files_of(item, counts)));
    json_object_del(json, "metadata");
}

static carrel_embed_t embed_thumbnail(carrel_request_t *request, const char *resource, const char *rel,
                                      size_t depth) {
    (void)request, (void)resource, (void)depth;
    return strcmp(rel, "thumbnail") == 0 ? CARREL_EMBED_ALWAYS : CARREL_EMBED_ON_REQUEST;
}

const carrel_projection_t carrel_projection = {
    .interface_version = CARREL_INTERFACE_VERSION,
    .name = "summary",
    .summary = "Authors, year and the number of files instead of an item's metadata",
    .resources = (const char *const[]){"item", NULL},
    .load = count_files,
    .properties = summarise,
    .embed = embed_thumbnail,
};
