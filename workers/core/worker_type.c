// The worker type "core": the repository's content and its registries.
#include "core/core.h"

static const carrel_resource_t *const resources[] = {
    &site_resource,         &community_resource,     &collection_resource,       &license_resource,
    &item_resource,         &item_template_resource, &identifiers_resource,      &bundle_resource,
    &bitstream_resource,    &item_access_resource,   &bitstream_access_resource, &format_resource,
    &schema_resource,       &field_resource,         &entity_type_resource,      &relationship_type_resource,
    &relationship_resource, &version_resource,       &version_history_resource,  NULL,
};

static const carrel_parameter_t by_identifier[] = {
    {"id", CARREL_TEXT, .required = true, .missing_status = 404}, {0}};
static const carrel_parameter_t by_uuid[] = {{"uuid", CARREL_UUID, .required = true, .missing_status = 404},
                                             {0}};

static const carrel_route_t routes[] = {
    {.path = "/api",
     .handle = root_answer,
     .summary = "The site's name, and a link to each endpoint",
     .uncached = true,
     .needs_catalog = true},
    {.path = "/api/pid/find",
     .handle = lookup_by_identifier,
     .summary = "Leads to the object with a handle or a DOI",
     .parameters = by_identifier,
     .root_rel = "pid"},
    {.path = "/api/dso/find",
     .handle = lookup_by_uuid,
     .summary = "Leads to the object with a UUID",
     .parameters = by_uuid,
     .root_rel = "dso"},
    {.path = "/api/core/entitytypes/label/:label",
     .handle = entity_type_by_label,
     .summary = "The entity type with a label"},
    {.path = "/api/core/collections/:uuid/workflowGroups/:role",
     .handle = collection_workflow_group,
     .summary = "The group that has a role in a collection's workflow"},
    {.path = "/api/core/bitstreams/:uuid/content",
     .handle = download_content,
     .summary = "A file's bytes",
     .produces = "application/octet-stream",
     .uncached = true},
    {0},
};

static const carrel_projection_t *const projections[] = {&related_item_projection, &side_projection, NULL};

const carrel_worker_type_t core_worker_type = {CARREL_INTERFACE_VERSION, "core", resources, routes,
                                               projections};
