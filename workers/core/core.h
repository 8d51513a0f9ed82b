// The resources and handlers of the worker type "core".
#ifndef CORE_CORE_H
#define CORE_CORE_H

#include <carrel/worker.h>

extern const carrel_resource_t site_resource, community_resource, collection_resource, license_resource,
    item_resource, item_template_resource, identifiers_resource, bundle_resource, bitstream_resource,
    item_access_resource, bitstream_access_resource, format_resource, schema_resource, field_resource,
    entity_type_resource, relationship_type_resource, relationship_resource, version_resource,
    version_history_resource;

extern const carrel_projection_t related_item_projection, side_projection;

void root_answer(carrel_request_t *request);
void lookup_by_identifier(carrel_request_t *request);
void lookup_by_uuid(carrel_request_t *request);
void entity_type_by_label(carrel_request_t *request);
void collection_workflow_group(carrel_request_t *request);
void download_content(carrel_request_t *request);

extern const carrel_worker_type_t core_worker_type;

#endif
