// People.
#include "auth/auth.h"
#include "repository/caller.h"
#include "repository/metadata.h"

// $1 is a UUID, or a part of a name or an address.
#define MATCHING                                                                                                 \
    "select p.uuid as id, row(@value(p.uuid, eperson.firstname), @value(p.uuid, eperson.lastname)) as position " \
    "from eperson p "                                                                                            \
    "where (p.uuid::text = lower($1) or strpos(p.email, lower($1)) > 0 or btrim($1) = ''"                        \
    "       or exists (select from metadatavalue v where v.dspace_object_id = p.uuid"                            \
    "                  and v.metadata_field_id in (@field(eperson.firstname), @field(eperson.lastname))"         \
    "                  and strpos(lower(v.text_value), lower($1)) > 0))"

const carrel_parameter_t accounts_query[] = {{"query", CARREL_TEXT, .required = true}, {0}};
const carrel_parameter_t accounts_query_outside_group[] = {
    {"query", CARREL_TEXT, .required = true}, {"group", CARREL_UUID, .required = true}, {0}};

void accounts_require_manager(carrel_request_t *request) {
    if (!carrel_rows_boolean(carrel_query(request, "select @manages_accounts()", CARREL_NO_VALUES), 0, 0))
        carrel_deny(request);
}

static const carrel_search_t searches[] = {
    {"byEmail", "The person with an address",
     (const carrel_parameter_t[]){{"email", CARREL_TEXT, .required = true}, {0}},
     .sql = "select uuid as id from eperson where email = lower($1)", .single = true},
    {"byMetadata", "People by a part of their name or address", accounts_query, .sql = MATCHING,
     .check = accounts_require_manager, .ordered = true},
    {"isNotMemberOf", "Such people who are not directly in a group", accounts_query_outside_group,
     .sql = MATCHING " and not exists (select from epersongroup2eperson m"
                     "                 where m.eperson_id = p.uuid and m.eperson_group_id = $2::uuid)",
     .check = accounts_require_manager, .ordered = true},
    {0},
};

static void write_person(carrel_request_t *request, const carrel_object_t *person, carrel_json_t *json) {
    const char *first = carrel_object_metadata(person, "eperson.firstname", 0);
    const char *last = carrel_object_metadata(person, "eperson.lastname", 0);
    // DSpace writes a missing last name as "null".
    const char *name = first ? carrel_request_format(request, "%s %s", first, last ? last : "null") : last;
    carrel_json_text(json, "name", name ? name : carrel_object_column(person, "email"));
    metadata_write(person, json);
}

const carrel_resource_t eperson_resource = {
    .name = "eperson",
    .path = "eperson/epersons",
    .summary = "A person with an account",
    .id = CARREL_UUID,
    .sql =
        "select p.uuid as id, p.uuid, null as handle, p.netid, @instant(p.last_active at time zone 'UTC') as \"lastActive\","
        "       coalesce(p.can_log_in, false) as \"canLogIn\", p.email,"
        "       coalesce(p.require_certificate, false) as \"requireCertificate\","
        "       coalesce(p.self_registered, false) as \"selfRegistered\" "
        "from eperson p",
    .readable = "@sees(person, target.id)",
    .load = metadata_load,
    .finish = metadata_finish,
    .write = write_person,
    .properties = (const carrel_property_t[]){{"id", CARREL_UUID},
                                              {"uuid", CARREL_UUID},
                                              {"name"},
                                              {"handle"},
                                              {"metadata", CARREL_OBJECT},
                                              {"netid"},
                                              {"lastActive"},
                                              {"canLogIn", CARREL_BOOLEAN},
                                              {"email"},
                                              {"requireCertificate", CARREL_BOOLEAN},
                                              {"selfRegistered", CARREL_BOOLEAN},
                                              {0}},
    .links = (const carrel_link_t[]){{.rel = "groups",
                                      .to = "group",
                                      .many = true,
                                      .sql = "select eperson_group_id as id from epersongroup2eperson "
                                             "where eperson_id = parent.id"},
                                     {0}},
    .list = &(const carrel_search_t){.sql = "select uuid as id, email as position from eperson",
                                     .check = caller_require_admin,
                                     .ordered = true},
    .searches = searches,
};
