// Finds where two servers' answers to one request differ. docs/compare.md states the rules.
#include "cli/compare/differences.h"

#include "common/http.h"
#include "common/map.h"

#include <jansson.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_LINES = 100, LONGEST_SHOWN = 160, SHOWN_BEFORE = 60 };

// These depend on the moment, or on the search engine's inner workings.
static const char *const volatile_keys[] = {"lastActive", "hitHighlights", "dspaceVersion", NULL};

// DSpace gives these lists in the order that its database or Solr happens to.
static const char *const unordered_lists[] = {"authorizations",
                                              "bundles",
                                              "entitytypes",
                                              "epersons",
                                              "extensions",
                                              "features",
                                              "groups",
                                              "items",
                                              "mappedCollections",
                                              "mappedItems",
                                              "objects",
                                              "relationships",
                                              "relationshiptypes",
                                              "resourcepolicies",
                                              "specialGroups",
                                              "subgroups",
                                              "vocabularies",
                                              NULL};

typedef struct {
    arena_t *arena;
    const answer_t *a, *b;
    const char *const *ignored;
    const char *sort_field; // the metadata field that the request sorts by, or NULL
    differences_t found;
} comparison_t;

// Where in the documents a pair of values is.
typedef struct {
    const char *path, *key;
    bool is_partial; // it belongs to one page of several
} place_t;

static void compare_values(comparison_t *self, place_t place, json_t *a, json_t *b);

// A server's text must not move the terminal's cursor.
static void CARREL_PRINTF(2, 3) note(comparison_t *self, const char *format, ...) {
    if (self->found.count++ >= MOST_LINES)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *line = arena_vformat(self->arena, format, arguments);
    va_end(arguments);
    bool is_utf8 = text_is_utf8(line, strlen(line));
    for (unsigned char *at = (unsigned char *)line; *at; at++) {
        if (is_utf8 && at[0] == 0xc2 && at[1] < 0xa0)
            at[0] = at[1] = '?';
        else if (*at < ' ' || *at == 0x7f || (*at > 0x7f && !is_utf8))
            *at = '?';
    }
    *ARRAY_PUSH(self->arena, self->found.lines) = line;
}

static const char *replace_all(arena_t *arena, const char *text, const char *from, const char *to) {
    buffer_t *out = buffer_in(arena);
    for (const char *found; *from && (found = strcasestr(text, from)); text = found + strlen(from)) {
        buffer_add(out, text, (size_t)(found - text));
        buffer_add_text(out, to);
    }
    buffer_add_text(out, text);
    return buffer_text(out);
}

static const char *encoded(arena_t *arena, const char *url) {
    return replace_all(arena, replace_all(arena, url, ":", "%3A"), "/", "%2F");
}

const char *differences_rebase(arena_t *arena, const char *text, const char *from, const char *to) {
    return replace_all(arena, replace_all(arena, text, from, to), encoded(arena, from), encoded(arena, to));
}

// A URL without its server's base, decoded, and with its parameters sorted by name.
static const char *plain_url(arena_t *arena, const char *url, const char *base) {
    url = differences_rebase(arena, url, base, "~");
    size_t size = strcspn(url, "?");
    const char *path = url_decode(arena, url, size, false);
    pairs_t query = {0};
    if (!path || !url_parse_query(arena, url + size + (url[size] == '?'), &query))
        return url;
    // Values of one name keep their order where that means something.
    for (size_t i = 1; i < query.count; i++) {
        for (pair_t *at = &query.at[i]; at > query.at; at--) {
            int order = strcmp(at[-1].name, at->name);
            if (order == 0 && !text_equal(at->name, "sort"))
                order = strcmp(at[-1].value, at->value);
            if (order <= 0)
                break;
            pair_t later = at[-1];
            at[-1] = *at;
            *at = later;
        }
    }
    buffer_t *out = buffer_in(arena);
    buffer_add_text(out, path);
    for (size_t i = 0; i < query.count; i++)
        url_add_parameter(out, query.at[i].name, query.at[i].value);
    return buffer_text(out);
}

static bool same_url(const comparison_t *self, const char *a, const char *b) {
    return text_equal(a, b) ||
           text_equal(plain_url(self->arena, a, self->a->base), plain_url(self->arena, b, self->b->base));
}

static bool same_text(const comparison_t *self, const char *a, const char *b) {
    return text_equal(a, b) || text_equal(differences_rebase(self->arena, a, self->a->base, "~"),
                                          differences_rebase(self->arena, b, self->b->base, "~"));
}

static const char *dump(arena_t *arena, const json_t *value) {
    char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT);
    const char *copy = arena_copy_text(arena, text ? text : "nothing");
    free(text);
    return copy;
}

