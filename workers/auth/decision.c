// Decides which features a person has on objects of one kind, in one statement.
#include "auth/decision.h"

#include "repository/caller.h"
#include "repository/credentials.h"
#include "runtime/query.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <strings.h>

// What the conditions need to know that is neither in the database nor a setting of yes or no.
static const char given_sql[] =
    "select $3::bool as has_password, $4::bool as sets_passwords, $5::bool as may_request,"
    "       $6::bool as takes_feedback, $7::text as profile_type";

typedef ARRAY_OF(const feature_t *) feature_list_t;

static void add_feature(carrel_request_t *request, feature_list_t *list, const feature_t *feature,
                        const subject_t *subject) {
    for (size_t i = 0; i < list->count; i++)
        if (list->at[i] == feature)
            return;
    if (feature && feature_condition(feature, subject) &&
        (feature->is_for_readers || caller_of(request)->class != CALLER_READER))
        *ARRAY_PUSH(request->arena, *list) = feature;
}

// Without those that the caller cannot have.
static feature_list_t features_asked(carrel_request_t *request, const question_t *question) {
    feature_list_t list = {0};
    for (size_t i = 0; i < question->features.count; i++)
        add_feature(request, &list, feature_named(question->features.at[i]), question->subject);
    for (const feature_t *feature = features; !question->features.count && feature->name; feature++)
        add_feature(request, &list, feature, question->subject);
    return list;
}

// One feature has a statement of its own. Several share their subject's, which tests those that $2 names: a
// statement for each combination could not be kept prepared.
static const char *sql_for(arena_t *arena, const subject_t *subject, const feature_t *only) {
    buffer_t *sql = buffer_in(arena);
    buffer_add_text(sql, "select o.id");
    for (const feature_t *feature = only ? only : features; feature->name; feature++) {
        const char *condition = feature_condition(feature, subject);
        if (only) {
            buffer_format(sql, ", %s as \"%s\"", condition, feature->name);
            break;
        }
        if (condition)
            buffer_format(sql, ", case when '%s' = any($2::text[]) then %s end as \"%s\"", feature->name,
                          condition, feature->name);
    }
    buffer_format(sql, " from (%s) o, (%s) given where o.id = any($1::%s[])", subject->sql, given_sql,
                  subject->id == CARREL_UUID ? "uuid" : "bigint");
    return buffer_text(sql);
}

static const char *truth(bool value) {
    return value ? "t" : "f";
}

static carrel_rows_t *ask(carrel_request_t *request, const question_t *question,
                          const feature_list_t *asked) {
    arena_t *arena = request->arena;
    const carrel_settings_t *settings = carrel_request_settings(request);
    const token_claims_t *claims = &credentials_of(request)->claims;
    const char *requesters = carrel_settings_text(settings, "request.item.type", "");
    const char **names = ARENA_ARRAY(arena, const char *, asked->count);
    for (size_t i = 0; i < asked->count; i++)
        names[i] = asked->at[i]->name;
    // Every page asks about the site, so those answers are worth keeping.
    return query_send(
        request, text_equal(question->subject->resource, "site"),
        sql_for(arena, question->subject, asked->count == 1 ? asked->at[0] : NULL),
        CARREL_VALUES(
            sql_array(arena, question->ids.at, question->ids.count), sql_array(arena, names, asked->count),
            truth(text_equal(claims->person, question->person) && text_equal(claims->method, "password")),
            truth(credentials_methods(request)->has_password),
            truth(strcasecmp(requesters, "all") == 0 ||
                  (question->person && strcasecmp(requesters, "logged") == 0)),
            truth(!text_is_blank(carrel_settings_text(settings, "feedback.recipient", NULL))),
            carrel_settings_text(settings, "researcher-profile.entity-type", "Person")));
}

static grants_t decide_for_caller(carrel_request_t *request, const question_t *question) {
    grants_t grants = {0};
    feature_list_t asked = features_asked(request, question);
    if (!asked.count)
        return grants;
    carrel_rows_t *rows = ask(request, question, &asked);
    size_t count = carrel_rows_count(rows);
    bool *is_done = ARENA_ARRAY(request->arena, bool, count + 1);
    for (size_t i = 0; i < question->ids.count; i++) {
        size_t row = 0;
        while (row < count && !text_equal(carrel_rows_text(rows, row, 0), question->ids.at[i]))
            row++;
        for (size_t at = 0; !is_done[row] && at < asked.count; at++)
            if (carrel_rows_boolean(rows, row, rows_column(rows, asked.at[at]->name)))
                *ARRAY_PUSH(request->arena, grants) =
                    (grant_t){question->person, asked.at[at], question->subject, question->ids.at[i]};
        is_done[row] = true;
    }
    return grants;
}

grants_t decision_make(carrel_request_t *request, const question_t *question) {
    const char *caller = caller_of(request)->person;
    if (caller == question->person || text_equal(caller, question->person))
        return decide_for_caller(request, question);
    const caller_t *before = caller_swap(request, caller_for(request, question->person));
    grants_t grants = decide_for_caller(request, question);
    caller_swap(request, before);
    return grants;
}
