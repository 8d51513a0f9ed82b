// Writes to people. Everyone may change their own metadata and password; the rest is for administrators.
#include "auth/edit/edit.h"
#include "auth/throttle.h"
#include "common/settings.h"
#include "repository/caller.h"
#include "repository/credentials.h"
#include "repository/edit/bulk.h"
#include "repository/edit/identifiers.h"
#include "repository/edit/removal.h"
#include "repository/edit/values.h"
#include "repository/password.h"
#include "runtime/request.h"

static const char create_sql[] =
    "insert into eperson (uuid, email, netid, can_log_in, require_certificate, self_registered) "
    "values ($1, lower($2), $3, $4, $5, false)";

static const char sole_reviewer_sql[] =
    "select from cwf_collectionrole role join epersongroup2eperson member on member.eperson_group_id = role.group_id "
    "where member.eperson_id = $1 and not exists ("
    "    select from epersongroup2eperson other where other.eperson_id <> $1 and (other.eperson_group_id = role.group_id"
    "        or other.eperson_group_id in (select child_id from group2groupcache where parent_id = role.group_id)))";

static void check_email(carrel_request_t *request, const char *email, const char *id) {
    if (!email || !strchr(email, '@') || strpbrk(email, " \t\r\n"))
        carrel_fail(request, 422, "A person needs an \"email\" that is an address");
    if (carrel_rows_count(carrel_query(
            request, "select from eperson where lower(email) = lower($1) and uuid is distinct from $2::uuid",
            CARREL_VALUES(email, id))))
        carrel_fail(request, 422, "Someone has the email address %.100s already", email);
}

// If someone else sets it, the person's sessions end.
static void set_password(carrel_request_t *request, const char *id, const char *text) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    // PostgreSQL's patterns have the look-aheads that such rules use, and POSIX's do not.
    const char *pattern = settings_whole(settings, "authentication-password.regex-validation.pattern");
    if (!*text ||
        (*pattern && !carrel_rows_boolean(
                         carrel_query(request, "select $1::text ~ $2", CARREL_VALUES(text, pattern)), 0, 0)))
        carrel_fail(request, 422, "The password is empty or does not match the site's pattern %s", pattern);
    password_t password = password_make(request->arena, settings, text);
    carrel_query(
        request,
        "update eperson set password = $2, salt = $3, digest_algorithm = $4,"
        "                   session_salt = case when $5 then session_salt else '' end where uuid = $1",
        CARREL_VALUES(id, password.hash, password.salt, password.algorithm,
                      text_equal(id, caller_of(request)->person) ? "t" : "f"));
}

static const char *flag(bool value) {
    return value ? "t" : "f";
}

void edit_create_person(carrel_request_t *request) {
    const json_t *body = target_needs_admin(request) ? body_object(request, 422) : NULL;
    if (!body)
        return;
    const char *email = body_text(request, body, "email");
    const char *netid = body_text(request, body, "netid");
    const char *password = body_text(request, body, "password");
    check_email(request, email, NULL);
    revision_t revision = {.after = body_metadata(request, body)};
    revision.id = identifiers_new_object(request);
    carrel_query(request, create_sql,
                 CARREL_VALUES(revision.id, email, text_is_blank(netid) ? NULL : netid,
                               flag(body_boolean(request, body, "canLogIn", false)),
                               flag(body_boolean(request, body, "requireCertificate", false))));
    if (password)
        set_password(request, revision.id, password);
    values_store(request, &revision, 1);
    target_reply(request, 201, "eperson", revision.id);
}

static bool knows_password(carrel_request_t *request, const char *id, const char *current) {
    carrel_rows_t *rows = carrel_query(
        request, "select password, salt, digest_algorithm, lower(email) from eperson where uuid = $1",
        CARREL_VALUES(id));
    password_t stored = {carrel_rows_text(rows, 0, 0), carrel_rows_text(rows, 0, 1),
                         carrel_rows_text(rows, 0, 2)};
    const char *user = carrel_rows_text(rows, 0, 3) ? carrel_rows_text(rows, 0, 3) : id;
    if (!stored.hash)
        return true;
    if (!current || !throttle_attempt(request, user) || !password_matches(&stored, current))
        return carrel_fail(request, 403, "The \"current_password\" is missing or wrong");
    throttle_forgive(request, user);
    return true;
}

// Carrel sends no mail, so an administrator may set another's password without knowing the old one.
static void change_password(carrel_request_t *request, const char *id, const json_t *value) {
    bool is_own = text_equal(id, caller_of(request)->person);
    if (!is_own && !target_needs_admin(request))
        return;
    if (!text_equal(credentials_of(request)->claims.method, "password"))
        carrel_fail(request, 403, "Only someone who logged in with a password may change one");
    const char *password = body_text(request, value, "new_password");
    const char *current = body_text(request, value, "current_password");
    if (!password)
        carrel_fail(request, json_is_object(value) ? 400 : 422,
                    "The value must be an object with a \"new_password\"");
    else if (!carrel_failed(request) && ((!is_own && !current) || knows_password(request, id, current)))
        set_password(request, id, password);
}

static bool patch_account(carrel_request_t *request, const char *id, const operation_t *operation) {
    if (operation_is(operation, "add", "/password")) {
        change_password(request, id, json_object_get(operation->json, "value"));
        return true;
    }
    target_needs_admin(request); // after a refusal, no statement is run
    if (operation_is(operation, "replace", "/canLogin")) {
        carrel_query(
            request,
            "update eperson set can_log_in = $2, session_salt = case when $2 then session_salt else '' end "
            "where uuid = $1",
            CARREL_VALUES(id, flag(operation_boolean(request, operation))));
    } else if (operation_is(operation, "replace", "/certificate")) {
        carrel_query(request, "update eperson set require_certificate = $2 where uuid = $1",
                     CARREL_VALUES(id, flag(operation_boolean(request, operation))));
    } else if (operation_is(operation, "replace", "/netid")) {
        carrel_query(request, "update eperson set netid = nullif($2, '') where uuid = $1",
                     CARREL_VALUES(id, operation_text(request, operation)));
    } else if (operation_is(operation, "replace", "/email")) {
        const char *email = operation_text(request, operation);
        check_email(request, email, id);
        carrel_query(request, "update eperson set email = lower($2) where uuid = $1",
                     CARREL_VALUES(id, email));
    } else {
        return false;
    }
    return true;
}

// The administrators of a community or a collection may see all people, but change none.
void edit_patch_person(carrel_request_t *request) {
    const char *id = target_open(request, "eperson", "@is_caller($1::uuid) or @is_admin()");
    if (!id)
        return;
    patch_object(request, id, patch_account);
    target_reply(request, 200, "eperson", id);
}

void edit_delete_person(carrel_request_t *request) {
    const char *id = target_open(request, "eperson", "@is_admin()");
    if (!id)
        return;
    if (text_equal(id, caller_of(request)->person))
        carrel_fail(request, 422, "Administrators cannot delete themselves");
    if (carrel_rows_count(carrel_query(request, sole_reviewer_sql, CARREL_VALUES(id))))
        carrel_fail(request, 422, "The person is the only member of a workflow's group");
    if (removal_has_table(request, "cwf_claimtask") &&
        carrel_rows_count(
            carrel_query(request, "select from cwf_claimtask where owner_id = $1", CARREL_VALUES(id))))
        carrel_fail(request, 422, "The person has claimed tasks of a workflow, which must be returned first");
    remove_people(request, bulk_one_id(request, id));
}
