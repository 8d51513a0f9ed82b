// Finds the object that a handle, a DOI or a UUID names.
#include "repository/handles.h"

#include "common/memory.h"
#include "hal/objects.h"
#include "runtime/request.h"

#define KIND_OF_NAMED                                                                                        \
    "select named.id, case"                                                                                  \
    "    when exists (select from item where uuid = named.id offset 0) then 'item'"                          \
    "    when exists (select from collection where uuid = named.id offset 0) then 'collection'"              \
    "    when exists (select from community where uuid = named.id offset 0) then 'community'"                \
    "    when exists (select from site where uuid = named.id offset 0) then 'site'"                          \
    "    when exists (select from bitstream where uuid = named.id offset 0) then 'bitstream'"                \
    "    when exists (select from bundle where uuid = named.id offset 0) then 'bundle'"                      \
    "    when exists (select from eperson where uuid = named.id offset 0) then 'eperson'"                    \
    "    when exists (select from epersongroup where uuid = named.id offset 0) then 'group' end from "

static const char by_uuid[] = KIND_OF_NAMED "(select $1::uuid as id) named";
static const char by_handle[] =
    KIND_OF_NAMED "(select resource_id as id from handle where handle = $1) named";
static const char by_doi[] = KIND_OF_NAMED "(select dspace_object as id from doi where doi = $1) named";

static const carrel_object_t *find(carrel_request_t *request, const char *sql, const char *name) {
    carrel_rows_t *rows = carrel_query(request, sql, CARREL_VALUES(name));
    const char *resource = carrel_rows_text(rows, 0, 1);
    const carrel_object_t *object =
        resource ? objects_get(request, resource, carrel_rows_text(rows, 0, 0)) : NULL;
    return object && object->access != CARREL_ABSENT ? object : NULL;
}

const carrel_object_t *handles_find_uuid(carrel_request_t *request, const char *uuid) {
    return text_is_uuid(uuid) ? find(request, by_uuid, uuid) : NULL;
}

const carrel_object_t *handles_resolve(carrel_request_t *request, const char *identifier) {
    const struct {
        const char *prefix, *sql;
    } forms[] = {
        {carrel_settings_text(carrel_request_settings(request), "handle.canonical.prefix", "hdl:"),
         by_handle},
        {"hdl:", by_handle},
        {"info:hdl/", by_handle},
        {"http://hdl.handle.net/", by_handle},
        {"https://hdl.handle.net/", by_handle},
        {"doi:", by_doi},
        {"https://doi.org/", by_doi},
        {"http://dx.doi.org/", by_doi},
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        const char *rest = text_after(identifier, forms[i].prefix);
        if (rest)
            return find(request, forms[i].sql, rest + (*rest == '/'));
    }
    const char *page = strstr(identifier, "/handle/");
    const carrel_object_t *object = find(request, by_handle, page ? page + strlen("/handle/") : identifier);
    return object || !text_after(identifier, "10.") ? object : find(request, by_doi, identifier);
}
