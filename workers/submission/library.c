// Reads all vocabularies of a site.
#include "submission/library.h"

#include "common/settings.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>

static const char authority_name[] = "SolrAuthorAuthority";
static const char choices_prefix[] = "choices.plugin.";

const vocabulary_t *library_find(const library_t *self, const char *name) {
    return name ? map_get(&self->by_name, name) : NULL;
}

static vocabulary_t *add(library_t *self, const char *name, source_t source) {
    vocabulary_t *vocabulary = map_get(&self->by_name, name);
    if (!vocabulary) {
        vocabulary = *ARRAY_PUSH(self->arena, self->all) = ARENA_NEW(self->arena, vocabulary_t);
        map_put(&self->by_name, self->arena, name, vocabulary);
    }
    *vocabulary = (vocabulary_t){.name = name, .source = source};
    return vocabulary;
}

// The names of a folder's XML files, without the ending, in order.
static texts_t xml_files(library_t *self, const char *folder) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    if (count < 0 && errno != ENOENT)
        *ARRAY_PUSH(self->arena, self->problems) =
            arena_format(self->arena, "%s: %s", folder, strerror(errno));
    texts_t names = {0};
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        const char *ending = strrchr(name, '.');
        if (*name != '.' && text_equal(ending, ".xml"))
            *ARRAY_PUSH(self->arena, names) = arena_copy(self->arena, name, (size_t)(ending - name));
        free(entries[i]);
    }
    free((void *)entries);
    return names;
}

static bool has_translated_forms(library_t *self, const carrel_settings_t *settings) {
    texts_t names = xml_files(self, settings_config_path(settings, self->arena, ""));
    for (size_t i = 0; i < names.count; i++)
        if (text_after(names.at[i], "submission-forms_"))
            return true;
    return false;
}

static void add_value_pairs(library_t *self, const carrel_settings_t *settings) {
    bool is_translated = has_translated_forms(self, settings);
    if (is_translated && !self->has_upstream)
        *ARRAY_PUSH(self->arena, self->limits) =
            "value pairs come from submission-forms.xml alone; its translations are not read";
    for (size_t i = 0; i < self->forms->value_pairs.count; i++) {
        const value_pairs_t *list = &self->forms->value_pairs.at[i];
        terms_t *terms =
            &add(self, list->name, is_translated && self->has_upstream ? SOURCE_FOREIGN : SOURCE_PAIRS)
                 ->terms;
        for (size_t p = 0; p < list->pairs.count; p++)
            terms_add_pair(terms, self->arena, list->pairs.at[p].name, list->pairs.at[p].value);
        terms_index(terms, self->arena);
    }
}

static const char *option_key(arena_t *arena, const vocabulary_t *tree, const char *option) {
    return arena_format(arena, "vocabulary.plugin.%s.%s", tree->name, option);
}

// A delimiter with spaces at its ends is written in double quotes.
static const char *delimiter_of(arena_t *arena, const char *setting) {
    setting += *setting == '"';
    size_t size = strlen(setting);
    size -= size && setting[size - 1] == '"';
    return size ? arena_copy(arena, setting, size) : "::";
}

static void read_options(vocabulary_t *tree, arena_t *arena, const carrel_settings_t *settings) {
    tree->delimiter = delimiter_of(arena, settings_whole(settings, option_key(arena, tree, "delimiter")));
    tree->stores_path = carrel_settings_boolean(settings, option_key(arena, tree, "hierarchy.store"), true);
    tree->shows_path = carrel_settings_boolean(settings, option_key(arena, tree, "hierarchy.suggest"), false);
    tree->stores_ids = carrel_settings_boolean(settings, option_key(arena, tree, "storeIDs"), false);
    tree->preload_level =
        carrel_settings_integer(settings, option_key(arena, tree, "hierarchy.preloadLevel"), 1);
    tree->paths_have_root = settings_own_boolean(settings, "carrel.vocabularies.rootlabel");
}

