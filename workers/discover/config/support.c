// Finds what a site's search configuration asks for that Carrel does not do.
#include "common/beans.h"
#include "common/settings.h"
#include "discover/config/names.h"
#include "discover/config/parts.h"
#include "discover/query/parse.h"

// The plug-ins of a stock DSpace, whose work Carrel does or has no need of.
static const char *const known_plugins[] = {"SolrServiceResourceRestrictionPlugin",
                                            "SolrServiceWorkspaceWorkflowRestrictionPlugin",
                                            "SolrServiceSpellIndexingPlugin",
                                            "SolrServiceMetadataBrowseIndexingPlugin",
                                            "SolrServicePrivateItemPlugin",
                                            "SolrServiceParentObjectIndexingPlugin",
                                            "SolrServiceContentInOriginalBundleFilterPlugin",
                                            "SolrServiceGeospatialFilterPlugin",
                                            "SolrServiceFileInfoPlugin",
                                            "SolrServiceSupervisionOrderIndexingPlugin",
                                            "SolrServiceIndexComparisonPlugin",
                                            "SolrServiceIndexAccessStatusPlugin",
                                            NULL};

static bool is_any_name(const void *context, const char *name) {
    (void)context;
    (void)name;
    return true;
}

static const char other_type[] = "it searches for objects of the type ";

static const char *objection_to(const discovery_t *self, const query_t *query) {
    for (size_t i = 0; i < query->parts.count; i++) {
        const char *objection = objection_to(self, query->parts.at[i]);
        if (objection)
            return objection;
    }
    if (!query->field || query->kind == QUERY_GROUP)
        return NULL;
    name_t name = name_resolve(self, self->arena, query->field);
    if (name.kind == NAME_UNKNOWN)
        return arena_format(self->arena, "it needs the Solr field %s", query->field);
    if (name.kind == NAME_KIND && query->text && name_document_kind(query->text) < 0)
        return arena_format(self->arena, "%s%s", other_type, query->text);
    return NULL;
}

void discovery_judge(discovery_t *self, configuration_t *configuration) {
    for (size_t i = 0; i < configuration->filter_queries.count && !configuration->unsupported; i++) {
        const char *text = configuration->filter_queries.at[i];
        configuration->unsupported =
            strstr(text, "{!") ? "a filter query has Solr's local parameters"
                               : objection_to(self, query_parse(self->arena, text, is_any_name, NULL));
        if (!configuration->unsupported && strstr(text, "#{"))
            configuration->unsupported = "a filter query has a Spring expression";
    }
    configuration->works_alone =
        configuration->unsupported && text_after(configuration->unsupported, other_type);
}

// Notes a line once, however many configurations lead to it.
static void note_once(discovery_t *self, map_t *seen, const char *line) {
    if (!map_get(seen, line))
        *ARRAY_PUSH(self->arena, self->unsupported) = line;
    map_put(seen, self->arena, line, self);
}

static void note_parts(discovery_t *self, map_t *seen, const configuration_t *configuration) {
    for (size_t i = 0; i < configuration->filters.count; i++) {
        const filter_t *filter = configuration->filters.at[i];
        if (!name_is_filled(filter->fields.at[0]))
            note_once(self, seen,
                      arena_format(self->arena,
                                   "the filter \"%s\" is filled by a Java plug-in, so it has no values",
                                   filter->name));
    }
    for (size_t i = 0; i < configuration->sorts.count; i++) {
        const char *field = configuration->sorts.at[i].field;
        if (field && !name_is_filled(field))
            note_once(self, seen,
                      arena_format(self->arena,
                                   "the sort option \"%s\" is not a metadata field, so it has no effect",
                                   field));
    }
    for (size_t i = 0; i < configuration->highlights.count; i++)
        if (text_equal(configuration->highlights.at[i].field, "fulltext"))
            note_once(self, seen, "extracted text is searched, but hitHighlights does not quote it");
}

static void note_configurations(discovery_t *self) {
    map_t seen = {0};
    for (size_t i = 0; i < self->configurations.count; i++) {
        const char *reason = self->configurations.at[i]->unsupported;
        if (!reason)
            note_parts(self, &seen, self->configurations.at[i]);
        if (!reason || map_get(&seen, reason))
            continue;
        map_put(&seen, self->arena, reason, self);
        buffer_t *names = buffer_in(self->arena);
        for (size_t other = i; other < self->configurations.count; other++)
            if (text_equal(self->configurations.at[other]->unsupported, reason))
                buffer_format(names, "%s%s", names->size ? ", " : "", self->configurations.at[other]->name);
        DISCOVERY_NOTE(self, "searches with the configuration %s need the Java backend: %s",
                       buffer_text(names), reason);
    }
}

static void note_beans(discovery_t *self, const carrel_settings_t *settings) {
    const char *problem = NULL;
    const xmlNode *root = xml_read(
        self->arena, settings_config_path(settings, self->arena, "spring/api/discovery.xml"), &problem);
    const beans_t *beans = beans_new(self->arena, root);
    XML_EACH (bean, root, NULL) {
        const char *class_name = beans_class(beans, bean);
        if (xml_is(bean, "import"))
            DISCOVERY_NOTE(self, "the <import> on line %d of discovery.xml is not followed", bean->line);
        else if (strstr(class_name, "Plugin") && !text_in(known_plugins, class_name))
            DISCOVERY_NOTE(self, "the Java plug-in %s does not run", class_name);
    }
}

texts_t discovery_unsupported(const carrel_settings_t *settings, arena_t *arena) {
    discovery_t *self = discovery_read(arena, settings);
    if (!self->is_built_in)
        note_configurations(self);
    note_beans(self, settings);
    return self->unsupported;
}
