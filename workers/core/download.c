// Decides on a download. The broker sends the bytes, and applies ranges and conditions.
#include "core/core.h"
#include "hal/objects.h"
#include "repository/assetstore.h"
#include "repository/metadata.h"
#include "runtime/request.h"

#include <ctype.h>
#include <stdlib.h>
#include <utf8proc.h>

enum { DEFAULT_INLINE_BYTES = 8 * 1024 * 1024 };

// A browser would run the scripts in these with the API's origin, whatever the settings list.
static bool can_run_scripts(const char *type) {
    return strstr(type, "html") || strstr(type, "xml") || strstr(type, "script") ||
           text_after(type, "multipart/");
}

static bool is_inline(carrel_request_t *request, const carrel_object_t *bitstream, const char *full_type) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    const char *type =
        text_lower(request->arena, text_trim(request->arena, full_type, strcspn(full_type, ";")));
    int64_t size = 0;
    text_to_integer(carrel_object_column(bitstream, "sizeBytes"), &size);
    int64_t largest =
        carrel_settings_integer(settings, "webui.content_disposition_threshold", DEFAULT_INLINE_BYTES);
    return (largest < 0 || size <= largest) && !can_run_scripts(type) &&
           text_in(carrel_settings_list(settings, "webui.content_disposition_inline"), type);
}

// RFC 6266: the name in ASCII for old clients, and then as it is.
static const char *disposition_of(arena_t *arena, const char *kind, const char *name) {
    buffer_t *header = buffer_in(arena);
    buffer_format(header, "%s; filename=\"", kind);
    uint8_t *decomposed = utf8proc_NFD((const uint8_t *)name);
    for (const uint8_t *at = decomposed; at && *at; at++) {
        if (*at == '"' || *at == '\\')
            buffer_add_char(header, '\\');
        if (*at >= ' ' && *at < 0x7f)
            buffer_add_char(header, (char)*at);
    }
    free(decomposed);
    buffer_add_text(header, "\"; filename*=UTF-8''");
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        buffer_format(header, isalnum(*at) || strchr("-._", *at) ? "%c" : "%%%02X", *at);
    return buffer_text(header);
}

static const char *name_of(carrel_request_t *request, const carrel_object_t *bitstream,
                           const carrel_object_t *format) {
    const char *name = metadata_of(bitstream)->name;
    const char *extension = carrel_object_column(format, "_extension");
    if (name)
        return arena_copy(request->arena, name, strnlen(name, 1000));
    return extension ? arena_format(request->arena, "%s.%s", bitstream->id, extension) : bitstream->id;
}

void download_content(carrel_request_t *request) {
    // Such a link comes from "request a copy", which the Java backend runs.
    if (!text_is_blank(carrel_request_parameter(request, "accessToken"))) {
        request_unserved(request, 401, "Links with an accessToken are answered by DSpace's Java backend");
        return;
    }
    const carrel_object_t *bitstream =
        carrel_require(request, "bitstream", carrel_request_segment(request, "uuid"));
    if (!bitstream)
        return;
    const char *store = carrel_object_column(bitstream, "_store");
    if (store && !text_equal(store, "0")) {
        request_unserved(request, 404, "The file is in store %s, and Carrel reads only the local store 0",
                         store);
        return;
    }
    const carrel_object_t *format =
        objects_get(request, "bitstreamformat", carrel_object_column(bitstream, "_format"));
    const char *type = carrel_object_column(format, "mimetype");
    type = text_is_blank(type) || strpbrk(type, "\r\n") ? "application/octet-stream" : type;
    const char *checksum = carrel_object_column(bitstream, "_checksum");

    request->reply.file = assetstore_path(request->arena, carrel_object_column(bitstream, "_internal_id"));
    carrel_reply_header(request, "Content-Type",
                        strstr(type, "charset=") ? type
                                                 : arena_format(request->arena, "%s;charset=UTF-8", type));
    carrel_reply_header(request, "Content-Disposition",
                        disposition_of(request->arena,
                                       is_inline(request, bitstream, type) ? "inline" : "attachment",
                                       name_of(request, bitstream, format)));
    carrel_reply_header(request, "Cache-Control", "private,no-cache");
    request->reply.report_path = "/api/statistics/viewevents";
    request->reply.report_body =
        arena_format(request->arena, "{\"targetId\":\"%s\",\"targetType\":\"bitstream\"}", bitstream->id);
    if (checksum)
        carrel_reply_header(request, "ETag", arena_format(request->arena, "\"%s\"", checksum));
}