static void add_tree(library_t *self, const carrel_settings_t *settings, const char *folder,
                     const char *name) {
    arena_t *scratch = arena_new();
    const char *path = arena_format(scratch, "%s/%s.xml", folder, name);
    const char *problem = NULL;
    const xmlNode *root = xml_read(scratch, path, &problem);
    vocabulary_t *tree = add(self, name, SOURCE_TREE);
    if (root && terms_read_tree(&tree->terms, self->arena, path, root, &problem)) {
        terms_index(&tree->terms, self->arena);
        read_options(tree, self->arena, settings);
    } else {
        tree->source = SOURCE_BROKEN;
        *ARRAY_PUSH(self->arena, self->problems) = arena_copy_text(self->arena, problem);
    }
    arena_destroy(scratch);
}

// An upstream server with the real plug-in has more than the metadata holds, such as ORCID's names.
static bool upstream_has_authority(const library_t *self, const carrel_settings_t *settings) {
    const char *const *plugin =
        carrel_settings_list(settings, "plugin.named.org.dspace.content.authority.ChoiceAuthority");
    while (*plugin && !strstr(*plugin, authority_name))
        plugin++;
    return self->has_upstream && *plugin;
}

static vocabulary_t *use(library_t *self, const carrel_settings_t *settings, const char *name,
                         const char *user) {
    vocabulary_t *vocabulary = map_get(&self->by_name, name);
    if (!vocabulary) {
        bool is_ours = text_equal(name, authority_name) && !upstream_has_authority(self, settings);
        vocabulary = add(self, name, is_ours ? SOURCE_AUTHORITY : SOURCE_FOREIGN);
        if (!is_ours && !self->has_upstream)
            *ARRAY_PUSH(self->arena, self->limits) =
                arena_format(self->arena,
                             "%s names the vocabulary \"%s\", which is neither value pairs nor a file of "
                             "controlled-vocabularies; only an upstream server can serve it",
                             user, name);
    }
    vocabulary->is_used = true;
    return vocabulary;
}

static void mark_uses(library_t *self, const carrel_settings_t *settings) {
    texts_t keys = settings_keys(settings, self->arena, choices_prefix);
    for (size_t i = 0; i < keys.count; i++) {
        const char *field = text_after(keys.at[i], choices_prefix);
        const char *name = carrel_settings_text(settings, keys.at[i], NULL);
        if (!name)
            continue;
        vocabulary_t *vocabulary = use(self, settings, name, keys.at[i]);
        *ARRAY_PUSH(self->arena, vocabulary->fields) = field;
        map_put(&self->by_field, self->arena, field, vocabulary);
    }
    for (size_t i = 0; i < self->forms->uses.count; i++) {
        const form_use_t *by_form = &self->forms->uses.at[i];
        vocabulary_t *vocabulary = use(self, settings, by_form->vocabulary, "submission-forms.xml");
        *ARRAY_PUSH(self->arena, vocabulary->fields) = by_form->field;
    }
}

static void make_public(library_t *self, const char *name) {
    vocabulary_t *vocabulary = map_get(&self->by_name, name);
    if (vocabulary)
        vocabulary->is_public = true;
    else if (!text_equal(name, "none"))
        *ARRAY_PUSH(self->arena, self->problems) = arena_format(
            self->arena, "carrel.vocabularies.public names \"%s\", which is not a vocabulary", name);
}

static void mark_public(library_t *self, const carrel_settings_t *settings) {
    const char *const *names = carrel_settings_list(settings, "carrel.vocabularies.public");
    if (!*names && self->has_upstream) {
        forms_browses_t browses = forms_browses(self->forms, self->arena, settings);
        for (size_t i = 0; i < browses.count; i++)
            make_public(self, browses.at[i].vocabulary);
    }
    for (; *names; names++)
        make_public(self, *names);
}

library_t *library_read(arena_t *arena, const carrel_settings_t *settings) {
    library_t *self = ARENA_NEW(arena, library_t);
    *self = (library_t){.arena = arena,
                        .forms = forms_read(arena, settings),
                        .has_upstream = carrel_settings_text(settings, "carrel.upstream", NULL) != NULL};
    for (size_t i = 0; i < self->forms->problems.count; i++)
        *ARRAY_PUSH(arena, self->problems) = self->forms->problems.at[i];
    add_value_pairs(self, settings);
    const char *folder = settings_config_path(settings, arena, "controlled-vocabularies");
    texts_t names = xml_files(self, folder);
    for (size_t i = 0; i < names.count; i++)
        add_tree(self, settings, folder, names.at[i]);
    mark_uses(self, settings);
    mark_public(self, settings);
    return self;
}
