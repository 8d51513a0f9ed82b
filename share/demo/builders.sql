-- Functions that make objects, with the rows that DSpace would write. The demo and the tests use them.
--
-- An object is known by a key, such as 'walden', from which its UUID follows. Wherever a key is taken, a UUID,
-- a group's name or 'site' will do too.
create schema demo;

create function demo.id(key text) returns uuid language sql stable strict as $$
    select coalesce(case when key ~ '^[0-9a-f-]{36}$' then key::uuid end,
                    (select uuid from site where key = 'site'),
                    (select uuid from epersongroup where name = key),
                    (select uuid from eperson where email = key || '@example.org'),
                    overlay(overlay(md5(key) placing '4' from 13) placing '8' from 17)::uuid)
$$;

-- DSpace's number for the kind of an object.
create function demo.kind(id uuid) returns integer language sql stable as $$
    select 0 from bitstream where uuid = id union all select 1 from bundle where uuid = id union all
    select 2 from item where uuid = id union all select 3 from collection where uuid = id union all
    select 4 from community where uuid = id union all select 5 from site where uuid = id union all
    select 6 from epersongroup where uuid = id union all select 7 from eperson where uuid = id
$$;

create function demo.field(name text) returns integer language plpgsql stable as $$
declare
    id integer := (select metadata_field_id
                   from metadatafieldregistry join metadataschemaregistry using (metadata_schema_id)
                   where short_id = split_part(name, '.', 1) and element = split_part(name, '.', 2)
                     and coalesce(qualifier, '') = split_part(name, '.', 3));
begin
    if id is null then
        raise 'the registry has no field %', name;
    end if;
    return id;
end $$;

-- Appends a metadata value. A null one is skipped.
create function demo.add_value(key text, field text, value text, language text default null,
                               authority text default null) returns void language sql as $$
    insert into metadatavalue (dspace_object_id, metadata_field_id, text_value, text_lang, authority, confidence,
                               place)
    select id, field_id, value, language, add_value.authority, case when add_value.authority is null then -1 else 600 end,
           (select count(*) from metadatavalue where dspace_object_id = id and metadata_field_id = field_id)
    from demo.id(key) id, demo.field(field) field_id
    where value is not null
$$;

-- Gives a person or a group an action, such as 'READ'.
create function demo.allow(key text, action text, who text, start_date date default null,
                           end_date date default null, type text default 'TYPE_CUSTOM')
returns integer language sql as $$
    insert into resourcepolicy (policy_id, dspace_object, resource_type_id, action_id, eperson_id,
                                epersongroup_id, start_date, end_date, rptype)
    select nextval('resourcepolicy_seq'), id, demo.kind(id),
           array_position('{READ, WRITE, DELETE, ADD, REMOVE, WORKFLOW_STEP_1, WORKFLOW_STEP_2, WORKFLOW_STEP_3,
                            WORKFLOW_ABORT, DEFAULT_BITSTREAM_READ, DEFAULT_ITEM_READ, ADMIN, WITHDRAWN_READ}',
                          action) - 1,
           (select uuid from eperson where uuid = holder), (select uuid from epersongroup where uuid = holder),
           start_date, end_date, type
    from demo.id(key) id, demo.id(who) holder
    returning policy_id
$$;

create function demo.add_object(key text, title text) returns uuid language sql as $$
    insert into dspaceobject values (demo.id(key));
    select demo.add_value(key, 'dc.title', title);
    select demo.id(key)
$$;

create function demo.add_handle(key text, suffix text default null) returns void language sql as $$
    insert into handle (handle_id, handle, resource_type_id, resource_id)
    select nextval('handle_id_seq'),
           split_part(handle, '/', 1) || '/' || coalesce(suffix, nextval('handle_seq')::text),
           demo.kind(demo.id(key)), demo.id(key)
    from handle where resource_id = demo.id('site');
    select demo.add_value(key, 'dc.identifier.uri', 'http://localhost:4000/handle/' || handle)
    from handle where resource_id = demo.id(key)
$$;

