// Encodes and decodes messages as msgpack: [version, kind, {field: value}].
#include "proto/message.h"

#include "common/memory.h"
#include "proto/framing.h"

#include <msgpack.h>

static const char *const kind_names[] = {"ready",   "request",    "reply",   "heartbeat", "cancel",
                                         "leaving", "disconnect", "changes", "status"};

typedef enum { TEXT, BYTES, INTEGER, BOOLEAN, TEXTS, PAIRS, POOLS } field_type_t;

typedef struct {
    message_kind_t kind;
    const char *name;
    field_type_t type;
    size_t offset;
    bool required;
} field_t;

#define AT(member) offsetof(message_t, member)

// A field with its zero value is left out, and an unknown field is skipped, so fields can be added.
static const field_t fields[] = {
    {MESSAGE_READY, "type", TEXT, AT(ready.type), true},
    {MESSAGE_READY, "name", TEXT, AT(ready.name)},
    {MESSAGE_READY, "prefixes", TEXTS, AT(ready.prefixes)},
    {MESSAGE_READY, "catalog_paths", TEXTS, AT(ready.catalog_paths)},
    {MESSAGE_READY, "backlog", INTEGER, AT(ready.backlog)},
    {MESSAGE_READY, "description", TEXT, AT(ready.description)},
    {MESSAGE_REQUEST, "id", INTEGER, AT(id), true},
    {MESSAGE_REQUEST, "trace", TEXT, AT(request.trace)},
    {MESSAGE_REQUEST, "method", TEXT, AT(request.method), true},
    {MESSAGE_REQUEST, "path", TEXT, AT(request.path), true},
    {MESSAGE_REQUEST, "query", TEXT, AT(request.query)},
    {MESSAGE_REQUEST, "headers", PAIRS, AT(request.headers)},
    {MESSAGE_REQUEST, "body", BYTES, AT(request.body)},
    {MESSAGE_REQUEST, "client", TEXT, AT(request.client)},
    {MESSAGE_REQUEST, "timeout_ms", INTEGER, AT(request.timeout_ms), true},
    {MESSAGE_REQUEST, "catalog", PAIRS, AT(request.catalog)},
    {MESSAGE_REQUEST, "upload_path", TEXT, AT(request.upload.path)},
    {MESSAGE_REQUEST, "upload_name", TEXT, AT(request.upload.name)},
    {MESSAGE_REQUEST, "upload_type", TEXT, AT(request.upload.content_type)},
    {MESSAGE_REQUEST, "upload_md5", TEXT, AT(request.upload.md5)},
    {MESSAGE_REQUEST, "upload_size", INTEGER, AT(request.upload.size)},
    {MESSAGE_REQUEST, "upload_fields", PAIRS, AT(request.upload.fields)},
    {MESSAGE_REPLY, "id", INTEGER, AT(id), true},
    {MESSAGE_REPLY, "status", INTEGER, AT(reply.status), true},
    {MESSAGE_REPLY, "headers", PAIRS, AT(reply.headers)},
    {MESSAGE_REPLY, "body", BYTES, AT(reply.body)},
    {MESSAGE_REPLY, "file", TEXT, AT(reply.file)},
    {MESSAGE_REPLY, "pool", TEXT, AT(reply.pool)},
    {MESSAGE_REPLY, "unserved", BOOLEAN, AT(reply.unserved)},
    {MESSAGE_REPLY, "changed", BOOLEAN, AT(reply.changed)},
    {MESSAGE_REPLY, "public_until", INTEGER, AT(reply.public_until)},
    {MESSAGE_REPLY, "report_path", TEXT, AT(reply.report_path)},
    {MESSAGE_REPLY, "report_body", TEXT, AT(reply.report_body)},
    {MESSAGE_REPLY, "sql_us", INTEGER, AT(reply.sql_us)},
    {MESSAGE_REPLY, "write_us", INTEGER, AT(reply.write_us)},
    {MESSAGE_REPLY, "statements", INTEGER, AT(reply.statements)},
    {MESSAGE_CANCEL, "id", INTEGER, AT(id), true},
    {MESSAGE_DISCONNECT, "reason", TEXT, AT(reason)},
    {MESSAGE_CHANGES, "id", INTEGER, AT(id)},
    {MESSAGE_CHANGES, "changed", BOOLEAN, AT(changes.changed)},
    {MESSAGE_CHANGES, "watching", BOOLEAN, AT(changes.watching)},
    {MESSAGE_CHANGES, "lag_ms", INTEGER, AT(changes.lag_ms)},
    {MESSAGE_STATUS, "id", INTEGER, AT(id)},
    {MESSAGE_STATUS, "url", TEXT, AT(status.url)},
    {MESSAGE_STATUS, "uptime_ms", INTEGER, AT(status.uptime_ms)},
    {MESSAGE_STATUS, "connections", INTEGER, AT(status.connections)},
    {MESSAGE_STATUS, "ready", BOOLEAN, AT(status.ready)},
    {MESSAGE_STATUS, "pools", POOLS, AT(status.pools)},
    {MESSAGE_STATUS, "names", TEXTS, AT(status.names)},
    {MESSAGE_STATUS, "silent", TEXTS, AT(status.silent)},
    {MESSAGE_STATUS, "watched", BOOLEAN, AT(status.watched)},
    {MESSAGE_STATUS, "lag_ms", INTEGER, AT(status.lag_ms)},
    {MESSAGE_STATUS, "cache_limit", INTEGER, AT(status.cache_limit)},
    {MESSAGE_STATUS, "cache_bytes", INTEGER, AT(status.cache_bytes)},
    {MESSAGE_STATUS, "cache_entries", INTEGER, AT(status.cache_entries)},
    {0},
};

