-- Version 1 of the schema "carrel". `carrel attach` runs each file version-N.sql that a site lacks, in one
-- transaction and with DSpace's schema as the current one. A released file never changes: add the next.
create schema carrel;
grant usage on schema carrel to public;

create table carrel.state (
    is_only boolean primary key default true check (is_only),
    version integer not null,
    instance uuid not null default gen_random_uuid(), -- differs for each index built afresh
    triggers integer,                                 -- how many there are, once every one is in place
    is_complete boolean not null default false,       -- every object has been indexed once
    absorbed bigint not null default 0,               -- the weight of the changes taken from the queue
    indexed bigint not null default 0,                -- and of those that a search need not wait for
    missed bigint not null default 1,                 -- the last value of carrel.missed that was made up for
    last_document bigint not null default 0
);
insert into carrel.state (version) values (1);

-- Sequences are outside transactions, so these two can be read from an older snapshot or set by a failure.
create sequence carrel.progress minvalue 0; -- follows state.indexed
create sequence carrel.missed;              -- the last transaction whose change could not be queued
grant select on carrel.progress, carrel.missed to public;

-- The queue. Triggers only append to it, so two of the site's transactions never wait for each other here.
create table carrel.change (
    id bigint generated always as identity primary key,
    objects uuid[],             -- null for everything; empty if the index is not concerned
    restricts boolean not null, -- someone may have lost the right to see them
    weight bigint not null default 1,
    noted timestamptz not null default clock_timestamp()
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);
alter table carrel.change alter objects set storage external;

-- The items, collections and communities that are to be indexed again.
create table carrel.pending (
    object uuid primary key,
    restricts boolean not null,
    since timestamptz not null
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);
create index on carrel.pending (since, object);

-- What workers hold in memory. A row is never updated: a changed object gets a new one with a higher id.
create table carrel.document (
    id bigint primary key,
    object uuid not null unique,
    kind smallint not null,
    units bigint[] not null,     -- the numbers in the postings of its metadata, and then of each text
    fingerprint bigint not null, -- of the words of its metadata
    facts text not null,
    texts text not null
) with (toast_tuple_target = 8160);

-- The last steps of the index, by which a worker catches up.
create table carrel.revision (
    number bigint primary key,
    stamp uuid not null default gen_random_uuid(),
    last_document bigint not null,
    retired bigint[] not null
);
insert into carrel.revision (number, last_document, retired) values (0, 0, '{}');

create table carrel.segment (
    id integer primary key,
    units integer not null,
    bytes bigint not null,
    retired integer not null default 0,
    is_closing boolean not null default false -- its last units are being moved out
);

create table carrel.posting (
    segment integer not null,
    word text collate "C" not null,
    stem text collate "C", -- null if it is the word itself
    hits bytea not null,
    positions bytea not null,
    primary key (segment, word)
) with (toast_tuple_target = 8160);
alter table carrel.posting alter hits set storage external, alter positions set storage external;
create index on carrel.posting (segment, stem) where stem is not null;

-- Only for items that have either. It is exact while the site is watched and the two queues above are empty.
create table carrel.shortcut (
    item uuid,
    thumbnail uuid,
    main_file uuid,
    primary key (item) include (thumbnail, main_file)
);

-- Likewise: the rows of collection2item whose collection is not the item's owner.
create table carrel.mapping (
    collection uuid,
    item uuid,
    primary key (collection, item)
);
create index on carrel.mapping (item);

create table carrel.usage (
    object uuid,
    day date,
    views bigint not null,
    primary key (object, day)
);

-- The listener calls these many times a second, and PL/pgSQL keeps its plans.
create function carrel.count_triggers() returns bigint language plpgsql stable as $$
begin
    return (select count(*) from pg_catalog.pg_trigger
            where tgname in ('carrel_insert', 'carrel_update', 'carrel_delete', 'carrel_truncate') and tgenabled = 'A');
end $$;

