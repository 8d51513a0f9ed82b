// The ways of logging in that a site's settings turn on, and the groups that they give.
#include "repository/methods.h"

#include "common/buffer.h"
#include "common/log.h"
#include "common/settings.h"

static const char sequence_key[] = "plugin.sequence.org.dspace.authenticate.AuthenticationMethod";
static const char address_class[] = "org.dspace.authenticate.IPAuthentication";
static const char password_class[] = "org.dspace.authenticate.PasswordAuthentication";
static const char range_prefix[] = "authentication-ip.";

static void read_ranges(methods_t *self, const carrel_settings_t *settings, arena_t *arena, bool warns) {
    texts_t keys = settings_keys(settings, arena, range_prefix);
    if (warns && keys.count && !self->has_address)
        log_warning("%s has no effect, as in DSpace, until %s lists %s", keys.at[0], sequence_key,
                    address_class);
    for (size_t i = 0; self->has_address && i < keys.count; i++) {
        const char *group = text_after(keys.at[i], range_prefix);
        for (const char *const *range = carrel_settings_list(settings, keys.at[i]); *range; range++) {
            address_rule_t rule = {group, .excludes = **range == '-'};
            bool is_range = network_parse(*range + rule.excludes, &rule.network);
            if (is_range && !strchr(group, '.'))
                *ARRAY_PUSH(arena, self->ranges) = rule;
            else if (warns)
                log_warning("%s = %s is ignored, as in DSpace: %s", keys.at[i], *range,
                            is_range ? "the group's name has a dot" : "it is not a range of addresses");
        }
    }
}

methods_t methods_read(const carrel_settings_t *settings, arena_t *arena, bool warns) {
    static const char *const standard[] = {password_class, NULL};
    const char *const *classes = carrel_settings_list(settings, sequence_key);
    methods_t self = {0};
    buffer_t *challenge = buffer_in(arena);
    for (classes = *classes ? classes : standard; *classes; classes++) {
        bool is_password = text_equal(*classes, password_class);
        bool is_address = text_equal(*classes, address_class);
        if ((is_password && !self.has_password) || (is_address && !self.has_address))
            buffer_format(challenge, "%s%s realm=\"DSpace REST API\"", challenge->size ? ", " : "",
                          is_password ? "password" : "ip");
        self.has_password |= is_password;
        self.has_address |= is_address;
        self.has_others |= !is_password && !is_address;
    }
    self.challenge = buffer_text(challenge);
    read_ranges(&self, settings, arena, warns);
    return self;
}

static bool is_excluded(const methods_t *self, const char *group, const address_t *address) {
    for (const address_rule_t *rule = self->ranges.at; rule < self->ranges.at + self->ranges.count; rule++)
        if (rule->excludes && text_equal(rule->group, group) && network_holds(&rule->network, address))
            return true;
    return false;
}

texts_t methods_groups_at(const methods_t *self, arena_t *arena, const char *client) {
    texts_t names = {0};
    address_t address;
    if (!self->ranges.count || !client || !address_parse(client, &address))
        return names;
    for (const address_rule_t *rule = self->ranges.at; rule < self->ranges.at + self->ranges.count; rule++)
        if (!rule->excludes && network_holds(&rule->network, &address) &&
            !is_excluded(self, rule->group, &address))
            *ARRAY_PUSH(arena, names) = rule->group;
    return names;
}
