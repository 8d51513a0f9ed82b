// Collects the typed links of an item and its files, as DSpace's stock configuration has them.
#include "system/signposts.h"

#include "hal/objects.h"
#include "repository/metadata.h"
#include "runtime/request.h"
#include "system/work_types.h"

enum { DEFAULT_FILE_LIMIT = 10 };

static const char files_sql[] =
    "select filed.bitstream_id, format.mimetype, @value(filed.bitstream_id, dc.type) "
    "from @bundles($1::uuid, 'ORIGINAL') held join bundle2bitstream filed using (bundle_id)"
    "     join bitstream b on b.uuid = filed.bitstream_id left join bitstreamformatregistry format using (bitstream_format_id) "
    "where b.deleted is not true and (@may(READ, bitstream, b.uuid) or @lists_file(b.uuid)) "
    "order by held.bundle_id, filed.bitstream_order";

static const char owner_sql[] =
    "select item_id from bundle2bitstream join item2bundle using (bundle_id) "
    "where bitstream_id = $1::uuid order by item_id limit 1";

static const char *setting(carrel_request_t *request, const char *key, const char *fallback) {
    return carrel_settings_text(carrel_request_settings(request), key, fallback);
}

static const char *ui_url(carrel_request_t *request, const char *before, const char *id, const char *after) {
    return arena_format(request->arena, "%s/%s/%s%s", setting(request, "dspace.ui.url", ""), before, id,
                        after);
}

static const char *page_of(carrel_request_t *request, const carrel_object_t *item) {
    const char *entity_type = metadata_of(item)->entity_type;
    if (text_is_blank(entity_type))
        return ui_url(request, "items", item->id, "");
    buffer_t *path = buffer_in(request->arena);
    buffer_add_text(path, "entities/");
    url_add_segment(path, text_lower(request->arena, entity_type));
    return ui_url(request, buffer_text(path), item->id, "");
}

static const char *download_of(carrel_request_t *request, const char *bitstream) {
    return ui_url(request, "bitstreams", bitstream, "/download");
}

static const char *description_of(carrel_request_t *request, const carrel_object_t *item) {
    return ui_url(request, "signposting/describedby", item->id, "");
}

const char *signposts_description_type(const carrel_settings_t *settings) {
    return carrel_settings_text(settings, "signposting.describedby.mime-type",
                                "application/vnd.datacite.datacite+xml");
}

static void add(carrel_request_t *request, linkset_t *set, signpost_t link) {
    if (!text_is_blank(link.href))
        *ARRAY_PUSH(request->arena, set->links) = link;
}

static void add_linksets(carrel_request_t *request, linkset_t *set, const carrel_object_t *item) {
    add(request, set,
        (signpost_t){"linkset", ui_url(request, "signposting/linksets", item->id, ""),
                     "application/linkset"});
    add(request, set,
        (signpost_t){"linkset", ui_url(request, "signposting/linksets", item->id, "/json"),
                     "application/linkset+json"});
}

static void add_work_type(carrel_request_t *request, linkset_t *set, const char *type) {
    if (!text_is_blank(type))
        add(request, set, (signpost_t){"type", work_types_schema_url(request, type)});
}

static void add_first_author(carrel_request_t *request, linkset_t *set, const carrel_object_t *item) {
    const char *id = carrel_object_metadata(item, "relation.isAuthorOfPublication", 0);
    const carrel_object_t *author = id ? objects_get(request, "item", id) : NULL;
    const char *orcid = author && author->access == CARREL_READABLE
                            ? carrel_object_metadata(author, "person.identifier.orcid", 0)
                            : NULL;
    if (!text_is_blank(orcid))
        add(request, set, (signpost_t){"author", arena_format(request->arena, "http://orcid.org/%s", orcid)});
}

static linkset_t item_linkset(carrel_request_t *request, const carrel_object_t *item, carrel_rows_t *files) {
    linkset_t set = {page_of(request, item)};
    add_first_author(request, &set, item);
    for (size_t row = 0; row < carrel_rows_count(files); row++)
        add(request, &set,
            (signpost_t){"item", download_of(request, carrel_rows_text(files, row, 0)),
                         carrel_rows_text(files, row, 1)});
    add(request, &set,
        (signpost_t){"describedby", description_of(request, item),
                     signposts_description_type(carrel_request_settings(request)),
                     setting(request, "signposting.describedby.profile", NULL)});
    add(request, &set, (signpost_t){"cite-as", carrel_object_metadata(item, "dc.identifier.uri", 0)});
    add(request, &set,
        (signpost_t){"license",
                     carrel_object_metadata(item, setting(request, "cc.license.uri", "dc.rights.uri"), 0)});
    add_linksets(request, &set, item);
    add(request, &set, (signpost_t){"type", "https://schema.org/AboutPage"});
    add_work_type(request, &set, carrel_object_metadata(item, "dc.type", 0));
    return set;
}

// `item` is NULL if the file has none that the caller may read.
static linkset_t file_linkset(carrel_request_t *request, const char *id, const char *type,
                              const carrel_object_t *item) {
    linkset_t set = {download_of(request, id)};
    if (item) {
        add_linksets(request, &set, item);
        add(request, &set, (signpost_t){"collection", page_of(request, item), "text/html"});
    }
    add_work_type(request, &set, type);
    return set;
}

linkset_t signposts_of_item(carrel_request_t *request, const carrel_object_t *item) {
    carrel_rows_t *files = carrel_query(request, files_sql, CARREL_VALUES(item->id));
    int64_t limit = carrel_settings_integer(carrel_request_settings(request),
                                            "signposting.item.bitstreams.limit", DEFAULT_FILE_LIMIT);
    if ((int64_t)carrel_rows_count(files) < limit)
        return item_linkset(request, item, files);
    linkset_t set = {page_of(request, item)};
    add_linksets(request, &set, item);
    return set;
}

linkset_t signposts_of_file(carrel_request_t *request, const carrel_object_t *bitstream) {
    const char *owner =
        carrel_rows_text(carrel_query(request, owner_sql, CARREL_VALUES(bitstream->id)), 0, 0);
    const carrel_object_t *item = owner ? objects_get(request, "item", owner) : NULL;
    return file_linkset(request, bitstream->id, carrel_object_metadata(bitstream, "dc.type", 0),
                        item && item->access == CARREL_READABLE ? item : NULL);
}

linksets_t signposts_all(carrel_request_t *request, const carrel_object_t *item) {
    carrel_rows_t *files = carrel_query(request, files_sql, CARREL_VALUES(item->id));
    linksets_t sets = {0};
    linkset_t own = item_linkset(request, item, files);
    *ARRAY_PUSH(request->arena, sets) = own;
    const field_t *type_field = fields_named(request, "dc.type");
    bool shows_types = type_field && !type_field->is_hidden;
    for (size_t row = 0; row < carrel_rows_count(files); row++)
        *ARRAY_PUSH(request->arena, sets) =
            file_linkset(request, carrel_rows_text(files, row, 0),
                         shows_types ? carrel_rows_text(files, row, 2) : NULL, item);
    linkset_t description = {description_of(request, item)};
    add(request, &description, (signpost_t){"describes", own.anchor, "text/html"});
    *ARRAY_PUSH(request->arena, sets) = description;
    return sets;
}
