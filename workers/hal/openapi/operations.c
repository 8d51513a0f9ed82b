// The OpenAPI operations of described routes.
#include "hal/openapi/draft.h"

#include "common/buffer.h"
#include "common/text.h"

#include <ctype.h>

// Every operation repeats the parameters of the projections, so those are few.
enum { MOST_SEGMENTS = 24, MOST_PROJECTION_PARAMETERS = 20 };

static const char hal_type[] = "application/hal+json";

static bool is_variable(const char *segment) {
    return *segment == ':' || *segment == '*';
}

// The path as OpenAPI writes it; NULL if it is not a path, or names one segment twice.
static const char *template_of(arena_t *arena, const texts_t *segments) {
    const char *path = "";
    for (size_t i = 0; i < segments->count; i++) {
        const char *segment = segments->at[i];
        const char *written = is_variable(segment) ? arena_format(arena, "{%s}", segment + 1) : segment;
        if (!draft_is_name(segment + is_variable(segment)) || text_equal(segment, "..") ||
            (is_variable(segment) && strstr(path, written)))
            return NULL;
        path = arena_format(arena, "%s/%s", path, written);
    }
    return *path ? path : "/";
}

// OpenAPI allows no two paths that differ only in their variables' names, so the first spelling stands.
static const char *path_for(draft_t *self, const texts_t *segments) {
    const char *path = template_of(self->arena, segments);
    if (!path)
        return NULL;
    buffer_t *shape = buffer_in(self->arena);
    for (size_t i = 0; i < segments->count; i++)
        buffer_format(shape, "/%s", is_variable(segments->at[i]) ? ":" : segments->at[i]);
    const char **known =
        (const char **)map_place(&self->path_by_shape, self->arena, buffer_text(shape), shape->size);
    return *known = *known ? *known : path;
}

typedef struct {
    json_t *list;
    map_t in_query;
} parameters_t;

static void add_path_parameters(const draft_t *self, parameters_t *parameters, const json_t *route,
                                const char *path, const texts_t *declared) {
    texts_t written = text_split(self->arena, path, "/");
    for (size_t i = 0; i < declared->count; i++) {
        const char *segment = declared->at[i];
        if (!is_variable(segment))
            continue;
        const char *kind = text_equal(segment, ":uuid") ? "uuid" : draft_text(route, "id");
        json_array_append_new(parameters->list,
                              json_pack("{ss# ss sb ss* so}", "name", written.at[i] + 1,
                                        (int)strlen(written.at[i]) - 2, "in", "path", "required", true,
                                        "description", *segment == '*' ? "May hold slashes" : NULL, "schema",
                                        schema_of_kind(kind ? kind : "string", false)));
    }
}

// Takes the reference, and drops a parameter whose name is taken.
static void add_to_query(const draft_t *self, parameters_t *parameters, const char *name, json_t *parameter) {
    if (!map_get(&parameters->in_query, name)) {
        map_put(&parameters->in_query, self->arena, name, parameters);
        json_array_append(parameters->list, parameter);
    }
    json_decref(parameter);
}

// `projection` names the one that they belong to, or is NULL.
static void add_declared(const draft_t *self, parameters_t *parameters, const json_t *holder,
                         const char *projection) {
    const json_t *declared;
    DRAFT_EACH(declared, holder, "parameters") {
        const char *name = projection ? draft_name(declared, "name") : draft_text(declared, "name");
        if (!name || (projection && json_array_size(parameters->list) == MOST_PROJECTION_PARAMETERS))
            continue;
        json_t *schema = schema_of_kind(draft_text(declared, "kind"), false);
        if (draft_flag(declared, "repeated"))
            schema = json_pack("{ss so}", "type", "array", "items", schema);
        add_to_query(self, parameters, name,
                     json_pack("{ss ss sb ss* so}", "name", name, "in", "query", "required",
                               !projection && draft_flag(declared, "required"), "x-projection", projection,
                               "schema", schema));
    }
}

static void add_shared(const draft_t *self, parameters_t *parameters, const char *prefix, const char *name) {
    const char *component = arena_format(self->arena, "%s%s", prefix, name);
    add_to_query(self, parameters, name, draft_reference(self, "parameters", component));
}

static void add_standard(const draft_t *self, parameters_t *parameters, const json_t *route) {
    if (text_equal(draft_text(route, "answer"), "page")) {
        add_shared(self, parameters, "", "page");
        add_shared(self, parameters, "", "size");
    }
    if (draft_flag(route, "sortable"))
        add_shared(self, parameters, "", "sort");
    add_shared(self, parameters, "", "embed");
    add_shared(self, parameters, "", "embed.size");
    add_shared(self, parameters, self->prefix, "projection");
    for (size_t i = 0; i < json_array_size(self->of_projections); i++) {
        json_t *parameter = json_array_get(self->of_projections, i);
        add_to_query(self, parameters, draft_text(parameter, "name"), json_incref(parameter));
    }
}