// A piece of a long text, from a little before a place, cut between characters.
static const char *excerpt(arena_t *arena, const char *text, size_t place) {
    size_t size = strlen(text);
    size_t start = size > LONGEST_SHOWN && place > SHOWN_BEFORE ? place - SHOWN_BEFORE : 0;
    while (start && (text[start] & 0xc0) == 0x80)
        start--;
    size_t end = size - start > LONGEST_SHOWN ? start + LONGEST_SHOWN : size;
    while ((text[end] & 0xc0) == 0x80)
        end++;
    return arena_format(arena, "%s%.*s%s", start ? "..." : "", (int)(end - start), text + start,
                        end < size ? "..." : "");
}

static void note_texts(comparison_t *self, const char *where, const char *a, const char *b) {
    size_t common = 0;
    while (a[common] && a[common] == b[common])
        common++;
    note(self, "%s: A has %s, B has %s", where, *a ? excerpt(self->arena, a, common) : "nothing",
         *b ? excerpt(self->arena, b, common) : "nothing");
}

static void note_values(comparison_t *self, const char *where, const json_t *a, const json_t *b) {
    note_texts(self, where, dump(self->arena, a), dump(self->arena, b));
}

// The resource that an entry of a list stands for: a search's hit wraps one.
static json_t *resource_of(json_t *entry) {
    json_t *wrapped = json_object_get(json_object_get(entry, "_embedded"), "indexableObject");
    return wrapped ? wrapped : entry;
}

// NULL for an entry that cannot be told from others.
static const char *identity_of(arena_t *arena, json_t *entry) {
    const json_t *id = json_is_object(entry) ? json_object_get(resource_of(entry), "id") : entry;
    if (!id)
        id = json_object_get(resource_of(entry), "uuid");
    return id && !json_is_null(id) ? dump(arena, id) : NULL;
}

// False unless each entry has an identity of its own.
static bool index_entries(arena_t *arena, json_t *list, map_t *by_identity) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *identity = identity_of(arena, json_array_get(list, i));
        if (!identity || map_get(by_identity, identity))
            return false;
        map_put(by_identity, arena, identity, json_array_get(list, i));
    }
    return true;
}

static place_t entry_place(const comparison_t *self, place_t list, size_t index) {
    return (place_t){arena_format(self->arena, "%s[%zu]", list.path, index), ""};
}

static const json_t *sort_value(const comparison_t *self, json_t *entry) {
    const json_t *values = json_object_get(json_object_get(resource_of(entry), "metadata"), self->sort_field);
    return json_object_get(json_array_get(values, 0), "value");
}

// Entries that tie may change places, but the values that they are sorted by may not.
static void compare_order(comparison_t *self, place_t place, json_t *a, json_t *b) {
    for (size_t i = 0; i < json_array_size(a) && i < json_array_size(b); i++) {
        const json_t *of_a = sort_value(self, json_array_get(a, i));
        const json_t *of_b = sort_value(self, json_array_get(b, i));
        if ((of_a || of_b) && !json_equal(of_a, of_b)) {
            note_values(self,
                        arena_format(self->arena, "%s[%zu], sorted by %s", place.path, i, self->sort_field),
                        of_a, of_b);
            return;
        }
    }
}

static void note_unmatched(comparison_t *self, place_t place, const char *identity, const char *owner) {
    if (place.is_partial)
        self->found.is_unsure = true;
    else
        note(self, "%s: only %s has %s", place.path, owner, excerpt(self->arena, identity, 0));
}

static bool compare_as_sets(comparison_t *self, place_t place, json_t *a, json_t *b) {
    map_t in_a = {0}, in_b = {0};
    if (!index_entries(self->arena, a, &in_a) || !index_entries(self->arena, b, &in_b))
        return false;
    if (self->sort_field && !strchr(place.path, '['))
        compare_order(self, place, a, b);
    for (size_t i = 0; i < json_array_size(a); i++) {
        const char *identity = identity_of(self->arena, json_array_get(a, i));
        if (map_get(&in_b, identity))
            compare_values(self, entry_place(self, place, i), json_array_get(a, i), map_get(&in_b, identity));
        else
            note_unmatched(self, place, identity, "A");
    }
    for (size_t i = 0; i < json_array_size(b); i++) {
        const char *identity = identity_of(self->arena, json_array_get(b, i));
        if (!map_get(&in_a, identity))
            note_unmatched(self, place, identity, "B");
    }
    return true;
}

static void compare_lists(comparison_t *self, place_t place, json_t *a, json_t *b) {
    if (json_array_size(a) != json_array_size(b))
        note(self, "%s: A has %zu entries, B has %zu", place.path, json_array_size(a), json_array_size(b));
    // Of an item's many values in such a field, DSpace shows whichever it meets first.
    if (text_equal(strrchr(place.key, '.'), ".latestForDiscovery"))
        return;
    if (text_in(unordered_lists, place.key) && compare_as_sets(self, place, a, b))
        return;
    for (size_t i = 0; i < json_array_size(a) && i < json_array_size(b); i++)
        compare_values(self, entry_place(self, place, i), json_array_get(a, i), json_array_get(b, i));
}

