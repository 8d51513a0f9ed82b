// Searches the authority keys in the site's metadata.
#include "submission/authority.h"

#include "repository/caller.h"
#include "repository/fields.h"
#include "runtime/query.h"
#include "runtime/request.h"
#include "runtime/sql.h"

// ICU knows the case of every script, whatever locale the database has. ASCII is quicker without it.
#define FOLDED(text)                                                                                         \
    "(case when octet_length(" text ") = length(" text ") then upper(" text                                  \
    " collate \"C\")"                                                                                        \
    " else upper(translate(normalize(" text                                                                  \
    "), '‘’“”İ', '''''\"\"I') collate \"und-x-icu\") collate \"C\" end)"

// $1 are the fields, $2 a key, $3 a whole value and $4 the words that a value must hold.
// "materialized" keeps the costly test of permission to the values that match.
static const char entries_sql[] =
    "with patterns as ("
    "    select '%' || replace(replace(replace(" FOLDED("word") ", '!', '!!'), '%', '!%'), '_', '!_') || '%' as pattern"
    "    from unnest($4::text[]) word"
    "), matching as materialized ("
    "    select v.authority, v.text_value, v.dspace_object_id as item from metadatavalue v"
    "    where v.metadata_field_id = any($1::int[]) and v.text_value <> ''"
    "      and v.authority <> '' and v.authority not like 'virtual::%' and v.authority not like 'will be %::%'"
    "      and ($2::text is null or v.authority = $2)"
    "      and ($3::text is null or " FOLDED("v.text_value") " = " FOLDED("$3") ")"
    "      and (cardinality($4) = 0"
    "           or " FOLDED("v.text_value") " like all (array(select like_escape(pattern, '!') from patterns)))"
    "), spellings as ("
    "    select m.authority, m.text_value, count(*) as uses from matching m join item i on i.uuid = m.item"
    "    where i.in_archive and not i.withdrawn and (i.discoverable or @is_admin()) and @may(READ, item, i.uuid)"
    "    group by 1, 2)"
    "select (select count(*) from spellings), page.* from (select) one left join ("
    "    select authority, text_value, row_number() over ("
    "        order by case when $2 is not null then uses end desc, text_value collate \"und-x-icu\", authority) as rank"
    "    from spellings order by rank offset $5 limit $6) page on true "
    "order by page.rank";

enum { TOTAL, KEY, VALUE };

static const char *visible_fields(carrel_request_t *request, const vocabulary_t *vocabulary) {
    texts_t ids = {0};
    for (size_t i = 0; i < vocabulary->fields.count; i++) {
        const field_t *field = fields_named(request, vocabulary->fields.at[i]);
        if (field && (!field->is_hidden || caller_of(request)->class == CALLER_ADMIN))
            *ARRAY_PUSH(request->arena, ids) = field->id_text;
    }
    return sql_array(request->arena, ids.at, ids.count);
}

entries_t authority_entries(carrel_request_t *request, const vocabulary_t *vocabulary,
                            const entry_query_t *query) {
    arena_t *arena = request->arena;
    texts_t words = text_split(arena, query->is_exact ? NULL : query->filter, " ,");
    carrel_rows_t *rows = query_shared(
        request, entries_sql,
        CARREL_VALUES(visible_fields(request, vocabulary), query->key, query->is_exact ? query->filter : NULL,
                      sql_array(arena, words.at, words.count), arena_format(arena, "%zu", query->offset),
                      arena_format(arena, "%zu", query->limit)));
    entries_t entries = {.total = (size_t)carrel_rows_integer(rows, 0, TOTAL)};
    for (size_t row = 0; carrel_rows_text(rows, row, KEY); row++) {
        const char *value = carrel_rows_text(rows, row, VALUE);
        entry_t *entry = *ARRAY_PUSH(arena, entries.page) = ARENA_NEW(arena, entry_t);
        *entry = (entry_t){vocabulary, .key = carrel_rows_text(rows, row, KEY), value, value};
    }
    return entries;
}
