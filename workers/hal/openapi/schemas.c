// The JSON Schemas of described resources.
#include "hal/openapi/draft.h"

#include "common/text.h"

json_t *schema_of_kind(const char *kind, bool is_nullable) {
    static const char *const plain[] = {"string", "integer", "boolean", "object", "array", NULL};
    bool is_uuid = text_equal(kind, "uuid");
    if (!is_uuid && !(kind && text_in(plain, kind)))
        return json_object();
    const char *type = is_uuid ? "string" : kind;
    return json_pack("{so ss*}", "type", is_nullable ? json_pack("[ss]", type, "null") : json_string(type),
                     "format", is_uuid ? "uuid" : NULL);
}

const char *schema_name(const draft_t *self, const char *resource) {
    if (!resource)
        return "Resource";
    const char *own = arena_format(self->arena, "%s%s", self->prefix, resource);
    return json_object_get(self->schemas, own)        ? own
           : json_object_get(self->schemas, resource) ? resource
                                                      : "Resource";
}

json_t *schema_of_page(const draft_t *self, const char *resource, const char *key) {
    return json_pack("{ss s[ss] s{s{ss s{s{ss so}}} so so}}", "type", "object", "required", "page", "_links",
                     "properties", "_embedded", "type", "object", "properties", key, "type", "array", "items",
                     draft_reference(self, "schemas", schema_name(self, resource)), "page",
                     draft_reference(self, "schemas", "Page"), "_links",
                     draft_reference(self, "schemas", "Links"));
}

static json_t *schema_of_embed(const draft_t *self, const json_t *link, const char *rel) {
    const char *to = draft_name(link, "to");
    if (draft_flag(link, "many"))
        return schema_of_page(self, to, rel);
    return json_pack("{s[o{ss}]}", "anyOf", draft_reference(self, "schemas", schema_name(self, to)), "type",
                     "null");
}

static void add_links(const draft_t *self, const json_t *resource, json_t *properties) {
    json_t *links = json_pack("{so}", "self", draft_reference(self, "schemas", "Link"));
    json_t *embeds = json_object();
    const json_t *link;
    DRAFT_EACH(link, resource, "links") {
        const char *rel = draft_text(link, "rel");
        if (rel)
            json_object_set_new(links, rel, draft_reference(self, "schemas", "Link"));
        if (rel && draft_flag(link, "embeds"))
            json_object_set_new(embeds, rel, schema_of_embed(self, link, rel));
    }
    json_object_set_new(
        properties, "_links",
        json_pack("{s[o] so}", "allOf", draft_reference(self, "schemas", "Links"), "properties", links));
    json_object_set_new(properties, "_embedded",
                        json_pack("{ss so}", "type", "object", "properties", embeds));
}

// Any column may be null, so every property may be.
static void fill_schema(const draft_t *self, const json_t *resource, json_t *schema) {
    const char *type = draft_text(resource, "type");
    json_t *properties = json_pack("{s{ss ss*}}", "type", "type", "string", "const",
                                   type ? type : draft_name(resource, "name"));
    json_t *required = json_pack("[s]", "type");
    add_links(self, resource, properties);
    const json_t *property;
    DRAFT_EACH(property, resource, "properties") {
        const char *name = draft_text(property, "name");
        const char *kind = draft_text(property, "kind");
        if (!name || json_object_get(properties, name))
            continue;
        bool is_metadata = !*self->prefix && text_equal(name, "metadata") && text_equal(kind, "object");
        json_object_set_new(properties, name,
                            is_metadata ? draft_reference(self, "schemas", "Metadata")
                                        : schema_of_kind(kind, true));
        if (!draft_flag(property, "optional"))
            json_array_append_new(required, json_string(name));
    }
    json_object_update_new(schema, json_pack("{ss ss* so so}", "type", "object", "description",
                                             draft_text(resource, "summary"), "required", required,
                                             "properties", properties));
}

// All names first, since resources link to each other.
void draft_add_schemas(draft_t *self) {
    json_t **schemas =
        ARENA_ARRAY(self->arena, json_t *, draft_count(json_object_get(self->description, "resources")));
    const json_t *resource;
    DRAFT_EACH(resource, self->description, "resources") {
        const char *name = draft_name(resource, "name");
        name = name ? arena_format(self->arena, "%s%s", self->prefix, name) : NULL;
        if (name && !json_object_get(self->schemas, name))
            json_object_set_new(self->schemas, name, schemas[resource_at] = json_object());
    }
    DRAFT_EACH(resource, self->description, "resources") {
        if (schemas[resource_at])
            fill_schema(self, resource, schemas[resource_at]);
    }
}
