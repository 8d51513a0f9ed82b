// The route search/objects: a page of hits, with the facets of the whole result.
#include "discover/routes/links.h"
#include "discover/routes/routes.h"
#include "discover/routes/write.h"
#include "discover/search/highlight.h"
#include "discover/search/hits.h"
#include "hal/view.h"
#include "repository/metadata.h"

typedef struct {
    carrel_request_t *request;
    const search_t *search;
    page_t page;
    const char *cursor;
    hits_t hits;
    view_t *view;
    highlighter_t *highlighter; // NULL if there is nothing to mark
} answer_t;

void write_criteria(carrel_request_t *request, const criteria_t *criteria, const page_t *page,
                    const char *configuration, carrel_json_t *json) {
    carrel_json_text(json, "id", NULL);
    carrel_json_text(json, "scope", carrel_request_parameter(request, "scope"));
    carrel_json_text(json, "query", carrel_request_parameter(request, "query"));
    if (criteria->conditions.count)
        carrel_json_open_array(json, "appliedFilters");
    for (size_t i = 0; i < criteria->conditions.count; i++) {
        const condition_t *condition = &criteria->conditions.at[i];
        carrel_json_open(json, NULL);
        carrel_json_text(json, "filter", condition->filter->name);
        carrel_json_text(json, "operator", condition->given_operator);
        carrel_json_text(json, "value", condition->given_value);
        carrel_json_text(json, "label", condition->given_value);
        carrel_json_close(json);
    }
    if (criteria->conditions.count)
        carrel_json_close_array(json);
    else
        carrel_json_text(json, "appliedFilters", NULL);
    if (page->sort_field) {
        carrel_json_open(json, "sort");
        carrel_json_text(json, "by", page->sort_field);
        carrel_json_text(json, "order", page->is_descending ? "DESC" : "ASC");
        carrel_json_close(json);
    } else {
        carrel_json_text(json, "sort", NULL);
    }
    carrel_json_text(json, "configuration", configuration);
    carrel_json_text(json, "type", "discover");
}

static const highlight_t *highlight_for(const configuration_t *configuration, const char *field) {
    for (const highlight_t *highlight = configuration->highlights.at;
         highlight < configuration->highlights.at + configuration->highlights.count; highlight++)
        if (text_equal(highlight->field, "*") || field_is_covered(highlight->field, field))
            return highlight;
    return NULL;
}

// From the metadata as the caller sees it, so nothing hidden is quoted.
static void write_highlights(const answer_t *self, const carrel_object_t *object, carrel_json_t *json) {
    const metadata_values_t *values = &metadata_of(object)->values;
    bool is_open = false;
    for (size_t at = 0; self->highlighter && at < values->count;) {
        const field_t *field = values->at[at].field;
        const highlight_t *highlight = highlight_for(self->search->criteria->configuration, field->name);
        texts_t passages = {0};
        for (; at < values->count && values->at[at].field == field; at++)
            if (highlight && values->at[at].text)
                highlighter_quote(self->highlighter, values->at[at].text, highlight->size,
                                  highlight->snippets, &passages);
        if (!passages.count)
            continue;
        if (!is_open)
            carrel_json_open(json, "hitHighlights");
        is_open = true;
        carrel_json_open_array(json, field->name);
        for (size_t i = 0; i < passages.count; i++)
            carrel_json_text(json, NULL, passages.at[i]);
        carrel_json_close_array(json);
    }
    if (is_open)
        carrel_json_close(json);
    else
        carrel_json_text(json, "hitHighlights", NULL);
}

static void write_hits(const answer_t *self, const nodes_t *nodes, carrel_json_t *json) {
    carrel_json_open(json, "_embedded");
    carrel_json_open_array(json, "objects");
    for (size_t i = 0; i < nodes->count; i++) {
        const carrel_object_t *object = nodes->at[i]->object;
        if (!object_is_visible(object))
            continue;
        carrel_json_open(json, NULL);
        write_highlights(self, object, json);
        carrel_json_text(json, "type", "discover");
        links_write_only(json, "indexableObject", object->url);
        carrel_json_open(json, "_embedded");
        view_write(self->view, nodes->at[i], json, "indexableObject", NULL);
        carrel_json_close(json);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
    carrel_json_close(json);
}

static void write_paging(const answer_t *self, carrel_json_t *json) {
    carrel_request_t *request = self->request;
    paging_t paging = {request->arena,
                       links_url(request, "/search/objects",
                                 (const char *[]){SEARCH_PARAMETERS, "configuration", "facets", NULL}),
                       NULL, self->page, self->hits.total};
    paging_write_numbers(&paging, json);
    carrel_json_open(json, "_links");
    if (self->cursor) {
        const char *url = links_url(request, "/search/objects",
                                    (const char *[]){SEARCH_PARAMETERS, "configuration", "facets", "sort",
                                                     "size", "embed", "embed.", "projection", NULL});
        carrel_json_link(json, "self", links_add(request->arena, url, "cursor", self->cursor));
        if (self->hits.next_cursor)
            carrel_json_link(json, "next", links_add(request->arena, url, "cursor", self->hits.next_cursor));
    } else {
        links_write_paged(&paging, NULL, true, json);
    }
    carrel_json_close(json);
}

static void write_answer(const answer_t *self, const nodes_t *nodes, bool has_facets) {
    carrel_request_t *request = self->request;
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    write_criteria(request, self->search->criteria, &self->page,
                   carrel_request_parameter(request, "configuration"), json);
    links_write_only(json, "self",
                     links_url(request, "/search/objects",
                               (const char *[]){SEARCH_PARAMETERS, "configuration", "facets", NULL}));
    carrel_json_open(json, "_embedded");
    carrel_json_open(json, "searchResult");
    write_hits(self, nodes, json);
    write_paging(self, json);
    carrel_json_close(json);
    if (has_facets)
        write_facets(self->search, json);
    carrel_json_close(json);
    carrel_json_close(json);
}

void answer_objects(carrel_request_t *request) {
    search_t search;
    answer_t self = {request, &search, page_parse(request->arena, &request->parameters),
                     carrel_request_parameter(request, "cursor")};
    criteria_t criteria = criteria_parse(request);
    sort_option_t sort = criteria_sort(request, &criteria, &self.page);
    const char *facets = carrel_request_parameter(request, "facets");
    if (facets && !text_equal(facets, "none"))
        carrel_fail(request, 400, "The parameter facets is \"%s\"; its only value is \"none\"", facets);
    if (self.cursor && self.page.number)
        carrel_fail(request, 400, "A search takes either a cursor or a page, not both");
    if (!search_run(&search, request, &criteria, self.cursor != NULL))
        return;
    self.hits = self.cursor ? hits_after(&search, &sort, self.cursor, self.page.size)
                            : hits_page(&search, &sort, page_offset(&self.page), self.page.size);
    self.view = view_new(request);
    self.highlighter = search.sought.count ? highlighter_new(request->arena, &search.sought) : NULL;
    nodes_t nodes = {0};
    for (size_t i = 0; i < self.hits.hits.count; i++)
        *ARRAY_PUSH(request->arena, nodes) =
            view_add(self.view, self.hits.hits.at[i].resource, self.hits.hits.at[i].id);
    view_load(self.view);
    if (!carrel_failed(request))
        write_answer(&self, &nodes, !facets);
}
