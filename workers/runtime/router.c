// Finds the route of a request.
#include "runtime/router.h"

#include "proto/prefix.h"
#include "runtime/request.h"

enum { MOST_SEGMENTS = 24, GROUPING_SEGMENTS = 3 };

// How closely a segment of a route fits, where higher wins.
typedef enum { FITS_NOT, FITS_REST, FITS_ANY, FITS_UUID, FITS_LITERAL, FIT_COUNT } fit_t;

router_t *router_new(arena_t *arena) {
    router_t *self = ARENA_NEW(arena, router_t);
    self->arena = arena;
    return self;
}

static bool is_literal(const char *pattern) {
    return *pattern != ':' && *pattern != '*';
}

void router_add(router_t *self, const char *type, const carrel_route_t *route, void *context) {
    route_t *added = ARENA_NEW(self->arena, route_t);
    *added = (route_t){*route, type, context, text_split(self->arena, route->path, "/")};
    added->declared.method = route->method ? route->method : "GET";
    *ARRAY_PUSH(self->arena, self->routes) = added;
    const char *key = "";
    for (size_t i = 1;
         i < added->segments.count && i < GROUPING_SEGMENTS && is_literal(added->segments.at[i]); i++)
        key = arena_format(self->arena, "%s/%s", key, added->segments.at[i]);
    routes_t *group = map_get(&self->groups, key);
    if (!group)
        map_put(&self->groups, self->arena, key, group = ARENA_NEW(self->arena, routes_t));
    *ARRAY_PUSH(self->arena, *group) = added;
}

static fit_t fit_of(const char *pattern, const char *segment) {
    if (*pattern == '*')
        return FITS_REST;
    if (*pattern != ':')
        return *pattern == *segment && strcmp(pattern, segment) == 0 ? FITS_LITERAL : FITS_NOT;
    if (strcmp(pattern, ":uuid") == 0)
        return text_is_uuid(segment) ? FITS_UUID : FITS_NOT;
    return FITS_ANY;
}

// The segments' fits as the digits of one number, so that an earlier segment outweighs all later ones. 0 if
// none.
static uint64_t score_of(const route_t *route, const texts_t *path) {
    const texts_t *pattern = &route->segments;
    bool takes_rest = pattern->count && *pattern->at[pattern->count - 1] == '*';
    if (takes_rest ? path->count < pattern->count : path->count != pattern->count)
        return 0;
    uint64_t score = 1;
    for (size_t i = 0; i < path->count; i++) {
        fit_t fit = i < pattern->count ? fit_of(pattern->at[i], path->at[i]) : FITS_REST;
        if (fit == FITS_NOT)
            return 0;
        score = score * FIT_COUNT + fit;
    }
    return score;
}

static bool split_path(carrel_request_t *request, texts_t *path) {
    for (const char *at = request->path; *(at += strspn(at, "/")); at += strcspn(at, "/")) {
        const char *segment = url_decode(request->arena, at, strcspn(at, "/"), false);
        if (!segment)
            return carrel_fail(request, 400,
                               "The path has a broken %%-escape, a NUL, or bytes that are not UTF-8");
        if (path->count == MOST_SEGMENTS)
            return request_unserved(request, 404, "This endpoint is not found in the system");
        *ARRAY_PUSH(request->arena, *path) = segment;
    }
    return true;
}

static void capture(carrel_request_t *request, const texts_t *path) {
    const texts_t *pattern = &request->route->segments;
    for (size_t i = 0; i < pattern->count && i < path->count; i++) {
        const char *value = path->at[i];
        for (size_t more = i + 1; *pattern->at[i] == '*' && more < path->count; more++)
            value = arena_format(request->arena, "%s/%s", value, path->at[more]);
        if (!is_literal(pattern->at[i]))
            pairs_add(&request->segments, request->arena, pattern->at[i] + 1, value);
    }
}

static bool refuse(const router_t *self, carrel_request_t *request, const texts_t *path) {
    buffer_t *allowed = buffer_in(request->arena);
    for (size_t i = 0; i < self->routes.count; i++) {
        const char *method = self->routes.at[i]->declared.method;
        if (score_of(self->routes.at[i], path) && !strstr(buffer_text(allowed), method))
            buffer_format(allowed, "%s%s%s", allowed->size ? ", " : "", method,
                          text_equal(method, "GET") ? ", HEAD" : "");
    }
    if (!allowed->size)
        return request_unserved(request, 404, "This endpoint is not found in the system");
    pairs_add(&request->lasting_headers, request->arena, "Allow", buffer_text(allowed));
    return request_unserved(request, 405, "The method %s is not supported here; use %s", request->method,
                            buffer_text(allowed));
}

// Gives the request the route that scores highest, if it beats `best`. Returns the score to beat from now on.
static uint64_t choose_better(const routes_t *routes, carrel_request_t *request, const texts_t *path,
                              uint64_t best) {
    const char *method = http_is_read(request->method) ? "GET" : request->method;
    for (size_t i = 0; routes && i < routes->count; i++) {
        uint64_t score = score_of(routes->at[i], path);
        if (score > best && text_equal(routes->at[i]->declared.method, method)) {
            best = score;
            request->route = routes->at[i];
        }
    }
    return best;
}

bool router_find(const router_t *self, carrel_request_t *request) {
    texts_t path = {0};
    if (carrel_failed(request) || !split_path(request, &path))
        return false;
    buffer_t *key = buffer_in(request->arena);
    uint64_t best = choose_better(map_get(&self->groups, ""), request, &path, 0);
    for (size_t i = 1; i < path.count && i < GROUPING_SEGMENTS; i++) {
        buffer_add_char(key, '/');
        buffer_add_text(key, path.at[i]);
        best = choose_better(map_find(&self->groups, key->bytes, key->size), request, &path, best);
    }
    if (!best)
        return refuse(self, request, &path);
    capture(request, &path);
    return true;
}

// The route's path up to its last literal segment, with a star for each other one.
static const char *prefix_of(arena_t *arena, const route_t *route) {
    const char *prefix = "/";
    const char *so_far = "";
    for (size_t i = 0; i < route->segments.count; i++) {
        const char *segment = route->segments.at[i];
        so_far = arena_format(arena, "%s/%s", so_far, is_literal(segment) ? segment : "*");
        prefix = is_literal(segment) ? so_far : prefix;
    }
    return prefix;
}

texts_t router_prefixes(const router_t *self, const char *type) {
    texts_t all = {0};
    for (size_t i = 0; i < self->routes.count; i++)
        if (text_equal(self->routes.at[i]->type, type))
            *ARRAY_PUSH(self->arena, all) = prefix_of(self->arena, self->routes.at[i]);
    texts_t fewest = {0};
    for (size_t i = 0; i < all.count; i++) {
        bool is_covered = false;
        // "/" and "/api" cover the other types' paths too, so they stand in for nothing.
        for (size_t other = 0; other < all.count && !is_covered; other++)
            is_covered = text_equal(all.at[other], all.at[i])
                             ? other < i
                             : strchr(all.at[other] + 1, '/') && prefix_score(all.at[other], all.at[i]);
        if (!is_covered)
            *ARRAY_PUSH(self->arena, fewest) = all.at[i];
    }
    return fewest;
}
