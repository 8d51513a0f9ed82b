// Applies a JSON Patch to metadata in memory, on a site with the fields dc.a and dc.b and no database.
#ifndef TESTS_UNIT_PATCHING_H
#define TESTS_UNIT_PATCHING_H

#include "common/settings.h"
#include "repository/edit/patch.h"
#include "runtime/request.h"

static const field_t patching_fields[] = {{"dc.a", "1", 0}, {"dc.b", "2", 1}};

// Returns the status of a refusal, or 0. The body must be followed by a NUL.
static inline int patching_apply(arena_t *arena, const char *body, size_t size, metadata_values_t *values) {
    carrel_settings_t *settings = settings_load(NULL, (const char *[]){NULL});
    runtime_t runtime = {.settings = settings, .request_arena = arena};
    carrel_request_t *request = request_new(&runtime, &(request_message_t){.body = {body, size}}, INT64_MAX);
    fields_t fields = {0};
    for (size_t i = 0; i < 2; i++)
        map_put(&fields.by_name, arena, patching_fields[i].name, (void *)&patching_fields[i]);
    patch_t patch = patch_read(request);
    for (size_t i = 0; i < patch.count && !carrel_failed(request); i++)
        patch_metadata(request, &fields, &patch.at[i], values);
    settings_destroy(settings);
    return (int)request->reply.status;
}

#endif
