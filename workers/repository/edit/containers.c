// Makes communities and collections.
#include "repository/edit/containers.h"

#include "repository/edit/policies.h"
#include "repository/edit/values.h"

static void publish(carrel_request_t *request, object_type_t type, const char *id, metadata_values_t values) {
    policies_grant(request, type, id, "READ", NULL);
    const char *handle = NULL;
    identifiers_register(request, type, &(texts_t){&id, 1}, &(texts_t){&handle, 1});
    if (!values_first(&values, "dc.identifier.uri"))
        identifiers_describe(request, handle, &values);
    values_store(request, &(revision_t){.id = id, .after = values}, 1);
}

const char *containers_create_community(carrel_request_t *request, const char *parent,
                                        metadata_values_t values) {
    const char *id = identifiers_new_object(request);
    carrel_query(request, "insert into community (uuid) values ($1)", CARREL_VALUES(id));
    if (parent)
        carrel_query(request,
                     "insert into community2community (parent_comm_id, child_comm_id) values ($1, $2)",
                     CARREL_VALUES(parent, id));
    publish(request, TYPE_COMMUNITY, id, values);
    return id;
}

const char *containers_create_collection(carrel_request_t *request, const char *parent,
                                         metadata_values_t values) {
    const char *id = identifiers_new_object(request);
    carrel_query(request, "insert into collection (uuid) values ($1)", CARREL_VALUES(id));
    carrel_query(request, "insert into community2collection (community_id, collection_id) values ($1, $2)",
                 CARREL_VALUES(parent, id));
    publish(request, TYPE_COLLECTION, id, values);
    policies_grant(request, TYPE_COLLECTION, id, "DEFAULT_ITEM_READ", NULL);
    policies_grant(request, TYPE_COLLECTION, id, "DEFAULT_BITSTREAM_READ", NULL);
    return id;
}

const char *containers_create_template(carrel_request_t *request, const char *collection,
                                       metadata_values_t values) {
    const char *id = identifiers_new_object(request);
    carrel_query(request,
                 "insert into item (uuid, in_archive, withdrawn, discoverable, last_modified) "
                 "values ($1, false, false, false, clock_timestamp())",
                 CARREL_VALUES(id));
    carrel_query(request, "update collection set template_item_id = $2 where uuid = $1",
                 CARREL_VALUES(collection, id));
    values_store(request, &(revision_t){.id = id, .after = values}, 1);
    return id;
}
