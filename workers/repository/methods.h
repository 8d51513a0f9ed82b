// The ways of logging in that a site's settings turn on, and the groups that they give.
#ifndef REPOSITORY_METHODS_H
#define REPOSITORY_METHODS_H

#include "common/network.h"
#include "common/text.h"

#include <carrel/settings.h>

typedef struct {
    const char *group;
    network_t network;
    bool excludes;
} address_rule_t;

typedef struct {
    bool has_password, has_address;
    bool has_others;                 // such as LDAP or Shibboleth, which only the Java backend has
    const char *challenge;           // the value of WWW-Authenticate
    ARRAY_OF(address_rule_t) ranges; // of authentication-ip.*
} methods_t;

// With `warns`, logs each setting that has no effect.
methods_t methods_read(const carrel_settings_t *settings, arena_t *arena, bool warns);
// The names of the groups that a client is in by its address.
texts_t methods_groups_at(const methods_t *self, arena_t *arena, const char *client);

#endif
