// Fuzzes what a worker makes of a URL: its route, its query, its plan and its page.
#include "hal/plan.h"
#include "runtime/request.h"
#include "runtime/router.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    arena_t *arena = arena_new();
    const char *text = arena_copy(arena, data, size);
    router_t *router = router_new(arena);
    router_add(router, "type", &(carrel_route_t){.path = "/a/:uuid/:name"}, NULL);
    router_add(router, "type", &(carrel_route_t){.path = "/a/*rest"}, NULL);
    carrel_request_t request = {.arena = arena, .outermost = &request, .method = "GET", .path = text};
    router_find(router, &request);

    pairs_t parameters = {0};
    if (url_parse_query(arena, text, &parameters)) {
        plan_parse(arena, &parameters, 16);
        page_t page = page_parse(arena, &parameters);
        assert(page.size >= 1 && page.size <= LARGEST_PAGE_SIZE);
    }
    arena_destroy(arena);
    return 0;
}
