// What the files of the worker type "system" share.
#ifndef SYSTEM_SYSTEM_H
#define SYSTEM_SYSTEM_H

#include <carrel/view.h>
#include <carrel/worker.h>

extern const carrel_resource_t alert_resource;
void alert_create(carrel_request_t *request);
void alert_replace(carrel_request_t *request);

void events_index(carrel_request_t *request);
void events_post_view(carrel_request_t *request);
void events_post_search(carrel_request_t *request);

void health_answer_index(carrel_request_t *request);
void health_answer_status(carrel_request_t *request);
void health_answer_info(carrel_request_t *request);

void reports_answer_one(carrel_request_t *request);
void reports_answer_all(carrel_request_t *request);
void reports_refuse_list(carrel_request_t *request);

void signposting_answer_links(carrel_request_t *request);
void signposting_answer_linkset(carrel_request_t *request);
void signposting_answer_linkset_json(carrel_request_t *request);
void signposting_answer_description(carrel_request_t *request);

// If the site has a Java backend, passes the request on to it and returns true.
bool system_leave_to_upstream(carrel_request_t *request);
// The body as a JSON object that is freed with the request. Otherwise fails with 422 and returns NULL.
struct json_t *system_json_body(carrel_request_t *request);

#endif
