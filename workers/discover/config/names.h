// What the name before a colon in a query stands for: the fields of DSpace's Solr index, as Carrel has them.
#ifndef DISCOVER_CONFIG_NAMES_H
#define DISCOVER_CONFIG_NAMES_H

#include "discover/config/discovery.h"

typedef struct {
    enum {
        NAME_UNKNOWN,
        NAME_WORDS,       // searched word by word
        NAME_VALUES,      // compared with whole values
        NAME_AUTHORITIES, // compared with the values' authority keys
        NAME_WHOLE,       // an identifier
        NAME_KIND,        // Item, Collection or Community
        NAME_WITHIN,      // a community or a collection
    } kind;
    texts_t fields;
    const filter_t *filter; // if it comes from one
    bool is_date;
} name_t;

name_t name_resolve(const discovery_t *discovery, arena_t *arena, const char *name);
// The name of a filter's own field.
name_t name_of_filter(const filter_t *filter, int kind);

// The number of one of Carrel's own fields, such as "withdrawn", or -1.
int name_own_field(const char *name);
// Whether anything gives a field values: it is one of Carrel's own, or has the form of a metadata field.
bool name_is_filled(const char *field);
// The document_kind_t of "Item", "collection" and so on, or -1.
int name_document_kind(const char *type);
// "item", "collection" or "community".
const char *name_of_resource(document_kind_t kind);

#endif
