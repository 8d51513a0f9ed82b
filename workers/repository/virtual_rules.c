// Reads spring/api/virtual-metadata.xml.
#include "repository/virtual_rules.h"

#include "common/beans.h"
#include "common/log.h"
#include "common/settings.h"

#include <unistd.h>

enum { LONGEST_CHAIN = 8 };

static const char *property_text(const beans_t *beans, const xmlNode *bean, const char *name) {
    return beans_text(beans, beans_property(beans, bean, name));
}

static const char *trimmed(arena_t *arena, const char *text) {
    return text ? text_trim(arena, text, strlen(text)) : "";
}

static const virtual_source_t *read_source(virtual_rules_t *self, const beans_t *beans, const xmlNode *bean,
                                           int depth) {
    arena_t *arena = self->arena;
    virtual_source_t *source = ARENA_NEW(arena, virtual_source_t);
    bean_entries_t fields = beans_entries(beans, beans_property(beans, bean, "fields"));
    for (size_t i = 0; i < fields.count; i++)
        *ARRAY_PUSH(arena, source->fields) = trimmed(arena, beans_text(beans, fields.at[i].value));

    text_to_boolean(trimmed(arena, property_text(beans, bean, "useForPlace")), &source->shares_places);
    const char *class = beans_class(beans, bean);
    if (text_equal(class, "Concatenate")) {
        const char *separator = property_text(beans, bean, "separator");
        source->kind = VIRTUAL_CONCATENATED;
        source->separator = separator ? separator : "";
        text_to_boolean(trimmed(arena, property_text(beans, bean, "populateWithNameVariant")),
                        &source->takes_name_variant);
    } else if (text_equal(class, "Related") && depth < LONGEST_CHAIN) {
        *source = (virtual_source_t){
            .kind = VIRTUAL_RELATED,
            .label = trimmed(arena, property_text(beans, bean, "relationshipTypeString")),
            .place = -1,
            .next = read_source(self, beans, beans_property(beans, bean, "virtualMetadataConfiguration"),
                                depth + 1)};
        text_to_integer(trimmed(arena, property_text(beans, bean, "place")), &source->place);
        return source->next ? source : NULL;
    } else if (text_equal(class, "UUIDValue")) {
        source->kind = VIRTUAL_UUID;
    } else if (!text_equal(class, "Collected")) {
        return NULL;
    }
    return source;
}

static void read_rules(virtual_rules_t *self, const char *path, const beans_t *beans) {
    bean_entries_t labels =
        beans_entries(beans, beans_property(beans, beans_of_class(beans, "VirtualMetadataPopulator"), "map"));
    for (size_t i = 0; i < labels.count; i++) {
        virtual_rule_list_t *rules = ARENA_NEW(self->arena, virtual_rule_list_t);
        bean_entries_t fields = beans_entries(beans, labels.at[i].value);
        for (size_t f = 0; f < fields.count; f++) {
            virtual_rule_t rule = {fields.at[f].key, read_source(self, beans, fields.at[f].value, 0)};
            if (rule.field && rule.source)
                *ARRAY_PUSH(self->arena, *rules) = rule;
            else
                *ARRAY_PUSH(self->arena, self->problems) =
                    arena_format(self->arena,
                                 "%s: the bean for %s is missing or is not a Concatenate, Collected, Related "
                                 "or UUIDValue, so that field is left out",
                                 path, rule.field ? rule.field : "an entry");
        }
        if (labels.at[i].key)
            map_put(&self->by_label, self->arena, labels.at[i].key, rules);
    }
}

virtual_rules_t *virtual_rules_load(const carrel_settings_t *settings) {
    arena_t *arena = arena_new();
    virtual_rules_t *self = ARENA_NEW(arena, virtual_rules_t);
    self->arena = arena;
    const char *path = settings_config_path(settings, arena, "spring/api/virtual-metadata.xml");
    const char *problem = NULL;
    const xmlNode *root = access(path, F_OK) == 0 ? xml_read(arena, path, &problem) : NULL;
    if (root)
        read_rules(self, path, beans_new(arena, root));
    else if (problem)
        *ARRAY_PUSH(arena, self->problems) = problem;
    return self;
}

void virtual_rules_destroy(virtual_rules_t *self) {
    arena_destroy(self->arena);
}

static void *create(const carrel_settings_t *settings) {
    virtual_rules_t *self = virtual_rules_load(settings);
    for (size_t i = 0; i < self->problems.count; i++)
        log_warning("%s", self->problems.at[i]);
    return self;
}

static void destroy(void *self) {
    virtual_rules_destroy(self);
}

const virtual_rules_t *virtual_rules_of(carrel_request_t *request) {
    static const carrel_service_t service = {create, destroy};
    return carrel_request_service(request, &service);
}
