// The rules of spring/api/virtual-metadata.xml: which values an item takes from the items that it is related
// to.
#ifndef REPOSITORY_VIRTUAL_RULES_H
#define REPOSITORY_VIRTUAL_RULES_H

#include "common/map.h"
#include "common/text.h"

#include <carrel/request.h>

typedef struct virtual_source {
    enum { VIRTUAL_COLLECTED, VIRTUAL_CONCATENATED, VIRTUAL_RELATED, VIRTUAL_UUID } kind;
    texts_t fields;
    const char *separator;
    bool takes_name_variant;
    bool shares_places; // its relationships are numbered together with the stored values of the field
    // Of a related one: follow this label, at this place unless it is negative, and take that source there.
    const char *label;
    int64_t place;
    const struct virtual_source *next;
} virtual_source_t;

typedef struct {
    const char *field;
    const virtual_source_t *source;
} virtual_rule_t;

typedef ARRAY_OF(virtual_rule_t) virtual_rule_list_t;

typedef struct {
    arena_t *arena;
    map_t by_label;   // of virtual_rule_list_t, by a relationship's label
    texts_t problems; // what could not be read or is not supported
} virtual_rules_t;

// Never NULL: without the file there are no rules.
virtual_rules_t *virtual_rules_load(const carrel_settings_t *settings);
void virtual_rules_destroy(virtual_rules_t *self);

// The worker's own, loaded once.
const virtual_rules_t *virtual_rules_of(carrel_request_t *request);

#endif