-- Whether every change is noted. A trigger that was disabled does not come back as "always" by a plain ENABLE, so
-- this stays false until `carrel attach` has made up for what it missed.
create function carrel.is_watched() returns boolean language plpgsql stable as $$
begin
    return exists (select from carrel.state where triggers = carrel.count_triggers());
end $$;

create function carrel.content_version() returns text
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
    return (select case when carrel.is_watched() and missed = lost.last_value
                        then concat_ws(' ', instance, missed, absorbed + (select coalesce(sum(weight), 0) from carrel.change))
                        else pg_current_snapshot()::text end
            from carrel.state, carrel.missed lost);
end $$;

-- The elected listener holds this advisory lock.
create function carrel.listener_lock() returns bigint language sql immutable return 1667330674;

create function carrel.has_listener() returns boolean language sql
return exists (select from pg_catalog.pg_locks
               where locktype = 'advisory' and granted and classid = 0 and objsubid = 1
                 and objid = carrel.listener_lock()::oid
                 and database = (select oid from pg_catalog.pg_database where datname = current_database()));

-- Bounds the queue while nobody reads it: all rows become two, and too many objects become "everything".
create function carrel.fold_changes() returns void language sql as $$
    with gone as (
        delete from carrel.change where id in (select id from carrel.change for update skip locked) returning *
    ), named as (
        select distinct restricts, unnest(objects) as object from gone
        where not exists (select from gone where objects is null)
    )
    insert into carrel.change (objects, restricts, weight, noted)
    select case when not exists (select from gone where objects is null) and (select count(*) from named) <= 100000
                then array(select object from named where named.restricts = gone.restricts) end,
           restricts, sum(weight), min(noted)
    from gone group by restricts
$$;

create function carrel.queue_change(objects uuid[], restricts boolean) returns void language plpgsql as $$
declare
    -- Programs write an object row by row, so a transaction's repeats are left out.
    summary text := case when cardinality(objects) <= 4 then concat(restricts, objects) end;
    previous text := current_setting('carrel.last_change', true);
    number bigint;
begin
    if previous = summary or previous <> '' and objects = '{}' then
        return;
    end if;
    insert into carrel.change (objects, restricts) values (objects, restricts) returning id into number;
    perform set_config('carrel.last_change', coalesce(summary, 'many'), true);
    if number % 500 = 0 or cardinality(objects) > 500 then
        begin
            perform carrel.fold_changes() where not carrel.has_listener();
        exception when others then
            null; -- such as a conflict with another fold; the next one will do
        end;
    end if;
end $$;

-- One function note_TABLE for each table that is watched; `carrel attach` gives it its triggers.
do $make$
declare
    template constant text := $template$
        create function carrel.%I() returns trigger language plpgsql security definer
        set search_path = pg_catalog, pg_temp set lock_timeout = '1s' set jit = off as $body$
        begin
            if tg_op = 'TRUNCATE' then
                perform carrel.queue_change(%s, false);
            elsif tg_op = 'INSERT' then
                perform carrel.queue_change(%s, %L) where exists (table new_rows);
            elsif tg_op = 'DELETE' then
                perform carrel.queue_change(%s, %L) where exists (table old_rows);
            else
                perform carrel.queue_change(%s, %s) where %s;
            end if;
            return null;
        exception when others then
            -- The site's write goes ahead, and the listener then checks every object.
            begin
                perform setval('carrel.missed', pg_current_xact_id()::text::bigint);
            exception when others then
                raise warning 'carrel: a change was not noted (%%); run carrel attach --rebuild', sqlerrm;
            end;
            return null;
        end $body$
    $template$;
    differ constant text := 'exists (select %1$s from old_rows except select %1$s from new_rows)';
    related constant text := 'select unnest(array[left_id, right_id]) from SITE.relationship';
    watched record;
    objects text;
    -- What every item's shortcut depends on. An update that changes it queues everything.
    pivots constant jsonb := jsonb_build_object(
        'bitstreamformatregistry', 'bitstream_format_id, mimetype is not distinct from ''text/html''',
        'metadataschemaregistry', 'metadata_schema_id, short_id = ''dc''',
        'metadatafieldregistry', 'metadata_field_id, case when element = ''title'' and qualifier is null then metadata_schema_id end');
    sweeps text;