#define POOL_COUNT(member)                                                                                   \
    { MESSAGE_STATUS, #member, INTEGER, offsetof(pool_status_t, member) }

static const field_t pool_fields[] = {
    {MESSAGE_STATUS, "type", TEXT, offsetof(pool_status_t, type), true},
    POOL_COUNT(workers),
    POOL_COUNT(busy),
    POOL_COUNT(queued),
    POOL_COUNT(requests),
    POOL_COUNT(errors),
    POOL_COUNT(retries),
    POOL_COUNT(cache_hits),
    POOL_COUNT(median_us),
    POOL_COUNT(p99_us),
    {0},
};

// A table holds the fields of one kind together.
static const field_t *first_field(message_kind_t kind) {
    const field_t *field = fields;
    while (field->name && field->kind != kind)
        field++;
    return field;
}

static const field_t *next_field(const field_t *field) {
    static const field_t end;
    return field[1].kind == field->kind ? field + 1 : &end;
}

static bool is_present(const field_t *field, const void *record) {
    const void *value = (const char *)record + field->offset;
    switch (field->type) {
    case TEXT:
        return *(const char *const *)value;
    case BYTES:
        return ((const bytes_t *)value)->size;
    case INTEGER:
        return *(const int64_t *)value;
    case BOOLEAN:
        return *(const bool *)value;
    case TEXTS:
        return ((const texts_t *)value)->count;
    case POOLS:
        return ((const pool_statuses_t *)value)->count;
    default:
        return ((const pairs_t *)value)->count;
    }
}

static int write_to_buffer(void *buffer, const char *bytes, size_t size) {
    buffer_add(buffer, bytes, size);
    return 0;
}

static void pack_text(msgpack_packer *packer, const char *text) {
    msgpack_pack_str_with_body(packer, text, strlen(text));
}

static void pack_record(msgpack_packer *packer, const field_t *first, const void *record);

static void pack_value(msgpack_packer *packer, field_type_t type, const void *value) {
    const bytes_t *bytes = value;
    const texts_t *texts = value;
    const pairs_t *pairs = value;
    const pool_statuses_t *pools = value;
    switch (type) {
    case TEXT:
        pack_text(packer, *(const char *const *)value);
        break;
    case BYTES:
        msgpack_pack_bin_with_body(packer, bytes->bytes, bytes->size);
        break;
    case INTEGER:
        msgpack_pack_int64(packer, *(const int64_t *)value);
        break;
    case BOOLEAN:
        msgpack_pack_true(packer);
        break;
    case TEXTS:
        msgpack_pack_array(packer, texts->count);
        for (size_t i = 0; i < texts->count; i++)
            pack_text(packer, texts->at[i]);
        break;
    case PAIRS:
        msgpack_pack_array(packer, pairs->count);
        for (size_t i = 0; i < pairs->count; i++) {
            msgpack_pack_array(packer, 2);
            pack_text(packer, pairs->at[i].name);
            pack_text(packer, pairs->at[i].value);
        }
        break;
    case POOLS:
        msgpack_pack_array(packer, pools->count);
        for (size_t i = 0; i < pools->count; i++)
            pack_record(packer, pool_fields, &pools->at[i]);
        break;
    }
}

static void pack_record(msgpack_packer *packer, const field_t *first, const void *record) {
    size_t count = 0;
    for (const field_t *field = first; field->name; field = next_field(field))
        count += is_present(field, record);
    msgpack_pack_map(packer, count);
    for (const field_t *field = first; field->name; field = next_field(field)) {
        if (is_present(field, record)) {
            pack_text(packer, field->name);
            pack_value(packer, field->type, (const char *)record + field->offset);
        }
    }
}

void message_encode(const message_t *self, buffer_t *out) {
    msgpack_packer packer;
    msgpack_packer_init(&packer, out, write_to_buffer);
    msgpack_pack_array(&packer, 3);
    msgpack_pack_int(&packer, PROTOCOL_VERSION);
    pack_text(&packer, kind_names[self->kind]);
    pack_record(&packer, first_field(self->kind), self);
}

static bool is_named(const msgpack_object *object, const char *name) {
    return object->type == MSGPACK_OBJECT_STR && object->via.str.size == strlen(name) &&
           memcmp(object->via.str.ptr, name, object->via.str.size) == 0;
}

static bool unpack_bytes(arena_t *arena, const msgpack_object *object, bytes_t *bytes) {
    if (object->type == MSGPACK_OBJECT_STR)
        *bytes = (bytes_t){object->via.str.ptr, object->via.str.size};
    else if (object->type == MSGPACK_OBJECT_BIN)
        *bytes = (bytes_t){object->via.bin.ptr, object->via.bin.size};
    else
        return false;
    bytes->bytes = arena_copy(arena, bytes->bytes, bytes->size);
    return true;
}

static bool unpack_text(arena_t *arena, const msgpack_object *object, const char **text) {
    bytes_t bytes;
    if (!unpack_bytes(arena, object, &bytes))
        return false;
    *text = bytes.bytes;
    return strlen(bytes.bytes) == bytes.size;
}

static bool unpack_pair(arena_t *arena, const msgpack_object *object, pair_t *pair) {
    return object->type == MSGPACK_OBJECT_ARRAY && object->via.array.size == 2 &&
           unpack_text(arena, &object->via.array.ptr[0], &pair->name) &&
           unpack_text(arena, &object->via.array.ptr[1], &pair->value);
}

static const char *unpack_record(arena_t *arena, const msgpack_object_map *map, const field_t *first,
                                 void *record);

static bool unpack_element(arena_t *arena, const msgpack_object *object, field_type_t type, void *list) {
    texts_t *texts = list;
    pairs_t *pairs = list;
    pool_statuses_t *pools = list;
    if (type == TEXTS)
        return unpack_text(arena, object, ARRAY_PUSH(arena, *texts));
    if (type == PAIRS)
        return unpack_pair(arena, object, ARRAY_PUSH(arena, *pairs));
    return object->type == MSGPACK_OBJECT_MAP &&
           !unpack_record(arena, &object->via.map, pool_fields, ARRAY_PUSH(arena, *pools));
}

static bool unpack_list(arena_t *arena, const msgpack_object *object, field_type_t type, void *list) {
    bool fits = object->type == MSGPACK_OBJECT_ARRAY;
    for (uint32_t i = 0; fits && i < object->via.array.size; i++)
        fits = unpack_element(arena, &object->via.array.ptr[i], type, list);
    return fits;
}

static bool unpack_value(arena_t *arena, const msgpack_object *object, field_type_t type, void *value) {
    switch (type) {
    case TEXT:
        return unpack_text(arena, object, value);
    case BYTES:
        return unpack_bytes(arena, object, value);
    case INTEGER:
        if (object->type != MSGPACK_OBJECT_POSITIVE_INTEGER || object->via.u64 > INT64_MAX / 2)
            return false;
        *(int64_t *)value = (int64_t)object->via.u64;
        return true;
    case BOOLEAN:
        *(bool *)value = object->type == MSGPACK_OBJECT_BOOLEAN && object->via.boolean;
        return object->type == MSGPACK_OBJECT_BOOLEAN;
    default:
        return unpack_list(arena, object, type, value);
    }
}

static const char *unpack_record(arena_t *arena, const msgpack_object_map *map, const field_t *first,
                                 void *record) {
    for (const field_t *field = first; field->name; field = next_field(field)) {
        for (uint32_t i = 0; i < map->size; i++)
            if (is_named(&map->ptr[i].key, field->name) && map->ptr[i].val.type != MSGPACK_OBJECT_NIL &&
                !unpack_value(arena, &map->ptr[i].val, field->type, (char *)record + field->offset))
                return arena_format(arena, "the field \"%s\" has the wrong type", field->name);
        if (field->required && !is_present(field, record))
            return arena_format(arena, "the field \"%s\" is missing", field->name);
    }
    return NULL;
}

static const char *unpack_message(message_t *self, arena_t *arena, const msgpack_object *root) {
    const msgpack_object *parts =
        root->type == MSGPACK_OBJECT_ARRAY && root->via.array.size == 3 ? root->via.array.ptr : NULL;
    if (!parts || parts[0].type != MSGPACK_OBJECT_POSITIVE_INTEGER || parts[2].type != MSGPACK_OBJECT_MAP)
        return "a message is [version, kind, fields]";
    if (parts[0].via.u64 != PROTOCOL_VERSION)
        return arena_format(arena, "the protocol's version here is %d", PROTOCOL_VERSION);
    for (size_t kind = 0; kind < COUNT_OF(kind_names); kind++) {
        if (is_named(&parts[1], kind_names[kind])) {
            self->kind = (message_kind_t)kind;
            return unpack_record(arena, &parts[2].via.map, first_field(self->kind), self);
        }
    }
    return "the kind of message is unknown";
}

const char *message_decode(message_t *self, arena_t *arena, const char *bytes, size_t size) {
    *self = (message_t){0};
    if (!framing_is_sound(bytes, size))
        return "the message is not one msgpack value of a modest size";
    msgpack_unpacked unpacked;
    msgpack_unpacked_init(&unpacked);
    const char *problem = msgpack_unpack_next(&unpacked, bytes, size, NULL) == MSGPACK_UNPACK_SUCCESS
                              ? unpack_message(self, arena, &unpacked.data)
                              : "the message is nested too deeply";
    msgpack_unpacked_destroy(&unpacked);
    return problem;
}
