// Reads spring/api/discovery.xml.
#include "discover/config/discovery.h"

#include "common/beans.h"
#include "common/log.h"
#include "common/settings.h"
#include "discover/config/parts.h"

#include <errno.h>
#include <strings.h>
#include <unistd.h>

enum { DEFAULT_FACET_LIMIT = 10, DEFAULT_SNIPPETS = 3, LARGEST_NUMBER = 100000 };

extern const char default_discovery_xml[];
extern const size_t default_discovery_xml_size;

typedef struct {
    discovery_t *discovery;
    arena_t *arena;
    const carrel_settings_t *settings;
    const beans_t *beans;
    map_t filters_by_bean;
} reader_t;

// Trimmed, and with each ${key} or ${key:fallback} replaced. NULL if there is nothing.
static const char *text_of(reader_t *self, const xmlNode *value) {
    const char *text = beans_text(self->beans, value);
    if (text_is_blank(text))
        return NULL;
    const char *done = "";
    for (const char *open; (open = strstr(text, "${")) && strchr(open, '}'); text = strchr(open, '}') + 1) {
        size_t key_size = strcspn(open + 2, ":}");
        const char *rest = open + 2 + key_size + (open[2 + key_size] == ':');
        done = arena_format(self->arena, "%s%.*s%s", done, (int)(open - text), text,
                            carrel_settings_text(self->settings, arena_copy(self->arena, open + 2, key_size),
                                                 arena_copy(self->arena, rest, strcspn(rest, "}"))));
    }
    text = arena_format(self->arena, "%s%s", done, text);
    return text_trim(self->arena, text, strlen(text));
}

static const char *text_property(reader_t *self, const xmlNode *bean, const char *name) {
    return text_of(self, beans_property(self->beans, bean, name));
}

static bool property_is(reader_t *self, const xmlNode *bean, const char *name, const char *value) {
    const char *text = text_property(self, bean, name);
    return text && strcasecmp(text, value) == 0;
}

static bool flag_property(reader_t *self, const xmlNode *bean, const char *name, bool fallback) {
    const char *text = text_property(self, bean, name);
    bool value;
    return text && text_to_boolean(text, &value) ? value : fallback;
}

static size_t number_property(reader_t *self, const xmlNode *bean, const char *name, size_t fallback) {
    const char *text = text_property(self, bean, name);
    int64_t value;
    return text && text_to_integer(text, &value) && value > 0 && value <= LARGEST_NUMBER ? (size_t)value
                                                                                         : fallback;
}

static bean_entries_t list_property(reader_t *self, const xmlNode *bean, const char *name) {
    return beans_entries(self->beans, beans_property(self->beans, bean, name));
}

static texts_t texts_of(reader_t *self, bean_entries_t entries) {
    texts_t texts = {0};
    for (size_t i = 0; i < entries.count; i++) {
        const char *text = text_of(self, entries.at[i].value);
        if (text)
            *ARRAY_PUSH(self->arena, texts) = text;
    }
    return texts;
}

static const filter_t *read_filter(reader_t *self, const xmlNode *bean) {
    const char *name = text_property(self, bean, "indexFieldName");
    if (!name)
        return NULL;
    const filter_t **known = (const filter_t **)map_place(&self->filters_by_bean, self->arena,
                                                          (const void *)&bean, sizeof(void *));
    if (*known)
        return *known;
    bool is_tree = text_equal(beans_class(self->beans, bean), "HierarchicalSidebarFacetConfiguration");
    const char *type = text_property(self, bean, "type");
    filter_t *filter = ARENA_NEW(self->arena, filter_t);
    *filter = (filter_t){.name = name,
                         .type = type      ? text_lower(self->arena, type)
                                 : is_tree ? "hierarchical"
                                           : "text",
                         .fields = texts_of(self, list_property(self, bean, "metadataFields")),
                         .is_date = property_is(self, bean, "type", "date"),
                         .splitter = is_tree ? text_property(self, bean, "splitter") : NULL,
                         .skips_first_level = flag_property(self, bean, "skipFirstNodeLevel", true),
                         .facet_limit = number_property(self, bean, "facetLimit", DEFAULT_FACET_LIMIT),
                         .page_size = number_property(self, bean, "pageSize", 0),
                         .is_open = flag_property(self, bean, "isOpenByDefault", false),
                         .is_sorted_by_value = property_is(self, bean, "sortOrderSidebar", "VALUE"),
                         .shows_bounds = flag_property(self, bean, "exposeMinAndMaxValue", false)};
    // In DSpace a plug-in fills such a filter.
    if (!filter->fields.count || text_after(filter->fields.at[0], "placeholder."))
        filter->fields = (texts_t){&filter->name, 1};
    if (!filters_find(&self->discovery->filters, name))
        *ARRAY_PUSH(self->arena, self->discovery->filters) = filter;
    return *known = filter;
}

