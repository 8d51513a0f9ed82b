// Reads the parameters of a search.
#include "discover/search/criteria.h"

#include "common/memory.h"
#include "common/settings.h"
#include "discover/config/names.h"
#include "runtime/query.h"
#include "runtime/request.h"

enum { MOST_CONDITIONS = 100, MOST_ANCESTORS = 50 };

// Whether the scope is the site, and then the handles from the scope upwards. No row if it is unknown.
static const char scope_sql[] =
    "with recursive above(id, steps) as ("
    "    select uuid, 0 from (select uuid from community union all select uuid from collection union all select uuid from site) scopes"
    "    where uuid = $1::uuid"
    "    union select parent, steps + 1 from above, lateral (select parent_comm_id from community2community where child_comm_id = above.id"
    "        union all select community_id from community2collection where collection_id = above.id) up(parent) where steps < $2::int)"
    "select exists (select from site where uuid = $1::uuid), @handle(above.id) from above order by steps";

static const char *const other_types[] = {"workspaceitem", "workflowitem",  "xmlworkflowitem",  "pooltask",
                                          "claimedtask",   "metadatafield", "ldnmessageentity", NULL};

static const char *const tests[] = {
    [CONDITION_EQUALS] = "equals", [CONDITION_CONTAINS] = "contains", [CONDITION_AUTHORITY] = "authority"};

criteria_t criteria_for(carrel_request_t *request, const char *configuration, const char *scope) {
    const discovery_t *discovery = discovery_of(request);
    criteria_t self = {.configuration = configuration ? map_get(&discovery->by_name, configuration) : NULL};
    if (!text_is_blank(scope)) {
        const char *most = arena_format(request->arena, "%d", discovery->names_handles ? MOST_ANCESTORS : 0);
        carrel_rows_t *rows =
            text_is_uuid(scope) ? query_shared(request, scope_sql, CARREL_VALUES(scope, most)) : NULL;
        size_t count = rows ? carrel_rows_count(rows) : 0;
        if (!count)
            carrel_fail(request, 404, "The scope %s is not a community or a collection", scope);
        else if (!carrel_rows_boolean(rows, 0, 0))
            self.container = scope;
        for (size_t row = 0; row < count && !self.configuration; row++)
            self.configuration = carrel_rows_text(rows, row, 1)
                                     ? map_get(&discovery->by_name, carrel_rows_text(rows, row, 1))
                                     : NULL;
    }
    if (!self.configuration)
        self.configuration = map_get(&discovery->by_name, "default");
    return self;
}

static void parse_kinds(criteria_t *self, carrel_request_t *request, const char *value) {
    texts_t types = text_split(request->arena, value, ",");
    for (size_t i = 0; i < types.count; i++) {
        int kind = name_document_kind(types.at[i]);
        if (kind >= 0)
            self->kinds |= 1U << kind;
        else if (text_in(other_types, text_lower(request->arena, types.at[i])))
            request_unserved(request, 501, "Carrel does not search objects of the type %s", types.at[i]);
        else
            carrel_fail(request, 400, "dsoType is \"%s\", and must be item, collection or community",
                        types.at[i]);
    }
}

// With the operator "query", the value says how to compare: "-x" negates, "x*" contains, "id:x" is an
// authority.
static void read_query_operator(condition_t *condition, arena_t *arena) {
    condition->is_negated = condition->value[0] == '-' && condition->value[1];
    const char *value = condition->value += condition->is_negated;
    size_t size = strlen(value);
    if (size > 1 && value[size - 1] == '*') {
        condition->test = CONDITION_CONTAINS;
        condition->value = arena_copy(arena, value, size - 1);
    } else if (text_after(value, "id:") && size > strlen("id:")) {
        condition->test = CONDITION_AUTHORITY;
        condition->value = value + strlen("id:");
    }
}

static bool read_operator(condition_t *condition, arena_t *arena) {
    if (text_equal(condition->given_operator, "query")) {
        read_query_operator(condition, arena);
        return true;
    }
    const char *negated = text_after(condition->given_operator, "not");
    condition->is_negated = negated != NULL;
    for (condition->test = 0; condition->test < COUNT_OF(tests); condition->test++)
        if (text_equal(negated ? negated : condition->given_operator, tests[condition->test]))
            return true;
    return false;
}

static void parse_condition(criteria_t *self, carrel_request_t *request, const char *name, const char *text) {
    arena_t *arena = request->arena;
    const char *comma = strrchr(text, ',');
    condition_t condition = {.filter = filters_find(&self->configuration->filters, name),
                             .given_value = comma ? arena_copy(arena, text, (size_t)(comma - text)) : text,
                             .given_operator = comma ? text_trim(arena, comma + 1, strlen(comma + 1)) : ""};
    condition.value = text_trim(arena, condition.given_value, strlen(condition.given_value));
    if (!read_operator(&condition, arena))
        carrel_fail(request, 422,
                    "f.%s must end in a comma and one of equals, notequals, contains, notcontains, "
                    "authority, notauthority and query",
                    name);
    else if (!condition.filter)
        carrel_fail(request, 400, "The configuration \"%s\" has no filter \"%s\"", self->configuration->name,
                    name);
    else if (!self->is_lenient && !name_is_filled(condition.filter->fields.at[0]))
        request_unserved(request, 501, "Carrel has no values for the filter \"%s\"", name);
    else if (self->conditions.count == MOST_CONDITIONS)
        carrel_fail(request, 400, "The search has more than the limit of %d filters", MOST_CONDITIONS);
    else
        *ARRAY_PUSH(arena, self->conditions) = condition;
}

criteria_t criteria_parse(carrel_request_t *request) {
    criteria_t self = criteria_for(request, carrel_request_parameter(request, "configuration"),
                                   carrel_request_parameter(request, "scope"));
    self.is_lenient = self.configuration->works_alone &&
                      !*settings_own_text(carrel_request_settings(request), "carrel.upstream");
    if (self.configuration->unsupported && !self.is_lenient)
        request_unserved(request, 501, "Carrel cannot search with the configuration \"%s\": %s",
                         self.configuration->name, self.configuration->unsupported);
    const char *query = carrel_request_parameter(request, "query");
    query = text_is_blank(query) ? "*" : text_trim(request->arena, query, strlen(query));
    self.query = text_equal(query, "*") || text_equal(query, "*:*") ? NULL : query;
    for (size_t i = 0; i < request->parameters.count && !carrel_failed(request); i++) {
        const pair_t *parameter = &request->parameters.at[i];
        if (text_equal(parameter->name, "dsoType"))
            parse_kinds(&self, request, parameter->value);
        else if (text_after(parameter->name, "f."))
            parse_condition(&self, request, parameter->name + strlen("f."), parameter->value);
    }
    return self;
}

sort_option_t criteria_sort(carrel_request_t *request, const criteria_t *self, const page_t *page) {
    const configuration_t *configuration = self->configuration;
    sort_option_t relevance = {"score", .is_descending = true};
    if (!page->sort_field)
        return configuration->default_sort  ? *configuration->default_sort
               : configuration->sorts.count ? configuration->sorts.at[0]
                                            : relevance;
    const sort_option_t *offered = sort_options_find(&configuration->sorts, page->sort_field);
    if (!offered && !text_equal(page->sort_field, relevance.name))
        carrel_fail(request, 422, "The configuration \"%s\" cannot be sorted by \"%s\"", configuration->name,
                    page->sort_field);
    sort_option_t sort = offered ? *offered : relevance;
    sort.is_descending = page->is_descending;
    return sort;
}
