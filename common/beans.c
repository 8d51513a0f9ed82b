// Reads the part of Spring's bean files that DSpace's configuration uses.
#include "common/beans.h"

#include "common/map.h"
#include "common/text.h"

enum { MOST_PARENTS = 16 }; // ends a circle of parents

struct beans {
    arena_t *arena;
    const xmlNode *root;
    map_t by_name;
};

static const char *attribute(const beans_t *self, const xmlNode *node, const char *name) {
    return xml_attribute(self->arena, node, name);
}

beans_t *beans_new(arena_t *arena, const xmlNode *root) {
    beans_t *self = ARENA_NEW(arena, beans_t);
    *self = (beans_t){.arena = arena, .root = root};
    XML_EACH (node, root, NULL) {
        const char *id = attribute(self, node, "id");
        if (id)
            map_put(&self->by_name, arena, id, node);
        texts_t names =
            text_split(arena, xml_is(node, "alias") ? NULL : attribute(self, node, "name"), ",; ");
        for (size_t i = 0; i < names.count; i++)
            map_put(&self->by_name, arena, names.at[i], node);
    }
    XML_EACH (alias, root, "alias") {
        const char *name = attribute(self, alias, "alias");
        const xmlNode *bean = beans_named(self, attribute(self, alias, "name"));
        if (name && bean)
            map_put(&self->by_name, arena, name, (void *)bean);
    }
    return self;
}

const xmlNode *beans_named(const beans_t *self, const char *name) {
    return name ? map_get(&self->by_name, name) : NULL;
}

static const xmlNode *parent_of(const beans_t *self, const xmlNode *bean) {
    return beans_named(self, attribute(self, bean, "parent"));
}

const char *beans_class(const beans_t *self, const xmlNode *bean) {
    for (int i = 0; bean && i < MOST_PARENTS; i++, bean = parent_of(self, bean)) {
        const char *name = attribute(self, bean, "class");
        if (name)
            return strrchr(name, '.') ? strrchr(name, '.') + 1 : name;
    }
    return "";
}

const xmlNode *beans_of_class(const beans_t *self, const char *class_name) {
    XML_EACH (bean, self->root, "bean") {
        if (text_equal(beans_class(self, bean), class_name))
            return bean;
    }
    return NULL;
}

static const xmlNode *followed(const beans_t *self, const xmlNode *node) {
    return xml_is(node, "ref") ? beans_named(self, attribute(self, node, "bean")) : node;
}

// The value of a <property> or an <entry>. With a value attribute, that is the element itself.
static const xmlNode *value_of(const beans_t *self, const xmlNode *holder) {
    const char *reference = attribute(self, holder, xml_is(holder, "entry") ? "value-ref" : "ref");
    if (reference)
        return beans_named(self, reference);
    XML_EACH (child, holder, NULL) {
        if (!xml_is(child, "key") && !xml_is(child, "description"))
            return followed(self, child);
    }
    return holder;
}

const xmlNode *beans_property(const beans_t *self, const xmlNode *bean, const char *name) {
    for (int i = 0; bean && i < MOST_PARENTS; i++, bean = parent_of(self, bean)) {
        XML_EACH (property, bean, "property") {
            if (text_equal(attribute(self, property, "name"), name))
                return value_of(self, property);
        }
    }
    return NULL;
}

const char *beans_text(const beans_t *self, const xmlNode *value) {
    return xml_is(value, "value") ? xml_text(self->arena, value) : attribute(self, value, "value");
}

bean_entries_t beans_entries(const beans_t *self, const xmlNode *value) {
    bean_entries_t entries = {0};
    XML_EACH (child, value, NULL) {
        if (xml_is(child, "entry")) {
            const char *key = attribute(self, child, "key");
            key = key ? key : beans_text(self, xml_child(xml_child(child, "key"), "value"));
            *ARRAY_PUSH(self->arena, entries) = (bean_entry_t){key ? key : "", value_of(self, child)};
        } else if (!xml_is(child, "description")) {
            *ARRAY_PUSH(self->arena, entries) = (bean_entry_t){NULL, followed(self, child)};
        }
    }
    return entries;
}
