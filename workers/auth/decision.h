// Decides which features a person has on objects of one kind, in one statement.
#ifndef AUTH_DECISION_H
#define AUTH_DECISION_H

#include "auth/features.h"
#include "common/text.h"

#include <carrel/request.h>

typedef struct {
    const char *person; // NULL for someone who is not logged in
    const subject_t *subject;
    texts_t ids;      // in their one spelling
    texts_t features; // names; none stands for all
} question_t;

typedef struct {
    const char *person;
    const feature_t *feature;
    const subject_t *subject;
    const char *id;
} grant_t;

typedef ARRAY_OF(grant_t) grants_t;

// In the order of the question, and without repeats.
grants_t decision_make(carrel_request_t *request, const question_t *question);

#endif
