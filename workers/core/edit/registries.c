// Writes to the registries of metadata schemas and fields, which only the site's administrators may change.
#include "core/edit/edit.h"
#include "hal/objects.h"
#include "runtime/request.h"

static const char admin_only[] = "@is_admin()";

static bool exists(carrel_request_t *request, const char *sql, size_t count, const char *const *values) {
    return carrel_rows_count(carrel_query(request, sql, count, values)) > 0;
}

// One of the parts between the dots of a field's name.
static const char *name_part(carrel_request_t *request, const json_t *body, const char *key, size_t longest) {
    const char *text = body_text(request, body, key);
    if (text_is_blank(text) || strlen(text) > longest || strpbrk(text, ". ,\t\r\n"))
        carrel_fail(request, 422, "\"%s\" must be 1 to %zu characters, without dots, commas or spaces", key,
                    longest);
    return text;
}

// Fails the request unless the body repeats what the object has.
static void require_unchanged(carrel_request_t *request, const json_t *body, const carrel_object_t *object,
                              const char *key) {
    const char *given = body_text(request, body, key);
    const char *stored = carrel_object_column(object, key);
    if (!text_equal(given ? given : "", stored ? stored : ""))
        carrel_fail(request, 422, "The \"%s\" of a %s cannot be changed", key, carrel_object_kind(object));
}

static const char *namespace_of(carrel_request_t *request, const json_t *body, const char *id) {
    const char *namespace = body_text(request, body, "namespace");
    if (text_is_blank(namespace))
        carrel_fail(request, 422, "A schema needs a \"namespace\"");
    if (exists(request,
               "select from metadataschemaregistry where (namespace = $1 or short_id = $2)"
               "  and metadata_schema_id is distinct from $3::int",
               CARREL_VALUES(namespace, body_text(request, body, "prefix"), id)))
        carrel_fail(request, 422, "A schema with that prefix or that namespace exists already");
    return namespace;
}

void edit_create_schema(carrel_request_t *request) {
    const json_t *body = target_needs_admin(request) ? body_object(request, 400) : NULL;
    if (!body)
        return;
    const char *prefix = name_part(request, body, "prefix", 32);
    carrel_rows_t *rows = carrel_query(
        request,
        "insert into metadataschemaregistry (short_id, namespace) values ($1, $2) returning metadata_schema_id",
        CARREL_VALUES(prefix, namespace_of(request, body, NULL)));
    target_reply(request, 201, "metadataschema", carrel_rows_text(rows, 0, 0));
}

void edit_put_schema(carrel_request_t *request) {
    const char *id = target_open(request, "metadataschema", admin_only);
    const json_t *body = id ? body_object(request, 400) : NULL;
    if (!body)
        return;
    require_unchanged(request, body, objects_get(request, "metadataschema", id), "id");
    require_unchanged(request, body, objects_get(request, "metadataschema", id), "prefix");
    carrel_query(request, "update metadataschemaregistry set namespace = $2 where metadata_schema_id = $1",
                 CARREL_VALUES(id, namespace_of(request, body, id)));
    target_reply(request, 200, "metadataschema", id);
}

// Deletes the field with an id, or those of the schema with an id, unless one is in use.
static void delete_fields(carrel_request_t *request, const char *field, const char *schema) {
    if (exists(
            request,
            "select from metadatafieldregistry f where (f.metadata_field_id = $1::int or f.metadata_schema_id = $2::int)"
            "  and exists (select from metadatavalue v where v.metadata_field_id = f.metadata_field_id offset 0)",
            CARREL_VALUES(field, schema)))
        carrel_fail(request, 422, "Objects still have values in %s, so it cannot be deleted",
                    field ? "this field" : "a field of this schema");
    carrel_query(
        request,
        "delete from metadatafieldregistry where metadata_field_id = $1::int or metadata_schema_id = $2::int",
        CARREL_VALUES(field, schema));
}

void edit_delete_schema(carrel_request_t *request) {
    const char *id = target_open(request, "metadataschema", admin_only);
    if (!id)
        return;
    delete_fields(request, NULL, id);
    carrel_query(request, "delete from metadataschemaregistry where metadata_schema_id = $1",
                 CARREL_VALUES(id));
}

void edit_create_field(carrel_request_t *request) {
    const json_t *body = target_needs_admin(request) ? body_object(request, 400) : NULL;
    const char *schema =
        body ? target_refer(request, "metadataschema", carrel_request_parameter(request, "schemaId"), 422)
             : NULL;
    if (!schema)
        return;
    target_lock(request, "metadataschema", schema); // no index keeps the names of fields unique
    const char *element = name_part(request, body, "element", 64);
    const char *qualifier = text_is_blank(body_text(request, body, "qualifier"))
                                ? NULL
                                : name_part(request, body, "qualifier", 64);
    if (exists(request,
               "select from metadatafieldregistry where metadata_schema_id = $1 and element = $2"
               "  and qualifier is not distinct from $3",
               CARREL_VALUES(schema, element, qualifier)))
        carrel_fail(request, 422, "The schema has that field already");
    carrel_rows_t *rows =
        carrel_query(request,
                     "insert into metadatafieldregistry (metadata_schema_id, element, qualifier, scope_note) "
                     "values ($1, $2, $3, $4) returning metadata_field_id",
                     CARREL_VALUES(schema, element, qualifier, body_text(request, body, "scopeNote")));
    target_reply(request, 201, "metadatafield", carrel_rows_text(rows, 0, 0));
}

void edit_put_field(carrel_request_t *request) {
    const char *id = target_open(request, "metadatafield", admin_only);
    const json_t *body = id ? body_object(request, 400) : NULL;
    if (!body)
        return;
    const carrel_object_t *field = objects_get(request, "metadatafield", id);
    require_unchanged(request, body, field, "id");
    require_unchanged(request, body, field, "element");
    require_unchanged(request, body, field, "qualifier");
    carrel_query(request, "update metadatafieldregistry set scope_note = $2 where metadata_field_id = $1",
                 CARREL_VALUES(id, body_text(request, body, "scopeNote")));
    target_reply(request, 200, "metadatafield", id);
}

void edit_delete_field(carrel_request_t *request) {
    const char *id = target_open(request, "metadatafield", admin_only);
    if (id)
        delete_fields(request, id, NULL);
}
