// Expands the macros of SQL statements, and defines those that are not about permissions.
#include "repository/macros.h"

#include "common/memory.h"
#include "repository/caller.h"
#include "repository/permission.h"
#include "repository/shortcuts.h"
#include "runtime/request.h"

#include <strings.h>

enum { CLASSES = CALLER_ADMIN + 1 };
_Static_assert(SQL_VARIANTS == 2 * CLASSES, "each class of caller, without shortcuts and with them");

static const macro_t content_macros[] = {
    {"field", 1, "${field %1}::int"},
    {"value", 2,
     "(select _value.text_value from metadatavalue _value"
     " where _value.dspace_object_id = %1 and _value.metadata_field_id = @field(%2)"
     " order by _value.place, _value.metadata_value_id limit 1)"},
    // The title of a bundle or a file. They have only one, and a sort costs more than finding it.
    {"name", 1,
     "(select _name.text_value from metadatavalue _name"
     " where _name.dspace_object_id = %1 and _name.metadata_field_id = @field(dc.title) limit 1)"},
    // The oldest. Adding 0 keeps the planner from walking the whole table in the order of its key.
    {"handle", 1,
     "(select _handle.handle from handle _handle where _handle.resource_id = %1 order by _handle.handle_id + 0 limit 1)"},
    // Java prints the fraction of a second in groups of three digits.
    {"instant", 1,
     "(replace(replace(to_char(%1 at time zone 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"'), '.000000Z', 'Z'), '000Z', 'Z'))"},
    // The order of DSpace's search index: without case and accents, and then by bytes.
    {"fold", 1,
     "(replace(replace(replace(translate(lower(regexp_replace(normalize(btrim(%1), nfkd), '[\\u0300-\\u036f]', '', 'g')),"
     " 'øđłðı', 'odldi'), 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe') collate \"C\")"},
    {"bundles", 2,
     "(select _held.bundle_id from item2bundle _held where _held.item_id = %1 and @name(_held.bundle_id) = %2)"},
    {0},
};

static const char *substitute(arena_t *arena, const char *text, const texts_t *arguments) {
    buffer_t *out = buffer_in(arena);
    for (; *text; text++) {
        if (text[0] == '%' && text[1] >= '1' && (size_t)(text[1] - '1') < arguments->count)
            buffer_add_text(out, arguments->at[*++text - '1']);
        else
            buffer_add_char(out, *text);
    }
    return buffer_text(out);
}

// Whether a row is for this call. In its name, "*" stands for any argument, which is then passed on too.
static bool matches(arena_t *arena, const macro_t *macro, const char *name, const texts_t *arguments,
                    texts_t *passed) {
    texts_t words = text_split(arena, macro->name, " ");
    if (!text_equal(words.at[0], name))
        return false;
    *passed = (texts_t){0};
    for (size_t i = 0; i < arguments->count; i++) {
        if (i + 1 >= words.count || text_equal(words.at[i + 1], "*"))
            *ARRAY_PUSH(arena, *passed) = arguments->at[i];
        else if (!text_equal(words.at[i + 1], arguments->at[i]))
            return false;
    }
    return arguments->count + 1 >= words.count && passed->count == macro->arguments;
}

int macros_variant(carrel_request_t *request, const char *sql) {
    return (int)caller_of(request)->class + (shortcuts_serve(request, sql) ? CLASSES : 0);
}

static const char *text_of(const macro_t *macro, int variant) {
    if (macro->by_shortcut && variant >= CLASSES)
        return macro->by_shortcut;
    const char *shorter = variant % CLASSES == CALLER_READER  ? macro->for_reader
                          : variant % CLASSES == CALLER_ADMIN ? macro->for_admin
                                                              : NULL;
    return shorter ? shorter : macro->text;
}

static bool setting_holds(const carrel_settings_t *settings, const char *test, const char *key,
                          const char *value) {
    if (text_equal(test, "enabled"))
        return carrel_settings_boolean(settings, key, text_equal(value, "true"));
    return strcasecmp(carrel_settings_text(settings, key, ""), value) == 0;
}

const char *macros_expand(carrel_request_t *request, int variant, const char *name,
                          const texts_t *arguments) {
    static const macro_t *const tables[] = {permission_macros, content_macros, shortcut_macros};
    if (arguments->count == 2 && (text_equal(name, "enabled") || text_equal(name, "equals")))
        return setting_holds(carrel_request_settings(request), name, arguments->at[0], arguments->at[1])
                   ? "true"
                   : "false";
    texts_t passed;
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        for (const macro_t *macro = tables[i]; macro->name; macro++)
            if (text_after(macro->name, name) && matches(request->arena, macro, name, arguments, &passed))
                return substitute(request->arena, text_of(macro, variant), &passed);
    return NULL;
}