-- People and groups

-- KEY@example.org, with the password of the site's first administrator.
create function demo.add_person(key text, first_name text default 'Demo', last_name text default null)
returns uuid language sql as $$
    insert into eperson (uuid, email, password, salt, digest_algorithm, can_log_in, require_certificate,
                         self_registered)
    select demo.add_object(key, null), key || '@example.org', password, salt, digest_algorithm, true, false, false
    from eperson where email = 'admin@example.org';
    select demo.add_value(key, 'eperson.firstname', first_name),
           demo.add_value(key, 'eperson.lastname', coalesce(last_name, initcap(key)));
    select demo.id(key)
$$;

-- Puts a person or another group into a group.
create function demo.add_member(parent text, member text) returns void language sql as $$
    insert into epersongroup2eperson select demo.id(parent), uuid from eperson where uuid = demo.id(member);
    insert into group2group select demo.id(parent), uuid from epersongroup where uuid = demo.id(member);
    insert into group2groupcache
    with recursive below as (select * from group2group
                             union
                             select below.parent_id, step.child_id
                             from below join group2group step on step.parent_id = below.child_id)
    select * from below
    on conflict do nothing
$$;

create function demo.add_group(name text, members text[] default '{}') returns uuid language sql as $$
    insert into epersongroup (uuid, name) values (demo.add_object(name, null), name);
    select demo.add_member(name, member) from unnest(members) member;
    select demo.id(name)
$$;

-- Makes the group of a community's or collection's 'ADMIN' role, or of a collection's 'SUBMIT' role.
create function demo.add_role(key text, role text, members text[]) returns uuid language plpgsql as $$
declare
    id      uuid := demo.id(key);
    holders uuid := demo.add_group(format('%s_%s_%s', case demo.kind(id) when 4 then 'COMMUNITY' else 'COLLECTION' end,
                                          id, role), members);
begin
    update community set admin = holders where uuid = id;
    update collection set admin = holders where uuid = id and role = 'ADMIN';
    update collection set submitter = holders where uuid = id and role = 'SUBMIT';
    perform demo.allow(key, replace(role, 'SUBMIT', 'ADD'), holders::text, type => null);
    return holders;
end $$;

-- Content. `readers` is the person or group that may read it, or null for nobody.

create function demo.add_community(key text, title text, parent text default null,
                                   readers text default 'Anonymous') returns uuid language sql as $$
    insert into community (uuid) values (demo.add_object(key, title));
    insert into community2community select demo.id(parent), demo.id(key) where parent is not null;
    select demo.add_handle(key);
    select demo.allow(key, 'READ', readers, type => null) where readers is not null;
    select demo.id(key)
$$;

create function demo.add_collection(key text, title text, community text, readers text default 'Anonymous')
returns uuid language sql as $$
    insert into collection (uuid) values (demo.add_object(key, title));
    insert into community2collection values (demo.id(key), demo.id(community));
    select demo.add_handle(key);
    select demo.allow(key, action, readers, type => null)
    from unnest('{READ, DEFAULT_ITEM_READ, DEFAULT_BITSTREAM_READ}'::text[]) action where readers is not null;
    select demo.id(key)
$$;

create function demo.add_item(key text, title text, collection text, readers text default 'Anonymous',
                              suffix text default null) returns uuid language sql as $$
    insert into item (uuid, in_archive, withdrawn, discoverable, last_modified, submitter_id, owning_collection)
    values (demo.add_object(key, title), true, false, true, date_trunc('milliseconds', now()), demo.id('admin'),
            demo.id(collection));
    insert into collection2item values (demo.id(collection), demo.id(key));
    select demo.add_handle(key, suffix);
    select demo.add_value(key, 'dc.date.accessioned',
                          to_char(timestamp '2025-01-01 09:00' + currval('handle_id_seq') * interval '1 day',
                                  'YYYY-MM-DD"T"HH24:MI:SS"Z"'));
    select demo.allow(key, 'READ', readers, type => 'TYPE_INHERITED') where readers is not null;
    select demo.id(key)
