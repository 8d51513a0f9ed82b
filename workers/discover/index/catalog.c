// Joins the registry of metadata fields with the search configuration.
#include "discover/index/catalog.h"

#include "common/memory.h"
#include "discover/config/names.h"
#include "repository/fields.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <stdlib.h>
#include <strings.h>

static const char fields_sql[] =
    "select metadata_field_id, concat_ws('.', short_id, element, qualifier) "
    "from metadatafieldregistry join metadataschemaregistry using (metadata_schema_id) "
    "where metadata_field_id between 0 and 1000000 order by 1 desc";

static const struct {
    const char *name;
    int64_t level;
} confidences[] = {{"accepted", 600}, {"uncertain", 500}, {"ambiguous", 400}, {"notfound", 300},
                   {"failed", 200},   {"rejected", 100},  {"novalue", 0},     {"unset", -1}};

static bool covers(const texts_t *patterns, const char *field) {
    for (size_t i = 0; i < patterns->count; i++)
        if (field_is_covered(patterns->at[i], field))
            return true;
    return false;
}

static bool sorts_by(const sort_options_t *sorts, const char *field) {
    for (size_t i = 0; i < sorts->count; i++)
        if (text_equal(sorts->at[i].field, field))
            return true;
    return false;
}

static bool is_needed(const discovery_t *discovery, const char *field) {
    bool is_used = strstr(field, ".date") || strstr(field, "Date") ||
                   text_equal(field, "dspace.entity.type") || sorts_by(&discovery->browse_sorts, field);
    for (size_t i = 0; i < discovery->browses.count; i++)
        is_used = is_used || covers(&discovery->browses.at[i].fields, field);
    for (size_t i = 0; i < discovery->configurations.count && !is_used; i++) {
        const configuration_t *configuration = discovery->configurations.at[i];
        if (configuration->unsupported && !configuration->works_alone)
            continue;
        is_used = sorts_by(&configuration->sorts, field) ||
                  (configuration->default_sort && text_equal(configuration->default_sort->field, field));
        for (size_t f = 0; f < configuration->filters.count; f++)
            is_used = is_used || covers(&configuration->filters.at[f]->fields, field);
        for (size_t f = 0; f < configuration->facets.count; f++)
            is_used = is_used || covers(&configuration->facets.at[f]->fields, field);
    }
    return is_used;
}

static int64_t least_confidence(carrel_request_t *request, const char *field) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    const char *level =
        carrel_settings_text(settings, arena_format(request->arena, "authority.minconfidence.%s", field),
                             carrel_settings_text(settings, "authority.minconfidence", "accepted"));
    for (size_t i = 0; i < COUNT_OF(confidences); i++)
        if (strcasecmp(level, confidences[i].name) == 0)
            return confidences[i].level;
    return confidences[0].level;
}

static catalog_field_t describe(carrel_request_t *request, const char *name) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    const discovery_t *discovery = discovery_of(request);
    const field_t *registered = fields_named(request, name);
    catalog_field_t field = {.name = name, .is_hidden = !registered || registered->is_hidden};
    for (unsigned kind = 0; kind < DOCUMENT_KINDS; kind++)
        field.searched_in |= (uint8_t)(!covers(&discovery->ignored[kind], name) << kind);
    bool is_shown = !field.is_hidden && (field.searched_in & 1 << DOCUMENT_ITEM);
    field.is_kept = is_shown && is_needed(discovery, name);
    field.is_place =
        is_shown &&
        text_equal(name, carrel_settings_text(settings, "discovery.filter.geospatial.field", NULL));
    field.has_authorities =
        field.is_kept && carrel_settings_boolean(
                             settings, arena_format(request->arena, "authority.controlled.%s", name), false);
    field.least_confidence = field.has_authorities ? least_confidence(request, name) : 0;
    return field;
}

static void fill(catalog_t *self, carrel_request_t *request, carrel_rows_t *rows, arena_t *arena) {
    *self = (catalog_t){.count = FIELD_REGISTERED + (size_t)carrel_rows_integer(rows, 0, 0) + 1,
                        .title = UINT32_MAX};
    self->fields = ARENA_ARRAY(arena, catalog_field_t, self->count);
    for (size_t number = 0; number < FIELD_REGISTERED; number++)
        self->fields[number] = (catalog_field_t){.searched_in = UINT8_MAX, .is_kept = true};
    buffer_t *signature = buffer_in(arena);
    for (size_t row = 0; row < carrel_rows_count(rows); row++) {
        uint32_t number = FIELD_REGISTERED + (uint32_t)carrel_rows_integer(rows, row, 0);
        catalog_field_t *field = &self->fields[number];
        *field = describe(request, arena_copy_text(arena, carrel_rows_text(rows, row, 1)));
        if (field->is_kept || field->is_place)
            buffer_format(signature, "%u %s ", number, field->name);
        if (text_equal(field->name, "dc.title"))
            self->title = number;
    }
    self->signature = buffer_text(signature);
}

// Working it out takes milliseconds, so it outlasts the snapshot for as long as the registry is the same.
typedef struct {
    arena_t *arena;
    const char *registry;
    catalog_t catalog;
} kept_t;

static void *create(const carrel_settings_t *settings) {
    (void)settings;
    kept_t *self = memory_zeroed(sizeof *self);
    self->arena = arena_new();
    return self;
}

static void destroy(void *self) {
    arena_destroy(((kept_t *)self)->arena);
    free(self);
}

const catalog_t *catalog_of(carrel_request_t *request) {
    static const carrel_service_t service = {create, destroy};
    kept_t *self = carrel_request_service(request, &service);
    arena_t *arena;
    void **is_current = query_derived(request, fields_sql, &arena);
    if (*is_current)
        return &self->catalog;
    carrel_rows_t *rows = carrel_query(request, fields_sql, CARREL_NO_VALUES);
    buffer_t *registry = buffer_in(request->arena);
    for (size_t row = 0; row < carrel_rows_count(rows); row++)
        buffer_format(registry, "%s %s ", carrel_rows_text(rows, row, 0), carrel_rows_text(rows, row, 1));
    if (!self->catalog.count ||
        (!carrel_failed(request) && !text_equal(self->registry, buffer_text(registry)))) {
        arena_reset(self->arena);
        fill(&self->catalog, request, rows, self->arena);
        self->registry = carrel_failed(request) ? NULL : arena_copy_text(self->arena, buffer_text(registry));
    }
    *is_current = carrel_failed(request) ? NULL : self;
    return &self->catalog;
}

field_numbers_t catalog_find(const catalog_t *self, arena_t *arena, const texts_t *names) {
    field_numbers_t numbers = {0};
    for (size_t i = 0; i < names->count; i++)
        if (name_own_field(names->at[i]) >= 0)
            *ARRAY_PUSH(arena, numbers) = (uint32_t)name_own_field(names->at[i]);
    for (uint32_t number = FIELD_REGISTERED; number < self->count; number++)
        if (self->fields[number].name && covers(names, self->fields[number].name))
            *ARRAY_PUSH(arena, numbers) = number;
    return numbers;
}
