// The list of features, as a resource.
#include "auth/auth.h"
#include "auth/features.h"
#include "repository/caller.h"

static void load_features(carrel_request_t *request, carrel_batch_t *batch) {
    (void)request;
    for (size_t i = 0; i < carrel_batch_count(batch); i++)
        if (feature_named(carrel_object_id(carrel_batch_at(batch, i))))
            carrel_object_set_access(carrel_batch_at(batch, i), CARREL_READABLE);
}

static void write_feature(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    (void)request;
    const feature_t *feature = feature_named(carrel_object_id(object));
    carrel_json_text(json, "id", feature->name);
    carrel_json_text(json, "description", feature->description);
    carrel_json_open_array(json, "resourcetypes");
    for (const feature_rule_t *rule = feature->rules; rule->subject; rule++)
        carrel_json_text(json, NULL, rule->subject->type);
    carrel_json_close_array(json);
}

static void select_all(carrel_request_t *request, carrel_selection_t *selection) {
    (void)request;
    for (const feature_t *feature = features; feature->name; feature++)
        carrel_selection_offer(selection, NULL, feature->name);
}

static void select_by_type(carrel_request_t *request, carrel_selection_t *selection) {
    for (const feature_t *feature = features; feature->name; feature++)
        for (const feature_rule_t *rule = feature->rules; rule->subject; rule++)
            if (text_equal(rule->subject->type, carrel_request_parameter(request, "type")))
                carrel_selection_offer(selection, NULL, feature->name);
}

const carrel_resource_t feature_resource = {
    .name = "feature",
    .path = "authz/features",
    .summary = "A question that a client can ask about an object",
    .load = load_features,
    .write = write_feature,
    .properties = (const carrel_property_t[]){{"id"}, {"description"}, {"resourcetypes", CARREL_ARRAY}, {0}},
    .list = &(const carrel_search_t){.select = select_all, .check = caller_require_admin},
    .searches = (const carrel_search_t[]){{"resourcetype", "The features of a type, such as core.item",
                                           (const carrel_parameter_t[]){{"type", .required = true}, {0}},
                                           .select = select_by_type, .check = caller_require_admin},
                                          {0}},
};
