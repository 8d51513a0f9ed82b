// The licence that submitters to a collection grant.
#include "common/buffer.h"
#include "common/encoding.h"
#include "common/settings.h"
#include "core/core.h"

#include <stdlib.h>

enum { LARGEST_LICENSE = 1024 * 1024 };

// As DSpace gives it: every line ended by one line feed.
static void *read_default(const carrel_settings_t *settings) {
    arena_t *arena = arena_new();
    buffer_t *file = buffer_in(arena);
    buffer_t text = {0};
    if (buffer_read_file(file, settings_config_path(settings, arena, "default.license"), LARGEST_LICENSE) &&
        encoding_to_utf8(file)) {
        for (const char *line = buffer_text(file); *line;) {
            size_t size = strcspn(line, "\r\n");
            buffer_format(&text, "%.*s\n", (int)size, line);
            line += size + (text_after(line + size, "\r\n") ? 2 : line[size] != '\0');
        }
    }
    arena_destroy(arena);
    return buffer_text(&text);
}

static void write_license(carrel_request_t *request, const carrel_object_t *license, carrel_json_t *json) {
    static const carrel_service_t default_license = {read_default, free};
    const char *own = carrel_object_column(license, "_text");
    carrel_json_boolean(json, "custom", !text_is_blank(own));
    carrel_json_text(json, "text",
                     text_is_blank(own) ? carrel_request_service(request, &default_license) : own);
}

const carrel_resource_t license_resource = {
    .name = "license",
    .summary = "The licence that submitters to a collection grant",
    .id = CARREL_UUID,
    .sql = "select c.uuid as id, @value(c.uuid, dc.rights.license) as _text from collection c",
    .readable = "@may(READ, collection, target.id)",
    .shared = true,
    .write = write_license,
    .properties = (const carrel_property_t[]){{"custom", CARREL_BOOLEAN}, {"text"}, {0}},
};