static filters_t read_filters(reader_t *self, const char *configuration, bean_entries_t entries) {
    filters_t filters = {0};
    for (size_t i = 0; i < entries.count; i++) {
        const filter_t *filter = read_filter(self, entries.at[i].value);
        if (filter)
            *ARRAY_PUSH(self->arena, filters) = filter;
        else
            DISCOVERY_NOTE(
                self->discovery,
                "the configuration \"%s\" lists a filter that discovery.xml does not define; it is left out",
                configuration);
    }
    return filters;
}

static sort_option_t read_sort(reader_t *self, const xmlNode *bean) {
    const char *field = text_property(self, bean, "metadataField");
    return (sort_option_t){.name = field ? field : "score",
                           .field = text_equal(field, "score") ? NULL : field,
                           .form = property_is(self, bean, "type", "date") ? KEY_DATE_OR_EPOCH : KEY_TEXT,
                           .is_descending = property_is(self, bean, "defaultSortOrder", "desc")};
}

static void read_sorts(reader_t *self, configuration_t *configuration, const xmlNode *bean) {
    bean_entries_t entries = list_property(self, bean, "sortFields");
    for (size_t i = 0; i < entries.count; i++)
        if (entries.at[i].value)
            *ARRAY_PUSH(self->arena, configuration->sorts) = read_sort(self, entries.at[i].value);
    const xmlNode *preferred = beans_property(self->beans, bean, "defaultSortField");
    if (preferred) {
        sort_option_t *sort = ARENA_NEW(self->arena, sort_option_t);
        *sort = read_sort(self, preferred);
        configuration->default_sort = sort;
    }
}

static void read_highlights(reader_t *self, configuration_t *configuration, const xmlNode *bean) {
    bean_entries_t entries = list_property(self, bean, "metadataFields");
    for (size_t i = 0; i < entries.count; i++) {
        const xmlNode *entry = entries.at[i].value;
        highlight_t highlight = {text_property(self, entry, "field"),
                                 number_property(self, entry, "maxSize", 0),
                                 number_property(self, entry, "snippets", DEFAULT_SNIPPETS)};
        if (highlight.field)
            *ARRAY_PUSH(self->arena, configuration->highlights) = highlight;
    }
}

static void read_configuration(reader_t *self, const char *name, const xmlNode *bean) {
    configuration_t *configuration = ARENA_NEW(self->arena, configuration_t);
    *configuration =
        (configuration_t){.name = name,
                          .id = text_property(self, bean, "id"),
                          .filters = read_filters(self, name, list_property(self, bean, "searchFilters")),
                          .facets = read_filters(self, name, list_property(self, bean, "sidebarFacets")),
                          .filter_queries = texts_of(self, list_property(self, bean, "defaultFilterQueries")),
                          .unsupported = bean ? NULL : "discovery.xml does not define its bean"};
    read_sorts(self, configuration, beans_property(self->beans, bean, "searchSortConfiguration"));
    read_highlights(self, configuration, beans_property(self->beans, bean, "hitHighlightingConfiguration"));
    *ARRAY_PUSH(self->arena, self->discovery->configurations) = configuration;
    map_put(&self->discovery->by_name, self->arena, name, configuration);
    self->discovery->names_handles |= strchr(name, '/') != NULL;
}

