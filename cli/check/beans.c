// Names what a site has changed in DSpace's Spring files that Carrel does not follow.
#include "cli/check/check.h"

#include "common/beans.h"
#include "common/buffer.h"
#include "common/map.h"
#include "common/memory.h"

#include <dirent.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    check_t *check;
    const char *path;
    const xmlNode *root;
    const beans_t *beans;
} spring_file_t;

// "" if the bean or its property is missing, or is not plain text.
static const char *text_of(const spring_file_t *file, const xmlNode *bean, const char *property) {
    const char *text = beans_text(file->beans, beans_property(file->beans, bean, property));
    return text ? text_trim(file->check->arena, text, strlen(text)) : "";
}

static const char *name_of(const spring_file_t *file, const xmlNode *bean) {
    const char *id = xml_attribute(file->check->arena, bean, "id");
    const char *name = id ? id : xml_attribute(file->check->arena, bean, "name");
    return name ? name : "";
}

// The roles of a collection's workflow that the collection itself fills, as its links name them.
static const char *collection_roles(const spring_file_t *file, const xmlNode *workflow) {
    static const char *const stock[] = {"reviewer", "editor", "finaleditor", NULL};
    arena_t *arena = file->check->arena;
    map_t seen = {0};
    buffer_t *names = buffer_in(arena);
    bool is_stock = true;
    bean_entries_t steps = beans_entries(file->beans, beans_property(file->beans, workflow, "steps"));
    for (size_t i = 0; i < steps.count; i++) {
        const xmlNode *role = beans_property(file->beans, steps.at[i].value, "role");
        if (!role || map_get(&seen, name_of(file, role)))
            continue;
        map_put(&seen, arena, name_of(file, role), names);
        is_stock &= text_in(stock, name_of(file, role));
        buffer_format(names, "%s%s", names->size ? ", " : "", name_of(file, role));
    }
    if (is_stock && seen.count == COUNT_OF(stock) - 1)
        return NULL;
    return names->size ? buffer_text(names) : "none";
}

static void check_workflows(const spring_file_t *file) {
    const xmlNode *factory = beans_of_class(file->beans, "XmlWorkflowFactoryImpl");
    bean_entries_t used = beans_entries(file->beans, beans_property(file->beans, factory, "workflowMapping"));
    for (size_t i = 0; i < used.count; i++) {
        const char *roles = collection_roles(file, used.at[i].value);
        if (roles)
            check_report(
                file->check, FINDING_DIFFERENCE,
                "%s: the workflow for %s has the roles %s, but each collection's link workflowGroups lists "
                "reviewer, editor and finaleditor; add /api/core/collections to carrel.upstream.paths to "
                "assign the others in the UI",
                file->path, used.at[i].key ? used.at[i].key : "", roles);
    }
}

static void check_stores(const spring_file_t *file) {
    const xmlNode *service = beans_of_class(file->beans, "BitstreamStorageServiceImpl");
    bean_entries_t stores = beans_entries(file->beans, beans_property(file->beans, service, "stores"));
    const char *own_dir = carrel_settings_text(file->check->settings, "assetstore.dir", "");
    for (size_t i = 0; i < stores.count; i++) {
        if (!text_equal(stores.at[i].key, "0"))
            continue;
        const char *dir = text_of(file, stores.at[i].value, "baseDir");
        if (!text_equal(beans_class(file->beans, stores.at[i].value), "DSBitStoreService"))
            check_report(file->check, FINDING_DIFFERENCE,
                         "%s: store 0 is not a folder, and Carrel looks for its files in assetstore.dir; add "
                         "/api/core/bitstreams/*/content to carrel.upstream.paths",
                         file->path);
        else if (!text_equal(dir, "${assetstore.dir}") && !text_equal(dir, own_dir))
            check_report(
                file->check, FINDING_DIFFERENCE,
                "%s: store 0 is in %s, and Carrel looks in %s; make sure that assetstore.dir names the same folder",
                file->path, dir, own_dir);
    }
}

static void check_identifiers(const spring_file_t *file) {
    XML_EACH (bean, file->root, "bean") {
        const char *class = beans_class(file->beans, bean);
        if (!file->check->has_upstream && strstr(class, "IdentifierProvider") && !strstr(class, "Handle"))
            check_report(
                file->check, FINDING_DIFFERENCE,
                "%s: items that Carrel creates get a handle, but nothing from %s; serve with --upstream",
                file->path, class);
    }
}

static void check_signposting(const spring_file_t *file) {
    static const struct {
        const char *class, *property, *value;
    } stock[] = {
        {"ItemAuthorProcessor", "orcidMetadata", "person.identifier.orcid"},
        {"ItemAuthorProcessor", "pattern", "http://orcid.org/{0}"},
        {"ItemIdentifierProcessor", "metadataField", "dc.identifier.uri"},
        {"ItemIdentifierProcessor", "pattern", ""},
        {"SimpleMapConverter", "converterNameFile",
         "signposting/mapConverter-dspace-to-schema-org-uri.properties"},
        {"SimpleMapConverter", "defaultValue", "https://schema.org/CreativeWork"},
        {"ItemDescribedbyProcessor"},
        {"ItemContentBitstreamsProcessor"},
        {"ItemTypeProcessor"},
        {"ItemLicenseProcessor"},
        {"ItemLinksetProcessor"},
        {"BitstreamParentItemProcessor"},
        {"BitstreamLinksetProcessor"},
        {"BitstreamTypeProcessor"},
        {"MetadataDescribesSignpostingProcessor"},
    };
    for (size_t i = 0; i < COUNT_OF(stock); i++) {
        const xmlNode *bean = beans_of_class(file->beans, stock[i].class);
        if (bean &&
            (!stock[i].property || text_equal(text_of(file, bean, stock[i].property), stock[i].value)))
            continue;
        check_report(file->check, FINDING_DIFFERENCE,
                     "%s: %s is changed or removed, and Carrel writes the stock links; add /signposting to "
                     "carrel.upstream.paths",
                     file->path, stock[i].class);
        return;
    }
}

