// Checks the site's database: its version, this role's privileges, and the rows and indexes that Carrel
// needs.
#include "cli/check/check.h"

#include "common/memory.h"
#include "discover/store/schema.h"
#include "repository/site.h"
#include "runtime/connection.h"

typedef enum { ALWAYS, ALONE } when_t;

// Each row that `sql` selects is a finding, and its one column is the text.
typedef struct {
    finding_t kind;
    when_t when;
    const char *sql;
} probe_t;

#define TABLES                                                                                               \
    "(select oid, relname, relkind from pg_class where relnamespace = quote_ident(current_schema())::regnamespace) t"

// These read only the catalogs.
static const probe_t access_probes[] = {
    {FINDING_PROBLEM, ALWAYS,
     "select 'PostgreSQL ' || current_setting('server_version') || ' is too old; upgrade to 13 or later' "
     "where current_setting('server_version_num')::int < 130000"},
    {FINDING_PROBLEM, ALWAYS,
     "select 'the database''s encoding is ' || current_setting('server_encoding') || '; dump it, and restore it as UTF8' "
     "where current_setting('server_encoding') <> 'UTF8'"},
    {FINDING_PROBLEM, ALWAYS,
     "select format('the role %I may not read the tables %s; run: grant select on all tables in schema %I to %1$I',"
     "              current_user, string_agg(relname, ', ' order by relname), current_schema()) "
     "from " TABLES " where relkind = 'r' and not has_table_privilege(oid, 'select') having count(*) > 0"},
};

static const probe_t content_probes[] = {
    {FINDING_NOTE, ALONE,
     "select 'the database is read-only, so logins and writes fail; serve with --upstream, or set db.url to the primary' "
     "where pg_is_in_recovery() or current_setting('default_transaction_read_only')::boolean"},
    {FINDING_NOTE, ALONE,
     "select format('the role %I may not change %s of DSpace''s tables and sequences, so logins and writes fail; "
     "serve with --upstream, or set db.username to their owner', current_user, count(*)) from " TABLES
     " where case relkind when 'r' then not (has_table_privilege(oid, 'insert') and has_table_privilege(oid, 'update')"
     "                                       and has_table_privilege(oid, 'delete'))"
     "                    when 'S' then not has_sequence_privilege(oid, 'usage') end having count(*) > 0"},
    {FINDING_PROBLEM, ALWAYS,
     "select format('there is no group named %s, and permissions depend on it; restore the database from a backup', name) "
     "from unnest('{Anonymous,Administrator}'::text[]) wanted (name) where name not in (select name from epersongroup where name is not null)"},
    {FINDING_PROBLEM, ALWAYS,
     "select 'the table site is empty; start DSpace once, or make a new site with `carrel init`' where not exists (select from site)"},
    {FINDING_PROBLEM, ALWAYS,
     "select format('the migration %s failed; run `dspace database repair` and `dspace database migrate`', version) "
     "from schema_version where not success"},
    {FINDING_NOTE, ALWAYS,
     "select format('no index starts with %s, so answers are slow; run: create index on %s (%s)', name, split_part(name, '.', 1), split_part(name, '.', 2)) "
     "from unnest('{metadatavalue.dspace_object_id,resourcepolicy.dspace_object,handle.resource_id,item2bundle.item_id,"
     "              bundle2bitstream.bundle_id,bundle2bitstream.bitstream_id,collection2item.item_id}'::text[]) name "
     "where not exists (select from pg_index join pg_attribute on attrelid = indrelid and attnum = indkey[0]"
     "                  where indrelid = to_regclass(split_part(name, '.', 1)) and attname = split_part(name, '.', 2) and indisvalid)"},
    {FINDING_NOTE, ALWAYS,
     "select 'PostgreSQL has no statistics of the metadata, so answers may be slow; run: analyze' "
     "where pg_relation_size('metadatavalue') > 50e6"
     "  and not exists (select from pg_stats where schemaname = current_schema() and tablename = 'metadatavalue')"},
    {FINDING_DIFFERENCE, ALONE,
     "select format('%s files are in store %s, and Carrel reads only the local store 0; serve with --upstream, "
     "or move them with `dspace bitstore-migrate`', count(*), store_number) "
     "from bitstream where store_number <> 0 and deleted is not true group by store_number order by store_number"},
    {FINDING_DIFFERENCE, ALONE,
     "select format('submissions in progress or in review (%s) cannot be finished on Carrel alone; serve with --upstream', count(*)) "
     "from (select from workspaceitem union all select from cwf_workflowitem) unfinished having count(*) > 0"},
};

static void run_probes(check_t *self, const probe_t *probes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (probes[i].when == ALONE && self->has_upstream)
            continue;
        const PGresult *rows = check_query(self, probes[i].sql);
        for (int row = 0; row < PQntuples(rows); row++)
            check_report(self, probes[i].kind, "%s", PQgetvalue(rows, row, 0));
    }
}

static void check_own_schema(check_t *self) {
    schema_status_t status = schema_status(self->database, self->arena);
    // Without an index, the Java backend can still answer the searches.
    if (status.problem)
        check_report(self, !status.is_present && self->has_upstream ? FINDING_NOTE : FINDING_PROBLEM, "%s",
                     status.problem);
    else if (!status.may_write)
        check_report(
            self, FINDING_NOTE,
            "this role cannot update the search index or count views; make sure that another host runs "
            "Carrel with the role that attached the site");
}

// Carrel may be running, so the connections that are in use do not count.
static void check_connections(check_t *self) {
    const PGresult *room = check_query(
        self,
        "select least(current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int,"
        "             (select nullif(rolconnlimit, -1) from pg_roles where rolname = current_user and not rolsuper),"
        "             (select nullif(datconnlimit, -1) from pg_database where datname = current_database()))");
    int64_t allowed;
    if (PQntuples(room) && text_to_integer(PQgetvalue(room, 0, 0), &allowed) &&
        allowed <= self->least_workers)
        check_report(self, FINDING_PROBLEM,
                     "PostgreSQL allows %s connections, too few for the workers and the listener; raise "
                     "max_connections or the connection limit, or make the pools smaller",
                     PQgetvalue(room, 0, 0));
}

static void check_replicas(check_t *self) {
    const char *const *urls = carrel_settings_list(self->settings, "carrel.db.replicas");
    for (size_t i = 0; urls[i] && *urls[i]; i++) {
        const char *problem = NULL;
        PGconn *replica = connection_open(self->settings, urls[i], NULL, self->arena, &problem);
        // The URL may hold a password.
        if (!replica)
            check_report(self, FINDING_PROBLEM, "entry %zu of carrel.db.replicas: %s", i + 1, problem);
        PQfinish(replica);
    }
}

static void close_connection(void *connection) {
    PQfinish(connection);
}

void check_database(check_t *self) {
    const char *problem = NULL;
    self->database = site_connect(self->settings, self->arena, &problem);
    if (!self->database) {
        check_report(self, FINDING_PROBLEM, "%s", problem);
        return;
    }
    arena_on_free(self->arena, close_connection, self->database);
    size_t before = self->counts[FINDING_PROBLEM];
    run_probes(self, access_probes, COUNT_OF(access_probes));
    // All that follows would only fail for the same cause.
    if (self->counts[FINDING_PROBLEM] > before) {
        self->database = NULL;
        return;
    }
    run_probes(self, content_probes, COUNT_OF(content_probes));
    check_own_schema(self);
    check_connections(self);
    check_replicas(self);
}