$$;

-- Its key is ITEM/NAME.
create function demo.add_bundle(item text, name text, readers text default 'Anonymous')
returns uuid language sql as $$
    insert into bundle (uuid) values (demo.add_object(item || '/' || name, name));
    insert into item2bundle values (demo.id(item || '/' || name), demo.id(item));
    select demo.allow(item || '/' || name, 'READ', readers, type => 'TYPE_INHERITED') where readers is not null;
    select demo.id(item || '/' || name)
$$;

-- Files whose bytes the caller has yet to put into the assetstore.
create table demo.unwritten (internal_id text, content bytea);

-- Its key is OWNER/NAME. The bundle is made if it is new; a null one makes the file the owner's logo.
create function demo.add_file(owner text, name text, content bytea, bundle text default 'ORIGINAL',
                              readers text default 'Anonymous') returns uuid language plpgsql as $$
declare
    id        uuid := demo.add_object(owner || '/' || name, name);
    holder    uuid := demo.id(owner || '/' || bundle);
    stored_as text := translate(md5(id::text), 'abcdef', '123456');
begin
    insert into bitstream (uuid, bitstream_format_id, checksum, checksum_algorithm, internal_id, deleted,
                           store_number, size_bytes, sequence_id)
    values (id, coalesce((select bitstream_format_id from fileextension
                          where extension = lower(substring(name from '\.([^.]*)$'))), 1),
            md5(content), 'MD5', stored_as, false, 0, length(content),
            (select case when holder is null then -1 else count(*) + 1 end
             from item2bundle join bundle2bitstream using (bundle_id) where item_id = demo.id(owner)));
    insert into demo.unwritten values (stored_as, content);
    perform demo.allow(id::text, 'READ', readers, type => 'TYPE_INHERITED') where readers is not null;
    if holder is null then
        update community set logo_bitstream_id = id where uuid = demo.id(owner);
        update collection set logo_bitstream_id = id where uuid = demo.id(owner);
    else
        perform demo.add_bundle(owner, bundle, readers) where demo.kind(holder) is null;
        insert into bundle2bitstream (bundle_id, bitstream_id, bitstream_order)
        select holder, id, count(*) from bundle2bitstream where bundle_id = holder;
    end if;
    return id;
end $$;

-- `label` is the relationship type's leftward name, such as 'isAuthorOfPublication'.
create function demo.relate(left_item text, label text, right_item text) returns integer language sql as $$
    insert into relationship (id, left_id, type_id, right_id, left_place, right_place)
    select nextval('relationship_id_seq'), demo.id(left_item), kind, demo.id(right_item),
           (select count(*) from relationship where left_id = demo.id(left_item) and type_id = kind),
           (select count(*) from relationship where right_id = demo.id(right_item) and type_id = kind)
    from (select min(id) as kind from relationship_type where leftward_type = label) chosen
    returning id
$$;

create function demo.withdraw(key text) returns void language sql as $$
    update item set in_archive = false, withdrawn = true where uuid = demo.id(key);
    update resourcepolicy set action_id = 12
    where action_id = 0
      and dspace_object in (select unnest(array[item_id, bundle_id, bitstream_id])
                            from (select demo.id(key) as item_id) withdrawn
                            left join item2bundle using (item_id) left join bundle2bitstream using (bundle_id))
$$;

-- An unfinished submission in a person's workspace.
create function demo.add_draft(key text, title text, collection text, submitter text)
returns uuid language sql as $$
    insert into item (uuid, in_archive, withdrawn, discoverable, last_modified, submitter_id)
    values (demo.add_object(key, title), false, false, true, date_trunc('milliseconds', now()), demo.id(submitter));
    insert into workspaceitem
    values (nextval('workspaceitem_seq'), false, false, false, -1, -1, demo.id(key), demo.id(collection));
    select demo.allow(key, action, submitter, type => 'TYPE_SUBMISSION')
    from unnest('{READ, WRITE, DELETE, ADD, REMOVE}'::text[]) action;
    select demo.id(key)
$$;