// Sites change DSpace's behaviour by putting a class of their own in place of one of its services.
static void check_services(const spring_file_t *file) {
    static const char *const deciding[] = {"AuthorizeServiceImpl", "ItemServiceImpl", "GroupServiceImpl",
                                           "BitstreamServiceImpl", "MetadataExposureServiceImpl"};
    for (size_t i = 0; i < COUNT_OF(deciding); i++)
        if (!beans_of_class(file->beans, deciding[i]))
            check_report(
                file->check, FINDING_DIFFERENCE,
                "%s: %s is replaced, and Carrel shows what the stock class would; use `carrel compare` "
                "on restricted content before you serve it",
                file->path, deciding[i]);
}

static void check_projections(const spring_file_t *file) {
    XML_EACH (bean, file->root, "bean") {
        const char *class = beans_class(file->beans, bean);
        if (strstr(class, "Projection") && !text_equal(class, "SpecificLevelProjection"))
            check_report(file->check, FINDING_DIFFERENCE,
                         "%s: Carrel lacks the projection %s; write it as a plug-in if clients use it",
                         file->path, class);
    }
}

static void check_foreign_classes(const spring_file_t *file) {
    static const char *const stock[] = {
        "org.dspace.", "org.springframework.", "org.apache.",    "org.hibernate.", "java.",      "jakarta.",
        "javax.",      "org.flywaydb.",        "com.fasterxml.", "org.ehcache.",   "eu.dnetlib."};
    XML_EACH (bean, file->root, "bean") {
        const char *class = xml_attribute(file->check->arena, bean, "class");
        bool is_stock = !class || strchr(class, '$');
        for (size_t i = 0; !is_stock && i < COUNT_OF(stock); i++)
            is_stock = text_after(class, stock[i]);
        if (!is_stock)
            check_report(
                file->check, FINDING_DIFFERENCE,
                "%s: the class %s is not DSpace's, and Carrel runs no Java; `carrel compare` shows whether it "
                "changes any answer",
                file->path, class);
    }
}

static const struct {
    const char *name;
    void (*check)(const spring_file_t *file); // NULL for one that another part checks
} known_files[] = {
    {"api/workflow.xml", check_workflows},
    {"api/bitstore.xml", check_stores},
    {"api/identifier-service.xml", check_identifiers},
    {"api/core-services.xml", check_services},
    {"rest/signposting.xml", check_signposting},
    {"rest/projections.xml", check_projections},
    {"api/discovery.xml"},
    {"api/virtual-metadata.xml"},
};

static void check_file(check_t *self, const char *path, const char *name) {
    void (*check)(const spring_file_t *file) = NULL;
    for (size_t i = 0; i < COUNT_OF(known_files); i++)
        if (text_equal(known_files[i].name, name) && !(check = known_files[i].check))
            return;
    const char *problem = NULL;
    const xmlNode *root = xml_read(self->arena, path, &problem);
    if (!root) {
        check_report(self, FINDING_PROBLEM, "%s", problem);
        return;
    }
    spring_file_t file = {self, path, root, beans_new(self->arena, root)};
    if (check)
        check(&file);
    check_foreign_classes(&file);
}

static int is_xml(const struct dirent *entry) {
    return *entry->d_name != '.' && text_equal(strrchr(entry->d_name, '.'), ".xml");
}

static void check_folder(check_t *self, const char *name) {
    const char *folder =
        settings_config_path(self->settings, self->arena, arena_format(self->arena, "spring/%s", name));
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_xml, alphasort);
    for (int i = 0; i < count; i++) {
        check_file(self, arena_format(self->arena, "%s/%s", folder, entries[i]->d_name),
                   arena_format(self->arena, "%s/%s", name, entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
}

// DSpace can be told to read settings from more files than the two that Carrel reads.
static void check_sources(check_t *self) {
    const char *path = settings_config_path(self->settings, self->arena, "config-definition.xml");
    const char *problem = NULL;
    const xmlNode *root = access(path, F_OK) == 0 ? xml_read(self->arena, path, &problem) : NULL;
    if (problem)
        check_report(self, FINDING_PROBLEM, "%s", problem);
    XML_EACH (source, xml_child(root, "override"), NULL) {
        const char *name = xml_attribute(self->arena, source, "fileName");
        if (name && !text_equal(name, "local.cfg") && !text_equal(name, "dspace.cfg"))
            check_report(self, FINDING_DIFFERENCE,
                         "%s: Carrel does not read %s; add \"include = %s\" to config/local.cfg", path, name,
                         name);
    }
}

void check_beans(check_t *self) {
    check_sources(self);
    check_folder(self, "api");
    check_folder(self, "rest");
}
