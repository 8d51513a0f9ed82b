// Puts a worker together: the built-in types, one of its own if it is an outsider's, and the plug-ins.
#ifndef PROGRAM_PROGRAM_H
#define PROGRAM_PROGRAM_H

#include "common/arguments.h"
#include "runtime/runtime.h"

// Ended by NULL.
extern const carrel_worker_type_t *const builtin_types[];
extern const option_t worker_options[];

const carrel_worker_type_t *program_builtin_type(const char *name);

// A runtime that knows every resource and projection. `own` may be NULL. NULL after a logged error.
runtime_t *program_runtime(const carrel_settings_t *settings, const carrel_worker_type_t *own);

// Serves as a worker of a type. Returns the exit status.
int program_run(const carrel_worker_type_t *type, const arguments_t *arguments);

#endif
