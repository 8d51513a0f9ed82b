// What a request asks to be searched for: plain data, read from its parameters and checked.
#ifndef DISCOVER_SEARCH_CRITERIA_H
#define DISCOVER_SEARCH_CRITERIA_H

#include "discover/config/discovery.h"
#include "hal/plan.h"

// One f.NAME=VALUE,OPERATOR.
typedef struct {
    const filter_t *filter;
    const char *given_value, *given_operator;
    // What those mean, also with the operator "query".
    const char *value;
    enum { CONDITION_EQUALS, CONDITION_CONTAINS, CONDITION_AUTHORITY } test;
    bool is_negated;
} condition_t;

typedef struct {
    const configuration_t *configuration;
    const char *query;     // NULL for none
    const char *container; // the community or collection to search within; NULL for the whole site
    unsigned kinds;        // a bit for each document_kind_t; 0 for all
    ARRAY_OF(condition_t) conditions;
    bool is_lenient; // the configuration `works_alone`, and there is no upstream server
} criteria_t;

// The configuration with that name, or else the scope's. Both may be NULL. Needs no index.
// Fails the request with 404 if the scope is unknown.
criteria_t criteria_for(carrel_request_t *request, const char *configuration, const char *scope);
// From configuration, scope, query, dsoType and f.*. Fails the request if they are wrong or unsupported.
criteria_t criteria_parse(carrel_request_t *request);

// From sort=, or else the configuration's first. Fails the request with 422 if that is not offered.
sort_option_t criteria_sort(carrel_request_t *request, const criteria_t *self, const page_t *page);

#endif
