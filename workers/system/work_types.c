// What a value of dc.type is called by schema.org and by DataCite.
#include "system/work_types.h"

#include "common/encoding.h"
#include "common/log.h"
#include "common/map.h"
#include "common/memory.h"
#include "common/properties.h"
#include "common/settings.h"

#include <errno.h>

enum { LARGEST_FILE = 4 * 1024 * 1024 };

static const char mapping_file[] = "crosswalks/signposting/mapConverter-dspace-to-schema-org-uri.properties";

// The types that DSpace's stock submission form offers.
static const struct {
    const char *name, *schema, *datacite;
} stock_types[] = {
    {"Animation", "3DModel", "Audiovisual"},
    {"Article", "ScholarlyArticle", "JournalArticle"},
    {"Book", "Book", "Book"},
    {"Book chapter", "Chapter", "BookChapter"},
    {"Dataset", "Dataset", "Dataset"},
    {"Image", "ImageObject", "Image"},
    {"Image, 3-D", "3DModel", "Image"},
    {"Learning Object", "LearningResource", "InteractiveResource"},
    {"Map", "Map", "Model"},
    {"Musical Score", "MusicComposition", "Other"},
    {"Plan or blueprint", "Map", "Model"},
    {"Preprint", "VisualArtwork", "Preprint"},
    {"Presentation", "PresentationDigitalDocument", "Other"},
    {"Recording, acoustical", "MusicRecording", "Sound"},
    {"Recording, musical", "MusicRecording", "Sound"},
    {"Recording, oral", "MusicRecording", "Sound"},
    {"Software", "SoftwareApplication", "Software"},
    {"Technical Report", "Report", "Report"},
    {"Thesis", "Thesis", "Dissertation"},
    {"Video", "VideoObject", "Audiovisual"},
    {"Working Paper", "TechArticle", "Text"},
};

typedef struct {
    arena_t *arena;
    map_t url_by_type;
} mapping_t;

static bool read_mapping(mapping_t *self, const char *path) {
    buffer_t *file = buffer_in(self->arena);
    if (!buffer_read_file(file, path, LARGEST_FILE)) {
        if (errno != ENOENT)
            log_warning("cannot read %s: %s; the stock types are used", path, strerror(errno));
        return false;
    }
    // Java reads such a file as Latin-1, and people also save it as UTF-8.
    bool is_text = encoding_to_utf8(file) &&
                   (text_is_utf8(buffer_text(file), file->size) || encoding_convert(file, "ISO-8859-1"));
    properties_t properties = {0};
    size_t line = 1;
    if (!is_text || !properties_parse(self->arena, buffer_text(file), file->size, &properties, &line)) {
        log_warning("%s, line %zu, is not text; the stock types are used", path, line);
        return false;
    }
    for (size_t i = 0; i < properties.count; i++)
        map_put(&self->url_by_type, self->arena, properties.at[i].key,
                arena_copy_text(self->arena, properties.at[i].whole));
    return true;
}

static void *create(const carrel_settings_t *settings) {
    arena_t *arena = arena_new();
    mapping_t *self = ARENA_NEW(arena, mapping_t);
    self->arena = arena;
    if (!read_mapping(self, settings_config_path(settings, arena, mapping_file)))
        for (size_t i = 0; i < COUNT_OF(stock_types); i++)
            map_put(&self->url_by_type, arena, stock_types[i].name,
                    arena_format(arena, "https://schema.org/%s", stock_types[i].schema));
    return self;
}

static void destroy(void *state) {
    arena_destroy(((mapping_t *)state)->arena);
}

const char *work_types_schema_url(carrel_request_t *request, const char *type) {
    static const carrel_service_t service = {create, destroy};
    const mapping_t *mapping = carrel_request_service(request, &service);
    const char *url = map_get(&mapping->url_by_type, type);
    return text_is_blank(url) ? "https://schema.org/CreativeWork" : url;
}

const char *work_types_datacite(const char *type) {
    for (size_t i = 0; i < COUNT_OF(stock_types); i++)
        if (text_equal(stock_types[i].name, type))
            return stock_types[i].datacite;
    return "Other";
}
