// Reads the browse lists: webui.browse.* and webui.itemlist.sort-option.*.
#include "common/settings.h"
#include "discover/config/parts.h"
#include "repository/forms.h"

#include <strings.h>
#include <unistd.h>

static const char *const default_sorts[] = {"title:dc.title:title", "dateissued:dc.date.issued:date",
                                            "dateaccessioned:dc.date.accessioned:date", NULL};
static const char *const default_browses[] = {"dateissued:item:dateissued",
                                              "author:metadata:dc.contributor.*,dc.creator:text",
                                              "title:item:title", "subject:metadata:dc.subject.*:text", NULL};
static const char *const default_links[] = {"author:dc.contributor.*", NULL};

// False if the parts between the colons make no sense.
typedef bool definition_reader_t(discovery_t *self, const texts_t *parts);

static bool read_sort(discovery_t *self, const texts_t *parts) {
    if (parts->count < 3)
        return false;
    const char *type = parts->at[2];
    *ARRAY_PUSH(self->arena, self->browse_sorts) =
        (sort_option_t){parts->at[0], parts->at[1],
                        strcasecmp(type, "date") == 0    ? KEY_DATE
                        : strcasecmp(type, "title") == 0 ? KEY_TITLE
                                                         : KEY_TEXT};
    return true;
}

// "name:item:sort[:order]" or "name:metadata:fields:type[:order[:sort]]".
static bool read_browse(discovery_t *self, const texts_t *parts) {
    static const char *const data_types[] = {[KEY_TEXT] = "text", [KEY_TITLE] = "title", [KEY_DATE] = "date"};
    browse_t browse = {.name = parts->count ? parts->at[0] : NULL};
    size_t order_at = 3;
    if (parts->count >= 3 && text_equal(parts->at[1], "item")) {
        browse.sort = sort_options_find(&self->browse_sorts, parts->at[2]);
        if (!browse.sort)
            return false;
        browse.data_type = data_types[browse.sort->form];
        *ARRAY_PUSH(self->arena, browse.fields) = browse.sort->field;
    } else if (parts->count >= 4 && text_after(parts->at[1], "metadata") && self->browse_sorts.count) {
        browse.kind = BROWSE_VALUES;
        browse.fields = text_split(self->arena, parts->at[2], ",");
        browse.data_type = parts->at[order_at++];
        browse.sort = parts->count > 5 ? sort_options_find(&self->browse_sorts, parts->at[5]) : NULL;
        browse.sort = browse.sort ? browse.sort : &self->browse_sorts.at[0];
        if (!text_equal(parts->at[1], "metadata"))
            DISCOVERY_NOTE(self, "the browse list \"%s\" also shows values that have no authority",
                           browse.name);
    } else {
        return false;
    }
    browse.is_descending = parts->count > order_at && strcasecmp(parts->at[order_at], "desc") == 0;
    *ARRAY_PUSH(self->arena, self->browses) = browse;
    return true;
}

static bool read_link(discovery_t *self, const texts_t *parts) {
    if (parts->count == 2)
        pairs_add(&self->browse_links, self->arena, parts->at[1], parts->at[0]);
    return parts->count == 2;
}

// Reads PREFIX.1, PREFIX.2 and so on up to the first that is missing, or the defaults if there is none.
static void read_numbered(discovery_t *self, const carrel_settings_t *settings, const char *prefix,
                          const char *const *defaults, definition_reader_t *read) {
    bool uses_defaults = !settings_has(settings, arena_format(self->arena, "%s.1", prefix));
    for (size_t number = 1;; number++) {
        const char *key = arena_format(self->arena, "%s.%zu", prefix, number);
        const char *definition = uses_defaults ? defaults[number - 1] : settings_whole(settings, key);
        if (text_is_blank(definition))
            return;
        texts_t parts = text_split(self->arena, definition, ":");
        if (!read(self, &parts) && !uses_defaults)
            DISCOVERY_NOTE(self, "%s = %s is not understood, and is left out", key, definition);
    }
}

// forms_browses() reads the site's discovery.xml. Without one, a tree of subjects gets the built-in facet.
static forms_browses_t built_in_trees(const forms_t *forms, arena_t *arena,
                                      const carrel_settings_t *settings) {
    forms_browses_t trees = {0};
    map_t seen = {0};
    for (const form_use_t *use = forms->uses.at; use && use < forms->uses.at + forms->uses.count; use++) {
        const char *file = arena_format(arena, "controlled-vocabularies/%s.xml", use->vocabulary);
        if (!field_is_covered("dc.subject.*", use->field) || map_get(&seen, use->vocabulary) ||
            text_in(carrel_settings_list(settings, "webui.browse.vocabularies.disabled"), use->vocabulary) ||
            access(settings_config_path(settings, arena, file), F_OK) != 0)
            continue;
        map_put(&seen, arena, use->vocabulary, arena);
        *ARRAY_PUSH(arena, trees) =
            (forms_browse_t){use->vocabulary, "subject", {(const char **)&use->field, 1}};
    }
    return trees;
}

static void read_trees(discovery_t *self, const carrel_settings_t *settings) {
    arena_t *scratch = arena_new();
    const forms_t *forms = forms_read(scratch, settings);
    forms_browses_t trees = self->is_built_in ? built_in_trees(forms, scratch, settings)
                                              : forms_browses(forms, scratch, settings);
    for (size_t i = 0; i < trees.count; i++) {
        browse_t browse = {.name = arena_copy_text(self->arena, trees.at[i].vocabulary),
                           .kind = BROWSE_TREE,
                           .facet = arena_copy_text(self->arena, trees.at[i].facet)};
        for (size_t f = 0; f < trees.at[i].fields.count; f++)
            *ARRAY_PUSH(self->arena, browse.fields) = arena_copy_text(self->arena, trees.at[i].fields.at[f]);
        *ARRAY_PUSH(self->arena, self->browses) = browse;
    }
    arena_destroy(scratch);
}

void discovery_read_browses(discovery_t *self, const carrel_settings_t *settings) {
    read_numbered(self, settings, "webui.itemlist.sort-option", default_sorts, read_sort);
    read_numbered(self, settings, "webui.browse.index", default_browses, read_browse);
    read_numbered(self, settings, "webui.browse.link", default_links, read_link);
    read_trees(self, settings);
}

const browse_t *discovery_browse(const discovery_t *self, const char *name) {
    for (size_t i = 0; i < self->browses.count; i++)
        if (text_equal(self->browses.at[i].name, name))
            return &self->browses.at[i];
    return NULL;
}
