// A projection that misbehaves on request: fault=crash ends the worker, and fault=MILLISECONDS keeps it busy.
#include <carrel/projection.h>

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

static void *misbehave(carrel_request_t *request, const carrel_batch_t *batch) {
    (void)batch;
    const char *fault = carrel_request_parameter(request, "fault");
    if (strcmp(fault, "crash") == 0) {
        prctl(PR_SET_DUMPABLE, 0);
        signal(SIGSEGV, SIG_DFL); // or a sanitizer reports it
        raise(SIGSEGV);
    }
    usleep((useconds_t)(1000 * strtol(fault, NULL, 10)));
    return NULL;
}

static void change_nothing(carrel_request_t *request, const carrel_object_t *object, void *loaded,
                           struct json_t *json) {
    (void)request, (void)object, (void)loaded, (void)json;
}

const carrel_projection_t carrel_projection = {
    .interface_version = CARREL_INTERFACE_VERSION,
    .name = "fault",
    .summary = "Crashes or delays the worker",
    .resources = (const char *const[]){"item", NULL},
    .parameters = (const carrel_parameter_t[]){{"fault", CARREL_TEXT, .required = true}, {0}},
    .load = misbehave,
    .properties = change_nothing,
};
