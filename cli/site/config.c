// Writes the config/ folder of a new site.
#include "cli/site/config.h"

#include "cli/site/folder.h"
#include "cli/site/postgres.h"
#include "common/buffer.h"

extern const char share_dspace_cfg[], share_virtual_metadata_xml[], share_demo_cfg[], share_subjects_xml[],
    share_submission_forms_xml[], share_item_submission_xml[];

// Written so that reading the file gives what `--set` gave.
static void add_setting(buffer_t *file, const char *setting) {
    for (const char *at = setting; *at; at++) {
        if (at == strchr(setting, '='))
            buffer_add_text(file, " = ");
        else if (*at == '\n' || *at == '\r')
            buffer_add_text(file, *at == '\n' ? "\\n" : "\\r");
        else if (*at == '\\' && at[1] != ',')
            buffer_add_text(file, "\\\\");
        else
            buffer_add_char(file, *at);
    }
    buffer_add_char(file, '\n');
}

static const char *local_settings(arena_t *arena, const new_site_t *site, const char *password) {
    buffer_t *file = buffer_in(arena);
    buffer_add_text(file,
                    "# This site's own settings, which override those of dspace.cfg.\n\n"
                    "# The base of every link. Set it to the address at which clients reach the server.\n"
                    "# dspace.server.url = https://repository.example.org/server\n\n");
    bool is_named = false;
    for (size_t i = 0; i < site->settings.count; i++) {
        add_setting(file, site->settings.at[i]);
        is_named |= text_after(site->settings.at[i], "dspace.name=") != NULL;
    }
    if (!is_named)
        add_setting(file, site->with_demo ? "dspace.name=Carrel Demo" : "dspace.name=My Repository");
    if (password)
        buffer_format(file,
                      "\n# The private PostgreSQL, which Carrel starts on this port and stops.\n"
                      "carrel.postgres.dir = ${dspace.dir}/postgres\n"
                      "db.url = jdbc:postgresql://127.0.0.1:%d/dspace\n"
                      "db.password = %s\n",
                      postgres_free_port(), password);
    return buffer_text(file);
}

static bool put(arena_t *arena, const new_site_t *site, const char *name, const char *text) {
    return folder_write_file(arena, arena_format(arena, "%s/config/%s", site->dir, name), text, strlen(text),
                             text_equal(name, "local.cfg") ? 0600 : 0644);
}

bool config_write(arena_t *arena, const new_site_t *site, const char *password) {
    return put(arena, site, "dspace.cfg",
               arena_format(arena, "%s%s", share_dspace_cfg, site->with_demo ? share_demo_cfg : "")) &&
           put(arena, site, "local.cfg", local_settings(arena, site, password)) &&
           put(arena, site, "spring/api/virtual-metadata.xml", share_virtual_metadata_xml) &&
           (!site->with_demo ||
            (put(arena, site, "submission-forms.xml", share_submission_forms_xml) &&
             put(arena, site, "item-submission.xml", share_item_submission_xml) &&
             put(arena, site, "controlled-vocabularies/subjects.xml", share_subjects_xml)));
}