static bool is_ignored(const comparison_t *self, const char *key) {
    return text_in(volatile_keys, key) || text_in(self->ignored, key);
}

static void compare_objects(comparison_t *self, place_t place, json_t *a, json_t *b) {
    const json_t *pages = json_object_get(json_object_get(a, "page"), "totalPages");
    bool is_partial =
        pages ? json_integer_value(pages) > 1 : place.is_partial && text_equal(place.key, "_embedded");
    const char *key;
    json_t *value;
    json_object_foreach(a, key, value) {
        place_t member = {arena_format(self->arena, "%s.%s", place.path, key), key, is_partial};
        if (!is_ignored(self, key))
            compare_values(self, member, value, json_object_get(b, key));
    }
    json_object_foreach(b, key, value) {
        // No client breaks on a link that it does not know.
        if (!json_object_get(a, key) && !is_ignored(self, key) && !text_equal(place.key, "_links"))
            note_values(self, arena_format(self->arena, "%s.%s", place.path, key), NULL, value);
    }
}

static bool same_scalar(const comparison_t *self, place_t place, const json_t *a, const json_t *b) {
    if (json_is_string(a) && json_is_string(b))
        return (text_equal(place.key, "href") ? same_url : same_text)(self, json_string_value(a),
                                                                      json_string_value(b));
    return json_is_number(a) && json_is_number(b) && json_typeof(a) != json_typeof(b) &&
           json_number_value(a) == json_number_value(b);
}

static void compare_values(comparison_t *self, place_t place, json_t *a, json_t *b) {
    if (json_is_object(a) && json_is_object(b))
        compare_objects(self, place, a, b);
    else if (json_is_array(a) && json_is_array(b))
        compare_lists(self, place, a, b);
    else if (!json_equal(a, b) && !same_scalar(self, place, a, b))
        note_values(self, place.path, a, b);
}

static json_t *parse(const answer_t *answer) {
    return answer->body && strcasestr(answer->type, "json")
               ? json_loadb(answer->body, answer->size, JSON_DECODE_ANY, NULL)
               : NULL;
}

static bool is_text(const answer_t *answer) {
    return answer->body && text_is_utf8(answer->body, answer->size);
}

static void compare_bodies(comparison_t *self) {
    const answer_t *a = self->a, *b = self->b;
    if (a->size == b->size && a->hash == b->hash)
        return;
    // A download is compared byte by byte, whatever it holds.
    bool is_file = *a->disposition && *b->disposition;
    json_t *of_a = is_file ? NULL : parse(a), *of_b = is_file ? NULL : parse(b);
    if (of_a && of_b)
        compare_values(self, (place_t){"$", ""}, of_a, of_b);
    else if (is_file || !is_text(a) || !is_text(b))
        note(self, "the bytes differ: A has %zu, B has %zu", a->size, b->size);
    else if (!same_text(self, a->body, b->body))
        note_texts(self, "the text", a->body, b->body);
    json_decref(of_a);
    json_decref(of_b);
}

static const char *media_type(arena_t *arena, const char *header) {
    return text_lower(arena, text_trim(arena, header, strcspn(header, ";")));
}

static const char *sort_field_of(arena_t *arena, const char *target) {
    pairs_t query = {0};
    const char *sort = strchr(target, '?') && url_parse_query(arena, strchr(target, '?') + 1, &query)
                           ? pairs_get(&query, "sort", 0)
                           : NULL;
    return sort && strchr(sort, '.') ? arena_copy(arena, sort, strcspn(sort, ",")) : NULL;
}

differences_t differences_find(arena_t *arena, const char *target, const answer_t *a, const answer_t *b,
                               const char *const *ignored) {
    comparison_t self = {arena, a, b, ignored, sort_field_of(arena, target)};
    if (a->problem)
        note(&self, "A gave no answer: %s", a->problem);
    if (b->problem)
        note(&self, "B gave no answer: %s", b->problem);
    if (self.found.count)
        return self.found;
    if (a->status != b->status) {
        note(&self, "status: A has %ld, B has %ld", a->status, b->status);
    } else if (a->status / 100 == 3 && !same_url(&self, a->location, b->location)) {
        note_texts(&self, "Location", a->location, b->location);
    } else if (a->status / 100 == 2) {
        if (a->size && b->size && !text_equal(media_type(arena, a->type), media_type(arena, b->type)))
            note_texts(&self, "Content-Type", a->type, b->type);
        if (!text_equal(replace_all(arena, a->disposition, "; ", ";"),
                        replace_all(arena, b->disposition, "; ", ";")))
            note_texts(&self, "Content-Disposition", a->disposition, b->disposition);
        compare_bodies(&self);
    }
    return self.found;
}
