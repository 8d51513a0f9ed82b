// Makes a PostgreSQL data folder, and runs PostgreSQL's programs on it.
#ifndef CLI_SITE_CLUSTER_H
#define CLI_SITE_CLUSTER_H

#include "common/arena.h"

#include <sys/types.h>

// Makes `dir`, with the database "dspace" and its owner "dspace", the only role that can log in. One that is
// `disposable` is quicker, and does not outlast a power cut. False after a logged error.
bool cluster_create(arena_t *arena, const char *dir, const char *password, bool disposable);

// The path of one of PostgreSQL's programs, in the version of `dir` or else the newest.
// NULL after a logged error.
const char *cluster_program(arena_t *arena, const char *dir, const char *name);

// Starts a program with `-D dir` after the arguments (ended by NULL), in a session of its own. It reads
// `input`, and writes to `output`. Under root it runs as the folder's owner, since PostgreSQL refuses root.
pid_t cluster_spawn(const char *dir, const char *const *arguments, int input, int output);

// The last complaint in a program's output.
const char *cluster_complaint(arena_t *arena, int output);

#endif
