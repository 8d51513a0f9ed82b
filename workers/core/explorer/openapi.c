// Answers with the OpenAPI document, which is made again only when a worker type comes or goes.
#include "core/explorer/explorer.h"

#include "common/memory.h"
#include "common/settings.h"
#include "hal/description.h"
#include "hal/openapi.h"
#include "runtime/request.h"

#include <stdlib.h>

typedef struct {
    char *catalog, *document;
} kept_t;

static void *kept_create(const carrel_settings_t *settings) {
    (void)settings;
    return memory_zeroed(sizeof(kept_t));
}

static void kept_clear(kept_t *self) {
    free(self->catalog);
    free(self->document);
}

static void kept_destroy(void *self) {
    kept_clear(self);
    free(self);
}

static const char *generate(carrel_request_t *request) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    openapi_source_t source = {.title = carrel_settings_text(settings, "dspace.name", "Carrel"),
                               .server_url = settings_server_url(settings),
                               .own = description_whole(request->runtime, request->arena),
                               .others = request->message->catalog};
    return openapi_document(request->arena, &source);
}

void explorer_answer_openapi(carrel_request_t *request) {
    static const carrel_service_t service = {kept_create, kept_destroy};
    kept_t *kept = carrel_request_service(request, &service);
    const pairs_t *live = &request->message->catalog;
    buffer_t *catalog = buffer_in(request->arena);
    for (size_t i = 0; i < live->count; i++)
        buffer_format(catalog, "%s\n%s\n", live->at[i].name, live->at[i].value);
    if (!text_equal(kept->catalog, buffer_text(catalog))) {
        kept_clear(kept);
        *kept = (kept_t){memory_copy_text(buffer_text(catalog)), memory_copy_text(generate(request))};
    }
    buffer_add_text(carrel_reply_json(request)->out, kept->document);
    carrel_reply_header(request, "Content-Type", "application/json;charset=UTF-8");
}
