// What the caller may do with a node: the features that it has there, for a page's menu.
#include "auth/decision.h"
#include "hal/reply.h"
#include "repository/caller.h"
#include "repository/nodes.h"
#include "runtime/request.h"

static void list_actions(carrel_request_t *request) {
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    if (!node)
        return;
    question_t question = {.person = caller_of(request)->person, .ids = {(const char *[]){node->id}, 1}};
    for (const subject_t *const *subject = subjects; *subject && !question.subject; subject++)
        if (text_equal((*subject)->resource, carrel_object_kind(node)))
            question.subject = *subject;
    grants_t grants = decision_make(request, &question);
    carrel_selection_t *selection =
        selection_new(request, "feature", page_parse(request->arena, &request->parameters));
    // A menu needs them all, and an administrator has more than a default page holds.
    if (!carrel_request_parameter(request, "size"))
        selection->page.size = 100;
    for (size_t i = 0; i < grants.count; i++)
        carrel_selection_offer(selection, NULL, grants.at[i].feature->name);
    reply_selection(request, selection, "actions", NULL);
}

static const carrel_route_t routes[] = {
    NODE_ROUTES("/api/actions", "", .handle = list_actions, .summary = "What the caller may do with a node"),
    {0},
};

const carrel_worker_type_t auth_actions_part = {CARREL_INTERFACE_VERSION, "auth", .routes = routes};
