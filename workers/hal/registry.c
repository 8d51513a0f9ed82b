// Every resource and projection that a process knows.
#include "hal/registry.h"

#include "common/log.h"
#include "common/settings.h"
#include "hal/projections.h"
#include "hal/routes.h"
#include "runtime/router.h"

static void *registry_create(const carrel_settings_t *settings) {
    arena_t *arena = arena_new();
    registry_t *self = ARENA_NEW(arena, registry_t);
    self->arena = arena;
    self->limits = (limits_t){(size_t)settings_own_number(settings, "carrel.limit.depth"),
                              (size_t)settings_own_number(settings, "carrel.limit.objects"),
                              (size_t)settings_own_number(settings, "carrel.limit.bytes")};
    *ARRAY_PUSH(arena, self->projections) = &default_projection;
    *ARRAY_PUSH(arena, self->projections) = &full_projection;
    return self;
}

static void registry_destroy(void *self) {
    arena_destroy(((registry_t *)self)->arena);
}

registry_t *registry_of(runtime_t *runtime) {
    static const carrel_service_t service = {registry_create, registry_destroy};
    return runtime_service(runtime, &service);
}

const kind_t *registry_kind(const registry_t *self, const char *name) {
    return name ? map_get(&self->by_name, name) : NULL;
}

const kind_t *registry_resolve_url(const registry_t *self, arena_t *arena, const char *url, const char **id) {
    for (size_t i = 0; i < self->kinds.count; i++) {
        const kind_t *kind = self->kinds.at[i];
        // Clients behind a proxy, and the UI's own server, may know the API under another host's name.
        const char *path = kind->url ? arena_format(arena, "/api/%s/", kind->declared->path) : NULL;
        const char *rest = path && strstr(url, path) ? strstr(url, path) + strlen(path) : NULL;
        size_t size = rest ? strcspn(rest, "/?#") : 0;
        if (size && rest[size] != '/' && (*id = url_decode(arena, rest, size, false)))
            return kind;
    }
    return NULL;
}

const char *kind_id_type(const kind_t *self) {
    return self->declared->id == CARREL_UUID      ? "uuid"
           : self->declared->id == CARREL_INTEGER ? "bigint"
                                                  : "text";
}

const carrel_link_t *kind_link(const kind_t *self, const char *rel) {
    for (const carrel_link_t *link = self->declared->links; link && link->rel; link++)
        if (text_equal(link->rel, rel))
            return link;
    return NULL;
}

const carrel_search_t *kind_search(const kind_t *self, const char *name) {
    for (const carrel_search_t *search = self->declared->searches; search && search->name; search++)
        if (text_equal(search->name, name))
            return search;
    return NULL;
}

// The two places where a resource's conditions apply: to each object that is loaded, and to each list.
static void compose_sql(arena_t *arena, kind_t *kind) {
    const carrel_resource_t *declared = kind->declared;
    const char *readable = declared->readable ? declared->readable : "true";
    const char *record = declared->record_readable ? declared->record_readable : "false";
    kind->visible_sql = arena_format(arena, "((%s) or (%s))", readable, record);
    if (!declared->sql)
        return;
    const char *exact = arena_format(arena, "case when %s then %d when %s then %d else %d end", readable,
                                     CARREL_READABLE, record, CARREL_RECORD_ONLY, CARREL_DENIED);
    const char *first = exact;
    if (declared->plainly_readable) {
        first = arena_format(arena, "case when %s then %d else %d end", declared->plainly_readable,
                             CARREL_READABLE, CARREL_DENIED);
        kind->access_sql = arena_format(
            arena, "select %s from unnest($1::%s[]) with ordinality target(id) order by ordinality", exact,
            kind_id_type(kind));
    }
    kind->load_sql =
        arena_format(arena, "select %s, target.* from (%s) target where target.id = any($1::%s[])", first,
                     declared->sql, kind_id_type(kind));
}

static bool add_resource(runtime_t *runtime, const char *type, const carrel_resource_t *declared) {
    registry_t *self = registry_of(runtime);
    if (!declared->name || registry_kind(self, declared->name)) {
        log_error("the worker type %s declares the resource \"%s\", whose name is missing or taken", type,
                  declared->name ? declared->name : "");
        return false;
    }
    kind_t *kind = ARENA_NEW(self->arena, kind_t);
    const char *path = declared->path;
    *kind = (kind_t){.declared = declared,
                     .worker_type = type,
                     .index = self->kinds.count,
                     .type = declared->type ? declared->type : declared->name,
                     .plural = path ? (strrchr(path, '/') ? strrchr(path, '/') + 1 : path) : declared->name};
    compose_sql(self->arena, kind);
    map_put(&self->by_name, self->arena, declared->name, kind);
    *ARRAY_PUSH(self->arena, self->kinds) = kind;
    if (path) {
        kind->url = arena_format(self->arena, "%s/api/%s", settings_server_url(runtime->settings), path);
        routes_add(runtime, kind);
    }
    return true;
}

static bool has_our_version(int version, const char *what) {
    if (version != CARREL_INTERFACE_VERSION)
        log_error("%s was built for interface version %d, and this Carrel has %d; rebuild it", what, version,
                  CARREL_INTERFACE_VERSION);
    return version == CARREL_INTERFACE_VERSION;
}

bool registry_add_type(runtime_t *runtime, const carrel_worker_type_t *type) {
    if (!has_our_version(type->interface_version,
                         arena_format(runtime->arena, "the worker type %s", type->name)))
        return false;
    for (const carrel_resource_t *const *resource = type->resources; resource && *resource; resource++)
        if (!add_resource(runtime, type->name, *resource))
            return false;
    for (const carrel_route_t *route = type->routes; route && route->path; route++)
        router_add(runtime->router, type->name, route, NULL);
    for (const carrel_projection_t *const *projection = type->projections; projection && *projection;
         projection++)
        if (!registry_add_projection(runtime, *projection, type->name))
            return false;
    return true;
}

bool registry_add_projection(runtime_t *runtime, const carrel_projection_t *projection, const char *origin) {
    registry_t *self = registry_of(runtime);
    if (!has_our_version(projection->interface_version,
                         arena_format(runtime->arena, "the projection in %s", origin)))
        return false;
    for (size_t i = 0; i < self->projections.count; i++) {
        if (!projection->name || text_equal(self->projections.at[i]->name, projection->name)) {
            log_error("the name \"%s\" of the projection in %s is missing or taken; rename or remove it",
                      projection->name ? projection->name : "", origin);
            return false;
        }
    }
    *ARRAY_PUSH(self->arena, self->projections) = projection;
    return true;
}

bool registry_check(runtime_t *runtime) {
    const registry_t *self = registry_of(runtime);
    for (size_t i = 0; i < self->kinds.count; i++) {
        const carrel_resource_t *declared = self->kinds.at[i]->declared;
        for (const carrel_link_t *link = declared->links; link && link->rel; link++) {
            if ((link->to || link->sql || link->column) && !registry_kind(self, link->to)) {
                log_error("the link %s of the resource %s leads to \"%s\", which is not a resource",
                          link->rel, declared->name, link->to ? link->to : "");
                return false;
            }
        }
    }
    return true;
}