begin
    -- `objects` selects what to index again. Access may narrow when a row comes or goes (`restricts_on`),
    -- or when one of `guarded` is updated. If `shown` is set, an update of other columns is no change.
    for watched in
        select * from (values
            ('metadatavalue', 'select dspace_object_id from ROWS', null,
             'metadata_value_id, metadata_field_id, dspace_object_id', null),
            ('item', 'select uuid from ROWS', 'delete', 'uuid, in_archive, withdrawn, discoverable, owning_collection', null),
            ('collection', 'select uuid from ROWS', 'delete', 'uuid', null),
            ('community', 'select uuid from ROWS', 'delete', 'uuid', null),
            ('bundle', 'select uuid from ROWS', 'delete', 'uuid', null),
            ('bitstream', 'select uuid from ROWS', 'delete', 'uuid, deleted', null),
            ('resourcepolicy', 'select dspace_object from ROWS where action_id = 0', 'delete',
             'dspace_object, action_id, eperson_id, epersongroup_id, start_date, end_date', null),
            ('item2bundle', 'select item_id from ROWS', 'delete', 'item_id, bundle_id', null),
            ('bundle2bitstream', 'select bundle_id from ROWS', 'delete', 'bundle_id, bitstream_id', null),
            ('collection2item', 'select item_id from ROWS', null, null, null),
            ('community2collection', 'select collection_id from ROWS', null, null, null),
            ('community2community', 'select child_comm_id from ROWS', null, null, null),
            ('handle', 'select resource_id from ROWS', null, null, null),
            ('workspaceitem', 'select item_id from ROWS', 'insert', 'item_id', null),
            ('cwf_workflowitem', 'select item_id from ROWS', 'insert', 'item_id', null),
            ('versionitem', 'select item_id from ROWS union select item_id from SITE.versionitem '
                            'where versionhistory_id in (select versionhistory_id from ROWS)', null, null, null),
            ('relationship', 'select unnest(array[left_id, right_id]) from ROWS', null, null, null),
            ('relationship_type', related, null, null, null),
            ('entity_type', related, null, null, null),
            ('metadatafieldregistry', related, null, null, null),
            ('metadataschemaregistry', related, null, null, null),
            ('eperson', null, null, null, 'uuid, email, netid, can_log_in, require_certificate, self_registered')
        ) listed (name, objects, restricts_on, guarded, shown)
        union all
        select unnest(array['site', 'doi', 'bitstreamformatregistry', 'fileextension', 'versionhistory',
                            'epersongroup', 'epersongroup2eperson', 'group2group', 'group2groupcache',
                            'cwf_collectionrole', 'cwf_pooltask', 'cwf_claimtask', 'supervision_orders',
                            'systemwidealert']), null, null, null, null
    loop
        objects := coalesce('array(select distinct id from (' || replace(watched.objects, 'SITE', quote_ident(current_schema()))
                            || ') named (id) where id is not null)', '''{}''');
        sweeps := case when pivots ? watched.name then format(differ, pivots ->> watched.name) else 'false' end;
        execute format(template, 'note_' || watched.name,
                       case when watched.objects is null then '''{}''' else 'null' end,
                       replace(objects, 'ROWS', 'new_rows'), watched.restricts_on is not distinct from 'insert',
                       replace(objects, 'ROWS', 'old_rows'), watched.restricts_on is not distinct from 'delete',
                       format('case when not %s then %s::uuid[] end', sweeps,
                              replace(objects, 'ROWS', '(table old_rows union all table new_rows) both_rows')),
                       case when watched.guarded is null then 'false' else format(differ, watched.guarded) end,
                       case when watched.shown is null then 'exists (table new_rows)' else format(differ, watched.shown) end);
    end loop;
end $make$;

revoke execute on all functions in schema carrel from public;
grant execute on function carrel.content_version(), carrel.count_triggers(), carrel.is_watched(),
                          carrel.has_listener(), carrel.listener_lock() to public;
