// Resolves the field names of queries.
#include "discover/config/names.h"

#include "common/memory.h"

#include <strings.h>

static const struct {
    const char *name;
    int kind, field;
} own_fields[] = {
    {"archived", NAME_VALUES, FIELD_ARCHIVED},
    {"withdrawn", NAME_VALUES, FIELD_WITHDRAWN},
    {"discoverable", NAME_VALUES, FIELD_DISCOVERABLE},
    {"latestVersion", NAME_VALUES, FIELD_LATEST},
    {"has_content_in_original_bundle", NAME_VALUES, FIELD_HAS_CONTENT},
    {"has_geospatial_metadata", NAME_VALUES, FIELD_HAS_PLACE},
    {"access_status", NAME_VALUES, FIELD_ACCESS_STATUS},
    {"lastModified", NAME_VALUES, FIELD_MODIFIED},
    {"location.parent", NAME_VALUES, FIELD_PARENT},
    {"original_bundle_filenames", NAME_WORDS, FIELD_FILE_NAME},
    {"original_bundle_descriptions", NAME_WORDS, FIELD_FILE_DESCRIPTION},
    {"fulltext", NAME_WORDS, FIELD_TEXT},
    {"handle", NAME_WHOLE, FIELD_HANDLE},
    {"search.resourceid", NAME_WHOLE, FIELD_ID},
    {"search.uniqueid", NAME_WHOLE, FIELD_ID},
    {"search.resourcetype", NAME_KIND, -1},
    {"location", NAME_WITHIN, -1},
    {"location.comm", NAME_WITHIN, -1},
    {"location.coll", NAME_WITHIN, -1},
};

static const struct {
    const char *suffix;
    int kind;
} suffixes[] = {{"_keyword", NAME_VALUES}, {"_authority", NAME_AUTHORITIES}, {".year", NAME_VALUES},
                {"_dt", NAME_VALUES},      {"_sort", NAME_VALUES},           {"", NAME_WORDS}};

static const char *const resources[DOCUMENT_KINDS] = {"item", "collection", "community"};

static int own_index(const char *name) {
    for (size_t i = 0; i < COUNT_OF(own_fields); i++)
        if (text_equal(own_fields[i].name, name))
            return (int)i;
    return -1;
}

int name_own_field(const char *name) {
    return own_index(name) < 0 ? -1 : own_fields[own_index(name)].field;
}

bool name_is_filled(const char *field) {
    return name_own_field(field) >= 0 || strchr(field, '.');
}

name_t name_of_filter(const filter_t *filter, int kind) {
    int own = own_index(filter->fields.at[0]);
    bool has_no_words = own >= 0 && own_fields[own].kind == NAME_VALUES;
    return (name_t){kind == NAME_WORDS && has_no_words ? NAME_VALUES : kind, filter->fields, filter,
                    filter->is_date};
}

static name_t name_of_field(arena_t *arena, const char *field, int kind) {
    name_t name = {kind, .is_date = strstr(field, ".date") || strstr(field, "Date") ||
                                    text_equal(field, "lastModified")};
    *ARRAY_PUSH(arena, name.fields) = field;
    return name;
}

name_t name_resolve(const discovery_t *discovery, arena_t *arena, const char *name) {
    if (text_equal(name, "search.entitytype"))
        return name_of_field(arena, "dspace.entity.type", NAME_VALUES);
    size_t size = strlen(name);
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        size_t suffix_size = strlen(suffixes[i].suffix);
        if (size <= suffix_size || strcmp(name + size - suffix_size, suffixes[i].suffix) != 0)
            continue;
        const char *base = arena_copy(arena, name, size - suffix_size);
        const filter_t *filter = filters_find(&discovery->filters, base);
        int own = own_index(base);
        if (own >= 0)
            return name_of_field(arena, base, suffix_size ? suffixes[i].kind : own_fields[own].kind);
        if (filter && name_is_filled(filter->fields.at[0]))
            return name_of_filter(filter, suffixes[i].kind);
        if (strchr(base, '.'))
            return name_of_field(arena, base, suffixes[i].kind);
    }
    return (name_t){NAME_UNKNOWN};
}

int name_document_kind(const char *type) {
    for (int kind = 0; kind < DOCUMENT_KINDS; kind++)
        if (strcasecmp(type, resources[kind]) == 0)
            return kind;
    return -1;
}

const char *name_of_resource(document_kind_t kind) {
    return resources[kind];
}
