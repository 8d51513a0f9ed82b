// Writes a loaded view as HAL.
#include "hal/paging.h"
#include "hal/view.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <jansson.h>
#include <stdlib.h>

static void write_column(const carrel_property_t *property, const char *value, carrel_json_t *json) {
    if (property->kind == CARREL_TEXT || property->kind == CARREL_UUID)
        carrel_json_text(json, property->name, value);
    else if (property->kind == CARREL_BOOLEAN && value)
        carrel_json_boolean(json, property->name, *value == 't');
    else
        json_raw(json, property->name, value);
}

static void write_properties(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    const carrel_resource_t *declared = object->kind->declared;
    for (const carrel_property_t *property = declared->properties; object->rows && property && property->name;
         property++) {
        int column = rows_column(object->rows, property->name);
        const char *value = carrel_rows_text(object->rows, object->row, column);
        if (column >= 0 && (value || !property->optional))
            write_column(property, value, json);
    }
    if (declared->write)
        declared->write(request, object, json);
    carrel_json_text(json, "type", object->kind->type);
}

static void write_projected(view_t *self, const node_t *node, carrel_json_t *json) {
    buffer_t plain = {0};
    carrel_json_t scratch = {.out = &plain};
    carrel_json_open(&scratch, NULL);
    write_properties(self->request, node->object, &scratch);
    carrel_json_close(&scratch);
    json_t *properties = json_loadb(plain.bytes, plain.size, 0, NULL);
    buffer_free(&plain);
    for (size_t i = 0; properties && i < self->projections.count; i++)
        if (projection_changes(self->projections.at[i], node->object->kind))
            self->projections.at[i]->properties(self->request, node->object, node->loaded[i], properties);
    json_object_del(properties, "_links");
    json_object_del(properties, "_embedded");
    char *members = json_dumps(properties, JSON_COMPACT | JSON_EMBED);
    if (members)
        json_members(json, members, strlen(members));
    free(members);
    json_decref(properties);
}

// The query that links to a kind carry, which is "" unless a projection changes it.
static const char *suffix_for(view_t *self, const char *resource) {
    if (!self->projections.count)
        return "";
    const char **place = (const char **)map_place(&self->link_suffixes, self->request->arena,
                                                  resource ? resource : "", resource ? strlen(resource) : 0);
    if (!*place)
        *place =
            projections_query(&self->projections, self->request, registry_kind(self->registry, resource));
    return *place;
}

static const char *href_of(view_t *self, const carrel_object_t *object, const char *url,
                           const carrel_link_t *link) {
    const char *suffix = link_has_targets(link) ? suffix_for(self, link->to) : "";
    if (!link->direct)
        return arena_format(self->request->arena, "%s/%s%s", url, link->rel, suffix);
    const char *id = carrel_object_column(object, link->column);
    return id ? arena_format(self->request->arena, "%s/%s%s", registry_kind(self->registry, link->to)->url,
                             id, suffix)
              : NULL;
}

static void write_links(view_t *self, const node_t *node, const char *href, carrel_json_t *json) {
    const carrel_object_t *object = node->object;
    const carrel_resource_t *declared = object->kind->declared;
    size_t start = json->out->size;
    carrel_json_open(json, "_links");
    for (const carrel_link_t *link = declared->links; object->url && link && link->rel; link++) {
        bool is_plain = !link->direct && !*suffix_for(self, link->to);
        const char *target = is_plain ? object->url : href_of(self, object, object->url, link);
        if (target)
            json_link_below(json, link->rel, target, is_plain ? link->rel : NULL);
    }
    if (declared->write_links)
        declared->write_links(self->request, object, json);
    if (node->more_links)
        json_members(json, node->more_links, strlen(node->more_links));
    const char *suffix = suffix_for(self, declared->name);
    if (object->url)
        href = *suffix ? arena_format(self->request->arena, "%s%s", object->url, suffix) : object->url;
    if (href)
        carrel_json_link(json, "self", href);
    bool has_any = json->needs_comma;
    carrel_json_close(json);
    if (!has_any)
        json->out->size = start;
}

