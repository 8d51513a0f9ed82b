// The projections that a request asks for, and the two standard ones.
#include "hal/projections.h"

#include "runtime/request.h"

static carrel_embed_t embed_all(carrel_request_t *request, const char *resource, const char *rel,
                                size_t depth) {
    (void)resource, (void)rel;
    int64_t levels =
        carrel_settings_integer(carrel_request_settings(request), "rest.projections.full.max", 2);
    return (int64_t)depth < levels ? CARREL_EMBED_ALWAYS : CARREL_EMBED_ON_REQUEST;
}

const carrel_projection_t default_projection = {CARREL_INTERFACE_VERSION, "default",
                                                "The resource without embeds"};
const carrel_projection_t full_projection = {CARREL_INTERFACE_VERSION, "full",
                                             "Embeds every link, two levels deep", .embed = embed_all};

static const carrel_projection_t *find(carrel_request_t *request, const char *name) {
    const registry_t *registry = registry_of(request->runtime);
    for (size_t i = 0; i < registry->projections.count; i++)
        if (text_equal(registry->projections.at[i]->name, name))
            return registry->projections.at[i];
    buffer_t *known = buffer_in(request->arena);
    for (size_t i = 0; i < registry->projections.count; i++)
        buffer_format(known, "%s%s", i ? ", " : "", registry->projections.at[i]->name);
    request_unserved(request, 404, "There is no projection \"%.100s\"; the known ones are %s", name,
                     buffer_text(known));
    return NULL;
}

static void add_once(carrel_request_t *request, projections_t *self, const carrel_projection_t *projection) {
    for (size_t i = 0; i < self->count; i++)
        if (self->at[i] == projection)
            return;
    if (projection && request_check_parameters(request, projection->parameters))
        *ARRAY_PUSH(request->arena, *self) = projection;
}

projections_t projections_parse(carrel_request_t *request) {
    projections_t self = {0};
    for (size_t i = 0; i < request->parameters.count; i++) {
        const pair_t *parameter = &request->parameters.at[i];
        texts_t names = text_split(request->arena,
                                   text_equal(parameter->name, "projection") ? parameter->value : NULL, ",");
        for (size_t n = 0; n < names.count && !carrel_failed(request); n++)
            add_once(request, &self, find(request, names.at[n]));
    }
    return self;
}

static bool applies(const carrel_projection_t *self, const kind_t *kind) {
    return !self->resources || !kind || text_in(self->resources, kind->declared->name);
}

bool projection_changes(const carrel_projection_t *self, const kind_t *kind) {
    return self->properties && applies(self, kind);
}

carrel_embed_t projections_embed(const projections_t *self, carrel_request_t *request, const kind_t *kind,
                                 const char *rel, size_t depth) {
    carrel_embed_t verdict = CARREL_EMBED_ON_REQUEST;
    for (size_t i = 0; i < self->count && verdict != CARREL_EMBED_NEVER; i++) {
        if (!self->at[i]->embed || !applies(self->at[i], kind))
            continue;
        carrel_embed_t own = self->at[i]->embed(request, kind->declared->name, rel, depth);
        verdict = own == CARREL_EMBED_ON_REQUEST ? verdict : own;
    }
    return verdict;
}

const char *projections_query(const projections_t *self, carrel_request_t *request, const kind_t *kind) {
    buffer_t *query = buffer_in(request->arena);
    for (size_t i = 0; i < self->count; i++) {
        if (!projection_changes(self->at[i], kind))
            continue;
        url_add_parameter(query, "projection", self->at[i]->name);
        for (const carrel_parameter_t *own = self->at[i]->parameters; own && own->name; own++)
            for (size_t p = 0; p < request->parameters.count; p++)
                if (text_equal(request->parameters.at[p].name, own->name))
                    url_add_parameter(query, own->name, request->parameters.at[p].value);
    }
    return buffer_text(query);
}
