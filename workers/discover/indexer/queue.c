// Empties the queue of changes.
#include "discover/indexer/queue.h"

#include "discover/store/format.h"
#include "repository/virtual_rules.h"
#include "runtime/request.h"
#include "runtime/sql.h"

// A change that could not be queued is made up for once its transaction has ended.
static const char missed_sql[] =
    "with lost(id) as materialized (select last_value from carrel.missed), made_up as ("
    "    update carrel.state set missed = (table lost)"
    "    where missed <> (table lost) and (table lost) < pg_snapshot_xmin(pg_current_snapshot())::text::bigint returning 1)"
    "insert into carrel.change (objects, restricts) select null, false from made_up";

// A change also reaches an item's other versions, and the items that take virtual metadata from it: those at
// most $3 steps away, over the labels in $1, or over those in $2 in either direction.
static const char absorb_sql[] =
    "with recursive gone as ("
    "    delete from carrel.change where id in (select id from carrel.change for update skip locked) returning *"
    "), whole(is_due) as (select exists (select from gone where objects is null)"
    "), counted as ("
    "    update carrel.state set absorbed = absorbed + (select sum(weight) from gone), is_complete = is_complete and not is_due"
    "    from whole where exists (table gone)"
    "), noted(id, restricts) as ("
    "    select object, bool_or(restricts) from gone, unnest(objects) object where not (table whole) group by 1"
    "), reached(id, steps) as ("
    "    select id, 0 from noted"
    "    union select side.other, steps + 1 from reached, lateral ("
    "        select left_id, leftward_type, rightward_type from relationship r join relationship_type t on t.id = type_id where right_id = reached.id"
    "        union all select right_id, rightward_type, leftward_type from relationship r join relationship_type t on t.id = type_id where left_id = reached.id"
    "        offset 0) side(other, label, back)"
    "    where steps < $3::int and (label = any($1::text[] || $2::text[]) or back = any($2::text[]))"
    "), owners(id, restricts) as (" OWNERS_SQL
    "    union all select item_id, false from noted join bundle b on b.primary_bitstream_id = noted.id"
    "              join item2bundle held on held.bundle_id = b.uuid"
    "    union all select id, false from reached where steps > 0"
    "    union all select other.item_id, false from noted join versionitem own on own.item_id = noted.id"
    "              join versionitem other using (versionhistory_id)"
    "), wanted(id, restricts) as ("
    "    select id, restricts from owners"
    "    where exists (select from item where uuid = id union all select from collection where uuid = id"
    "                  union all select from community where uuid = id union all select from carrel.document where object = owners.id"
    "                  union all select from carrel.shortcut where item = owners.id offset 0)"
    "    union all select *, false from (select uuid from item union all select uuid from collection union all select uuid from community"
    "                                    union all select object from carrel.document union all select item from carrel.shortcut) everything where (table whole))"
    "insert into carrel.pending as old select id, bool_or(restricts), now() from wanted group by id order by id "
    "on conflict (object) do update set restricts = old.restricts or excluded.restricts, since = excluded.since";

typedef struct {
    texts_t labels, chained;
    size_t steps;
} reach_t;

static void add_rule(arena_t *arena, reach_t *reach, const virtual_source_t *source) {
    size_t steps = 1;
    for (; source->kind == VIRTUAL_RELATED; source = source->next, steps++)
        *ARRAY_PUSH(arena, reach->chained) = source->label;
    reach->steps = steps > reach->steps ? steps : reach->steps;
}

static reach_t reach_of_rules(carrel_request_t *request) {
    carrel_rows_t *labels = carrel_query(
        request,
        "select leftward_type from relationship_type union select rightward_type from relationship_type",
        CARREL_NO_VALUES);
    reach_t reach = {0};
    for (size_t row = 0; row < carrel_rows_count(labels); row++) {
        const char *label = carrel_rows_text(labels, row, 0);
        const virtual_rule_list_t *rules =
            label ? map_get(&virtual_rules_of(request)->by_label, label) : NULL;
        if (rules)
            *ARRAY_PUSH(request->arena, reach.labels) = label;
        for (size_t i = 0; rules && i < rules->count; i++)
            add_rule(request->arena, &reach, rules->at[i].source);
    }
    return reach;
}

void queue_absorb(carrel_request_t *request) {
    arena_t *arena = request->arena;
    reach_t reach = reach_of_rules(request);
    carrel_query(request, missed_sql, CARREL_NO_VALUES);
    carrel_query(request, absorb_sql,
                 CARREL_VALUES(sql_array(arena, reach.labels.at, reach.labels.count),
                               sql_array(arena, reach.chained.at, reach.chained.count),
                               arena_format(arena, "%zu", reach.steps)));
}
