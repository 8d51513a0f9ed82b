// Loads the projections in the plug-in folder.
#include "program/plugins.h"

#include "common/log.h"
#include "common/settings.h"
#include "hal/registry.h"

#include <dirent.h>
#include <dlfcn.h>
#include <stdlib.h>

static int is_plugin(const struct dirent *entry) {
    return *entry->d_name != '.' && text_equal(strrchr(entry->d_name, '.'), ".so");
}

// A plug-in is never unloaded once it is registered: the state of its services is destroyed by its own code.
static void load(runtime_t *runtime, const char *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const carrel_projection_t *projection = library ? dlsym(library, "carrel_projection") : NULL;
    if (!projection)
        log_error("the plug-in %s is refused (%s); rebuild or remove it", path, dlerror());
    if (library && (!projection || !registry_add_projection(runtime, projection, path)))
        dlclose(library);
}

void plugins_load(runtime_t *runtime) {
    const char *folder = settings_own_text(runtime->settings, "carrel.plugins");
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_plugin, alphasort);
    for (int i = 0; i < count; i++) {
        load(runtime, arena_format(runtime->arena, "%s/%s", folder, entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
}