void view_write_link_page(view_t *self, const embed_t *embed, const char *href, const pairs_t *parameters,
                          carrel_json_t *json) {
    paging_t paging = {self->request->arena, href, parameters, embed->query->page, embed->total};
    for (size_t i = 0; embed->is_whole && i < embed->targets.count; i++)
        paging.total -= !object_is_visible(embed->targets.at[i]->object);
    carrel_json_open(json, "_embedded");
    view_write_all(self, &embed->targets, json, embed->query->link->rel);
    carrel_json_close(json);
    paging_write_numbers(&paging, json);
    carrel_json_open(json, "_links");
    paging_write_link_links(&paging, json);
    carrel_json_close(json);
}

static void write_embed(view_t *self, const carrel_object_t *parent, const embed_t *embed,
                        carrel_json_t *json) {
    const carrel_link_t *link = embed->query->link;
    if (link->many) {
        carrel_json_open(json, link->rel);
        view_write_link_page(self, embed, href_of(self, parent, parent->url ? parent->url : "", link), NULL,
                             json);
        carrel_json_close(json);
    } else {
        view_write(self, embed->targets.count ? embed->targets.at[0] : NULL, json, link->rel, NULL);
    }
}

// A link that the caller may not follow is left out; one whose target is hidden is null.
static void write_embeds(view_t *self, const node_t *node, carrel_json_t *json) {
    bool is_open = node->nested_rel != NULL;
    if (is_open) {
        carrel_json_open(json, "_embedded");
        view_write_all(self, &node->nested, json, node->nested_rel);
    }
    for (size_t i = 0; i < node->embeds.count; i++) {
        if (!node->embeds.at[i].is_allowed)
            continue;
        if (!is_open)
            carrel_json_open(json, "_embedded");
        is_open = true;
        write_embed(self, node->object, &node->embeds.at[i], json);
    }
    if (is_open)
        carrel_json_close(json);
}

static bool has_room(view_t *self, const buffer_t *out, size_t objects, size_t bytes) {
    if (out->size + bytes > self->registry->limits.bytes)
        carrel_fail(
            self->request, 400,
            "The answer would be larger than the limit of %zu bytes (carrel.limit.bytes); ask for fewer "
            "embeds or smaller pages",
            self->registry->limits.bytes);
    return view_counts(self, self->written_objects += objects);
}

static void write_members(view_t *self, node_t *node, carrel_json_t *json, const char *href) {
    buffer_t *out = json->out;
    if (node->written.out == out) {
        if (has_room(self, out, node->written.objects, node->written.size)) {
            buffer_reserve(out, node->written.size); // first, since growing moves the source
            buffer_add(out, out->bytes + node->written.offset, node->written.size);
        }
        return;
    }
    size_t offset = out->size;
    size_t objects = self->written_objects;
    if (node->loaded)
        write_projected(self, node, json);
    else
        write_properties(self->request, node->object, json);
    write_links(self, node, href, json);
    if (has_room(self, out, 1, 0))
        write_embeds(self, node, json);
    node->written.out = out;
    node->written.offset = offset;
    node->written.size = out->size - offset;
    node->written.objects = self->written_objects - objects;
}

void view_write(view_t *self, node_t *node, carrel_json_t *json, const char *key, const char *href) {
    if (!node || !object_is_visible(node->object) || carrel_failed(self->request)) {
        json_raw(json, key, NULL);
        return;
    }
    carrel_json_open(json, key);
    write_members(self, node, json, href);
    carrel_json_close(json);
}

void view_write_all(view_t *self, const nodes_t *nodes, carrel_json_t *json, const char *key) {
    carrel_json_open_array(json, key);
    for (size_t i = 0; i < nodes->count; i++)
        if (object_is_visible(nodes->at[i]->object))
            view_write(self, nodes->at[i], json, NULL, NULL);
    carrel_json_close_array(json);
}
