// Routing: which route a path gets, and which prefixes a worker announces.
#include "common/memory.h"
#include "proto/prefix.h"
#include "runtime/request.h"
#include "runtime/router.h"
#include "unit.h"

static const carrel_route_t routes[] = {
    {.path = "/api/a/:id"},
    {.path = "/api/a/:uuid"},
    {.path = "/api/a/search/:name"},
    {.path = "/api/a/:id/b"},
    {.path = "/api/c/:id/d/e"},
    {.path = "/api/f/*rest"},
    {.path = "/api/g", .method = "POST"},
    {.path = "/api"},
};

static router_t *new_router(arena_t *arena) {
    router_t *router = router_new(arena);
    for (size_t i = 0; i < COUNT_OF(routes); i++)
        router_add(router, "type", &routes[i], NULL);
    return router;
}

static const carrel_request_t *route(arena_t *arena, const router_t *router, const char *path) {
    carrel_request_t *request = ARENA_NEW(arena, carrel_request_t);
    *request = (carrel_request_t){.arena = arena, .outermost = request, .method = "HEAD", .path = path};
    bool is_found = router_find(router, request);
    assert_int_equal(is_found, !carrel_failed(request));
    return request;
}

static void the_earlier_literal_wins(void **state) {
    const router_t *router = new_router(*state);
    assert_string_equal(route(*state, router, "/api/a/search/b")->route->declared.path,
                        "/api/a/search/:name");
    assert_string_equal(route(*state, router, "/api/a/x/b/")->route->declared.path, "/api/a/:id/b");
    assert_string_equal(
        route(*state, router, "/api/a/00000000-0000-0000-0000-00000000000A")->route->declared.path,
        "/api/a/:uuid");
    assert_string_equal(carrel_request_segment(route(*state, router, "/api/a/x%2Fb+"), "id"), "x/b+");
    assert_string_equal(carrel_request_segment(route(*state, router, "/api/f/1/2"), "rest"), "1/2");
}

static void a_path_without_a_route_is_refused(void **state) {
    const router_t *router = new_router(*state);
    assert_int_equal(route(*state, router, "/api/h")->reply.status, 404);
    assert_int_equal(route(*state, router, "/api/a/%00")->reply.status, 400);
    const carrel_request_t *wrong_method = route(*state, router, "/api/g");
    assert_int_equal(wrong_method->reply.status, 405);
    assert_string_equal(pairs_header(&wrong_method->lasting_headers, "Allow"), "POST");
}

static void every_routed_path_has_a_prefix(void **state) {
    static const char *const segments[] = {"a", "b", "c", "d", "e", "f", "search"};
    const router_t *router = new_router(*state);
    texts_t prefixes = router_prefixes(router, "type");
    assert_int_equal(prefixes.count, 5);
    random_t random = random_seeded();
    size_t routed = 0;
    for (int round = 0; round < 3000; round++) {
        const char *path = "/api";
        for (size_t count = 1 + random_below(&random, 4); count > 0; count--)
            path = arena_format(*state, "%s/%s", path, RANDOM_PICK(&random, segments));
        bool is_covered = false;
        for (size_t i = 0; i < prefixes.count; i++)
            is_covered |= prefix_score(prefixes.at[i], path) > prefix_score("/api", path);
        bool has_route = route(*state, router, path)->route != NULL;
        assert_true(is_covered || !has_route);
        routed += has_route;
    }
    assert_true(routed > 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(the_earlier_literal_wins),
                                       ARENA_TEST(a_path_without_a_route_is_refused),
                                       ARENA_TEST(every_routed_path_has_a_prefix)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