// The keys are constants of org.dspace.core.Constants, by name or by number.
static void read_ignored(reader_t *self, const xmlNode *service) {
    static const char *const names[DOCUMENT_KINDS] = {".ITEM", ".COLLECTION", ".COMMUNITY"};
    static const char *const numbers[DOCUMENT_KINDS] = {"2", "3", "4"};
    const xmlNode *map = beans_property(self->beans, service, "toIgnoreMetadataFields");
    bean_entries_t entries = beans_entries(self->beans, map);
    const xmlNode *entry = xml_child(map, "entry");
    for (size_t i = 0; i < entries.count; i++, entry = xml_next(entry, "entry")) {
        const char *constant =
            xml_attribute(self->arena, xml_child(xml_child(entry, "key"), NULL), "static-field");
        for (size_t kind = 0; kind < DOCUMENT_KINDS; kind++)
            if ((constant && strstr(constant, names[kind])) || text_equal(entries.at[i].key, numbers[kind]))
                self->discovery->ignored[kind] =
                    texts_of(self, beans_entries(self->beans, entries.at[i].value));
    }
}

static bool read_beans(reader_t *self, const xmlNode *root) {
    self->beans = beans_new(self->arena, root);
    const xmlNode *service = beans_of_class(self->beans, "DiscoveryConfigurationService");
    bean_entries_t entries = list_property(self, service, "map");
    bool has_default = false;
    for (size_t i = 0; i < entries.count; i++)
        has_default |= text_equal(entries.at[i].key, "default");
    for (size_t i = 0; has_default && i < entries.count; i++)
        if (entries.at[i].key)
            read_configuration(self, entries.at[i].key, entries.at[i].value);
    read_ignored(self, service);
    return has_default;
}

discovery_t *discovery_read(arena_t *arena, const carrel_settings_t *settings) {
    discovery_t *self = ARENA_NEW(arena, discovery_t);
    self->arena = arena;
    arena_t *documents = arena_new(); // the parsed XML is large, and not needed afterwards
    reader_t reader = {.discovery = self, .arena = arena, .settings = settings};
    const char *path = settings_config_path(settings, arena, "spring/api/discovery.xml");
    const char *problem = NULL;
    const xmlNode *root =
        access(path, F_OK) == 0 || errno != ENOENT ? xml_read(documents, path, &problem) : NULL;
    self->problem = arena_copy_text(arena, problem);
    if (root && !read_beans(&reader, root))
        self->problem = arena_format(
            arena, "%s has no DiscoveryConfigurationService with a configuration \"default\"", path);
    self->is_built_in = !self->configurations.count;
    if (self->is_built_in)
        read_beans(&reader, xml_parse(documents, "the built-in discovery.xml", default_discovery_xml,
                                      default_discovery_xml_size, &problem));
    arena_destroy(documents);
    for (size_t i = 0; i < self->configurations.count; i++)
        discovery_judge(self, (configuration_t *)self->configurations.at[i]);
    discovery_read_browses(self, settings);
    return self;
}

static void *create(const carrel_settings_t *settings) {
    discovery_t *self = discovery_read(arena_new(), settings);
    if (self->problem)
        log_error("searches will fail: %s", self->problem);
    return self;
}

static void destroy(void *self) {
    arena_destroy(((discovery_t *)self)->arena);
}

const discovery_t *discovery_of(carrel_request_t *request) {
    static const carrel_service_t service = {create, destroy};
    const discovery_t *self = carrel_request_service(request, &service);
    // The built-in defaults could show what the site's own filters hide.
    if (self->problem)
        carrel_fail(request, 503, "The site's discovery.xml cannot be used; `carrel check` says why");
    return self;
}

const filter_t *filters_find(const filters_t *filters, const char *name) {
    for (size_t i = 0; i < filters->count; i++)
        if (text_equal(filters->at[i]->name, name))
            return filters->at[i];
    return NULL;
}

const sort_option_t *sort_options_find(const sort_options_t *sorts, const char *name) {
    for (size_t i = 0; i < sorts->count; i++)
        if (text_equal(sorts->at[i].name, name))
            return &sorts->at[i];
    return NULL;
}

bool field_is_covered(const char *pattern, const char *field) {
    size_t size = strlen(pattern);
    if (size < 2 || strcmp(pattern + size - 2, ".*") != 0)
        return strcmp(pattern, field) == 0;
    return strncmp(pattern, field, size - 2) == 0 && (field[size - 2] == '.' || !field[size - 2]);
}
