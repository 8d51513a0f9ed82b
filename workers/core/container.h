// What communities and collections have in common.
#ifndef CORE_CONTAINER_H
#define CORE_CONTAINER_H

#include <carrel/resource.h>

// Matches `id` against the optional words in a parameter, by its title or its UUID.
#define CONTAINER_MATCHES(id, query)                                                                         \
    "(" query "::text is null or " id "::text = btrim(" query                                                \
    ") or not exists ("                                                                                      \
    "    select from regexp_split_to_table(@fold(" query                                                     \
    "), '[\\s*\"]+') word"                                                                                   \
    "    where strpos(coalesce(@fold(@value(" id ", dc.title)), ''), word) = 0))"

extern const carrel_property_t container_properties[];
extern const carrel_parameter_t container_query[];

void container_write(carrel_request_t *request, const carrel_object_t *container, carrel_json_t *json);

// An `allow` for links that only those may follow whose row has a true "_manages_admins".
bool container_manages_admins(carrel_request_t *request, const carrel_object_t *container);

#endif
