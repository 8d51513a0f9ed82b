// Finds the vocabularies that a site offers for browsing.
#include "repository/forms.h"

#include "common/beans.h"
#include "common/settings.h"

#include <unistd.h>

static bool holds(const texts_t *texts, const char *text) {
    for (size_t i = 0; i < texts->count; i++)
        if (text_equal(texts->at[i], text))
            return true;
    return false;
}

static texts_t fields_using(const forms_t *self, arena_t *arena, const char *vocabulary) {
    texts_t fields = {0};
    for (size_t i = 0; i < self->uses.count; i++)
        if (text_equal(self->uses.at[i].vocabulary, vocabulary) && !holds(&fields, self->uses.at[i].field))
            *ARRAY_PUSH(arena, fields) = self->uses.at[i].field;
    return fields;
}

// As in DSpace, a facet on dc.subject.* or on dc.subject.other covers dc.subject.
static bool covers(const beans_t *beans, const xmlNode *facet, const texts_t *fields) {
    bean_entries_t own = beans_entries(beans, beans_property(beans, facet, "metadataFields"));
    for (size_t i = 0; i < fields->count; i++) {
        bool is_covered = false;
        for (size_t f = 0; f < own.count && !is_covered; f++) {
            const char *name = beans_text(beans, own.at[f].value);
            is_covered = name && text_after(name + strspn(name, " \t\r\n"), fields->at[i]);
        }
        if (!is_covered)
            return false;
    }
    return true;
}

static const char *facet_for(const beans_t *beans, const texts_t *fields) {
    const xmlNode *service = beans_of_class(beans, "DiscoveryConfigurationService");
    bean_entries_t configurations = beans_entries(beans, beans_property(beans, service, "map"));
    for (size_t i = 0; i < configurations.count; i++) {
        bean_entries_t facets =
            beans_entries(beans, beans_property(beans, configurations.at[i].value, "sidebarFacets"));
        for (size_t f = 0; f < facets.count; f++)
            if (covers(beans, facets.at[f].value, fields))
                return beans_text(beans, beans_property(beans, facets.at[f].value, "indexFieldName"));
    }
    return NULL;
}

static bool is_offered(arena_t *arena, const carrel_settings_t *settings, const char *name) {
    const char *file = arena_format(arena, "controlled-vocabularies/%s.xml", name);
    return !text_in(carrel_settings_list(settings, "webui.browse.vocabularies.disabled"), name) &&
           access(settings_config_path(settings, arena, file), F_OK) == 0;
}

forms_browses_t forms_browses(const forms_t *self, arena_t *arena, const carrel_settings_t *settings) {
    forms_browses_t browses = {0};
    arena_t *scratch = arena_new();
    const char *path = settings_config_path(settings, scratch, "spring/api/discovery.xml");
    const beans_t *beans = beans_new(scratch, xml_read(scratch, path, &(const char *){0}));
    texts_t seen = {0};
    for (size_t i = 0; i < self->uses.count; i++) {
        const char *name = self->uses.at[i].vocabulary;
        if (holds(&seen, name) || !is_offered(scratch, settings, name))
            continue;
        *ARRAY_PUSH(scratch, seen) = name;
        texts_t fields = fields_using(self, arena, name);
        const char *facet = facet_for(beans, &fields);
        if (facet)
            *ARRAY_PUSH(arena, browses) = (forms_browse_t){name, arena_copy_text(arena, facet), fields};
    }
    arena_destroy(scratch);
    return browses;
}