// Each type has its own, since only its workers know the projections that it declares.
static void add_projection_parameter(draft_t *self) {
    json_t *choices = json_array();
    const json_t *projection;
    DRAFT_EACH(projection, self->description, "projections") {
        if (!draft_text(projection, "name"))
            continue;
        json_t *resources = json_is_array(json_object_get(projection, "resources")) ? json_array() : NULL;
        const json_t *resource;
        DRAFT_EACH(resource, projection, "resources") {
            if (draft_is_name(json_string_value(resource)))
                json_array_append_new(resources, json_string(schema_name(self, json_string_value(resource))));
        }
        json_array_append_new(choices, json_pack("{ss ss* so*}", "const", draft_text(projection, "name"),
                                                 "description", draft_text(projection, "summary"),
                                                 "x-schemas", resources));
    }
    json_t *items = json_pack("{ss}", "type", "string");
    if (json_array_size(choices))
        json_object_set(items, "anyOf", choices);
    json_decref(choices);
    json_object_set_new(self->parameters, arena_format(self->arena, "%sprojection", self->prefix),
                        json_pack("{ss ss ss s{ss so}}", "name", "projection", "in", "query", "description",
                                  "Another representation, which may add or remove properties", "schema",
                                  "type", "array", "items", items));
}

static const char *media_type(arena_t *arena, const char *produces) {
    if (!produces)
        return hal_type;
    const char *type = arena_copy(arena, produces, strcspn(produces, "; "));
    return strchr(type, '/') ? type : "*/*";
}

static json_t *responses_of(const draft_t *self, const json_t *route) {
    const char *answer = draft_text(route, "answer");
    const char *resource = draft_name(route, "resource");
    const char *key = draft_text(route, "key");
    const char *type = media_type(self->arena, draft_text(route, "produces"));
    json_t *schema = text_equal(answer, "page") && key ? schema_of_page(self, resource, key)
                     : text_equal(type, hal_type)
                         ? draft_reference(self, "schemas", schema_name(self, resource))
                         : NULL;
    // What a handler of its own answers with is not declared.
    json_t *responses = json_pack("{s{ss s{s{so*}}}}", answer ? "200" : "2XX", "description", "The answer",
                                  "content", type, "schema", schema);
    if (draft_flag(route, "optional"))
        json_object_set_new(responses, "204", draft_reference(self, "responses", "Nothing"));
    if (!answer)
        json_object_set_new(responses, "3XX", draft_reference(self, "responses", "Elsewhere"));
    json_object_set_new(responses, "default", draft_reference(self, "responses", "Error"));
    return responses;
}

// Such as getCoreItemsByIdBundles; NULL if that is taken.
static const char *operation_id(draft_t *self, const char *method, const char *path) {
    buffer_t *id = buffer_in(self->arena);
    buffer_add_text(id, method);
    const char *rest = text_after(path, "/api/") ? path + strlen("/api") : path;
    for (const unsigned char *at = (const unsigned char *)rest; *at; at++) {
        if (*at == '{')
            buffer_add_text(id, "By");
        else if (isalnum(*at))
            buffer_add_char(id, (char)(isalnum(at[-1]) ? *at : toupper(*at)));
    }
    void **place = map_place(&self->operation_ids, self->arena, id->bytes, id->size);
    return *place ? NULL : (*place = buffer_text(id));
}

// Such as "core/items".
static const char *tag_of(arena_t *arena, const texts_t *segments) {
    size_t first = segments->count > 1 && text_equal(segments->at[0], "api");
    if (!segments->count || is_variable(segments->at[first]))
        return "api";
    if (first + 1 == segments->count || is_variable(segments->at[first + 1]))
        return segments->at[first];
    return arena_format(arena, "%s/%s", segments->at[first], segments->at[first + 1]);
}

static json_t *operation_of(draft_t *self, const json_t *route, const char *method, const char *path,
                            const texts_t *segments) {
    parameters_t parameters = {json_array()};
    add_path_parameters(self, &parameters, route, path, segments);
    add_declared(self, &parameters, route, NULL);
    if (draft_text(route, "answer"))
        add_standard(self, &parameters, route);
    bool is_read = text_equal(method, "get");
    if (!is_read)
        json_array_append_new(parameters.list, draft_reference(self, "parameters", "csrf"));
    bool has_body = !is_read && !text_equal(method, "delete");
    return json_pack("{s[s] ss* ss* so so* so}", "tags", tag_of(self->arena, segments), "summary",
                     draft_text(route, "summary"), "operationId", operation_id(self, method, path),
                     "parameters", parameters.list, "requestBody",
                     has_body ? draft_reference(self, "requestBodies", "Any") : NULL, "responses",
                     responses_of(self, route));
}

static void add_operation(draft_t *self, const json_t *route) {
    static const char *const methods[] = {"get", "post", "put", "patch", "delete", NULL};
    const char *declared = draft_text(route, "path");
    const char *method = draft_name(route, "method");
    if (!declared || *declared != '/' || !method ||
        !text_in(methods, method = text_lower(self->arena, method)))
        return;
    texts_t segments = text_split(self->arena, declared, "/");
    const char *path = segments.count <= MOST_SEGMENTS ? path_for(self, &segments) : NULL;
    if (!path)
        return;
    if (!json_object_get(self->paths, path))
        json_object_set_new(self->paths, path, json_object());
    json_t *item = json_object_get(self->paths, path);
    if (!json_object_get(item, method))
        json_object_set_new(item, method, operation_of(self, route, method, path, &segments));
}

void draft_add_operations(draft_t *self) {
    if (!draft_count(json_object_get(self->description, "routes")))
        return;
    add_projection_parameter(self);
    parameters_t of_projections = {self->of_projections = json_array()};
    const json_t *element;
    DRAFT_EACH(element, self->description, "projections") {
        if (draft_name(element, "name"))
            add_declared(self, &of_projections, element, draft_name(element, "name"));
    }
    DRAFT_EACH(element, self->description, "routes") {
        add_operation(self, element);
    }
    json_decref(of_projections.list);
}
