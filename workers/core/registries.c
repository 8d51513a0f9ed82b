// The registries of file formats, metadata schemas and metadata fields.
#include "common/text.h"
#include "core/core.h"

const carrel_resource_t format_resource = {
    .name = "bitstreamformat",
    .path = "core/bitstreamformats",
    .summary = "A file format",
    .id = CARREL_INTEGER,
    .sql =
        "select f.bitstream_format_id as id, f.short_description as \"shortDescription\", f.description, f.mimetype,"
        "       (array['UNKNOWN', 'KNOWN', 'SUPPORTED'])[f.support_level + 1] as \"supportLevel\","
        "       coalesce(f.internal, false) as internal, to_json(named.list) as extensions, named.list[1] as _extension "
        "from bitstreamformatregistry f,"
        "     lateral (select array(select extension from fileextension e"
        "                           where e.bitstream_format_id = f.bitstream_format_id order by file_extension_id) as list) named",
    .shared = true,
    .properties = (const carrel_property_t[]){{"id", CARREL_INTEGER},
                                              {"shortDescription"},
                                              {"description"},
                                              {"mimetype"},
                                              {"supportLevel"},
                                              {"internal", CARREL_BOOLEAN},
                                              {"extensions", CARREL_ARRAY},
                                              {0}},
    .list = &(const carrel_search_t){.sql = "select bitstream_format_id as id from bitstreamformatregistry"},
};

const carrel_resource_t schema_resource = {
    .name = "metadataschema",
    .path = "core/metadataschemas",
    .summary = "A set of metadata fields, such as Dublin Core",
    .id = CARREL_INTEGER,
    .sql = "select metadata_schema_id as id, short_id as prefix, namespace from metadataschemaregistry",
    .shared = true,
    .properties = (const carrel_property_t[]){{"id", CARREL_INTEGER}, {"prefix"}, {"namespace"}, {0}},
    .list = &(const carrel_search_t){.sql = "select metadata_schema_id as id from metadataschemaregistry"},
};

#define FIELDS                                                                                               \
    "select metadata_field_id as id, row(short_id, element, qualifier) as position "                         \
    "from metadatafieldregistry join metadataschemaregistry using (metadata_schema_id)"

static void check_field_name(carrel_request_t *request) {
    static const char *const parts[] = {"schema", "element", "qualifier", "query", NULL};
    for (const char *const *part = parts; *part; part++)
        if (!text_is_blank(carrel_request_parameter(request, "exactName")) &&
            !text_is_blank(carrel_request_parameter(request, *part)))
            carrel_fail(request, 422,
                        "Give either exactName, or any of schema, element, qualifier and query");
}

static const carrel_search_t field_searches[] = {
    {"bySchema", "The fields of a schema", (const carrel_parameter_t[]){{"schema", CARREL_TEXT, true}, {0}},
     FIELDS " where short_id = $1", .ordered = true},
    {"byFieldName", "Fields by the parts of their name; query matches the start of any part",
     (const carrel_parameter_t[]){{"schema"}, {"element"}, {"qualifier"}, {"query"}, {"exactName"}, {0}},
     FIELDS
     " where coalesce(lower(short_id) = lower(nullif($1, '')), true)"
     "   and coalesce(lower(element) = lower(nullif($2, '')), true)"
     "   and coalesce(lower(coalesce(qualifier, '')) = lower(nullif($3, '')), true)"
     "   and coalesce(strpos(lower(concat_ws('.', '', short_id, element, qualifier)), '.' || lower($4)) > 0, true)"
     "   and coalesce(concat_ws('.', short_id, element, qualifier) = nullif($5, ''), true)",
     .check = check_field_name, .ordered = true},
    {0},
};

const carrel_resource_t field_resource = {
    .name = "metadatafield",
    .path = "core/metadatafields",
    .summary = "A metadata field, such as dc.title",
    .id = CARREL_INTEGER,
    .sql =
        "select metadata_field_id as id, element, qualifier, scope_note as \"scopeNote\", metadata_schema_id as _schema "
        "from metadatafieldregistry",
    .properties =
        (const carrel_property_t[]){{"id", CARREL_INTEGER}, {"element"}, {"qualifier"}, {"scopeNote"}, {0}},
    .links =
        (const carrel_link_t[]){
            {.rel = "schema", .to = "metadataschema", .column = "_schema", .embed = CARREL_EMBED_ALWAYS},
            {0}},
    .list = &(const carrel_search_t){.sql = FIELDS, .ordered = true},
    .searches = field_searches,
};
