// Reads the part of Spring's bean files that DSpace's configuration uses: beans, properties, lists and maps.
//
// A "value" here is the element that stands for one, with references followed. All functions take NULL for
// one.
#ifndef COMMON_BEANS_H
#define COMMON_BEANS_H

#include "common/xml.h"

typedef struct beans beans_t;

typedef struct {
    const char *key; // NULL in a list or a set
    const xmlNode *value;
} bean_entry_t;

typedef ARRAY_OF(bean_entry_t) bean_entries_t;

// Indexes the beans below a root element. The result lives in the arena.
beans_t *beans_new(arena_t *arena, const xmlNode *root);

const xmlNode *beans_named(const beans_t *self, const char *name);
// The class of a bean, or of its parent, without the package; "" if it has none.
const char *beans_class(const beans_t *self, const xmlNode *bean);
// The first bean at the top of the file with that class.
const xmlNode *beans_of_class(const beans_t *self, const char *class_name);
// The value of a bean's property, or of its parent's.
const xmlNode *beans_property(const beans_t *self, const xmlNode *bean, const char *name);
// The text of a plain value, untrimmed; NULL for any other.
const char *beans_text(const beans_t *self, const xmlNode *value);
// The members of a list, a set or a map, in order.
bean_entries_t beans_entries(const beans_t *self, const xmlNode *value);

#endif
