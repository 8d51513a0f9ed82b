-- Adds :items generated records to the demo site, the same ones each time. It runs as a superuser, so that it can
-- skip the checks of foreign keys.
set session_replication_role = replica;
set work_mem = '256MB';
select setseed(0.5);

-- A language of 27,000 words, of which a few are very common.
create temporary table language as
select array_agg(a || b || c order by md5(a || b || c)) as words
from unnest('{ba,ce,di,fo,gu,ha,je,ki,lo,mu,na,pe,qui,ro,su,ta,ve,wi,xo,zu,bra,cle,dri,flo,gru,pla,sto,tri,van,mor}'::text[]) a,
     unnest('{bal,cen,dir,fom,gul,han,jer,kil,lon,mur,nal,pen,rim,sol,tun,var,wel,zin,ba,co,du,fa,go,li,ma,no,ra,si,to,vi}'::text[]) b,
     unnest('{a,o,um,ar,on,ix,ak,or,ia,ud,em,op,ul,ian,ant,ost,urn,ard,ilk,omb,eph,yx,ash,och,uth,und,orp,ekt,aw,ub}'::text[]) c;
create temporary table word as
select position::int, word from language, unnest(words) with ordinality as listed (word, position);
alter table word add primary key (position);
analyze word;
set plan_cache_mode = force_generic_plan;
set jit = off;

create function pg_temp.phrase(length int) returns text language plpgsql as $$
begin
    return (select string_agg((select word from word where position = drawn), ' ')
            from (select ceil(27000 ^ random())::int as drawn from generate_series(1, length)) draws);
end $$;
create function pg_temp.name(choices int) returns text language plpgsql as $$
declare
    number int := floor(choices * random() ^ 2);
begin
    return initcap((select word from word where position = 1 + number % 27000) || ', '
                   || (select word from word where position = 1 + number % 997));
end $$;

select demo.add_community('faculty-' || n, 'Faculty of ' || initcap(pg_temp.phrase(2))) from generate_series(0, 5) n;
select demo.add_community('department-' || n, 'Department of ' || initcap(pg_temp.phrase(2)), 'faculty-' || n % 6)
from generate_series(0, 23) n;
select demo.add_collection('series-' || n, initcap(pg_temp.phrase(3)), 'department-' || n % 24)
from generate_series(0, 47) n;

create temporary table record as
select n, demo.id('record-' || n) as id, demo.id('series-' || floor(48 * random() ^ 2)) as collection,
       '123456789/' || nextval('handle_seq') as handle
from generate_series(1, :items) n;

-- Every bundle has one file. They all share the bytes of one of the demo's.
create temporary table part as
select record.id as item, md5(record.id || bundle)::uuid as bundle_id, md5(record.id || file)::uuid as file_id, kind.*
from record, (values (1, 'ORIGINAL', 'report.pdf', 'origin/origin.pdf'),
                     (2, 'THUMBNAIL', 'report.pdf.jpg', 'origin/origin.pdf.jpg'),
                     (3, 'TEXT', 'report.pdf.txt', 'origin/origin.pdf.txt')) kind (number, bundle, file, model);

create temporary table object as
select id, 2 as type from record union all select bundle_id, 1 from part union all select file_id, 0 from part;
insert into dspaceobject select id from object;
insert into resourcepolicy (policy_id, resource_type_id, action_id, rptype, epersongroup_id, dspace_object)
select nextval('resourcepolicy_seq'), type, 0, 'TYPE_INHERITED', (select demo.id('Anonymous')), id from object;

insert into item (uuid, in_archive, withdrawn, discoverable, last_modified, submitter_id, owning_collection)
select id, true, false, true, date_trunc('second', now()), (select demo.id('admin')), collection from record;
insert into collection2item select collection, id from record;
insert into handle (handle_id, handle, resource_type_id, resource_id)
select nextval('handle_id_seq'), handle, 2, id from record;

insert into bitstream (uuid, sequence_id, bitstream_format_id, checksum, checksum_algorithm, internal_id, deleted,
                       store_number, size_bytes)
select file_id, number, bitstream_format_id, checksum, checksum_algorithm, internal_id, false, 0, size_bytes
from part
join (select model, demo.id(model) as uuid from (select distinct model from part) models offset 0) known using (model)
join bitstream using (uuid);
insert into bundle (uuid) select bundle_id from part;
insert into item2bundle select bundle_id, item from part;
insert into bundle2bitstream (bundle_id, bitstream_id, bitstream_order) select bundle_id, file_id, 0 from part;

insert into metadatavalue (dspace_object_id, metadata_field_id, text_value, place)
select id, metadata_field_id, value, place
from (select n, id, field, value, place
      from record,
           lateral (values ('dc.title', initcap(pg_temp.phrase(4 + n % 9)), 0),
                           ('dc.description.abstract', pg_temp.phrase(60 + n % 80) || '.', 0),
                           ('dc.date.issued', (2025 - floor(40 * random() ^ 2))::text, 0),
                           ('dc.date.accessioned', to_char(timestamp '2005-01-01' + random() * interval '20 years',
                                                           'YYYY-MM-DD"T"HH24:MI:SS"Z"'), 0),
                           ('dc.type', (array['Article', 'Thesis', 'Book', 'Other'])[1 + n % 4], 0),
                           ('dc.language.iso', 'en', 0),
                           ('dc.publisher', pg_temp.name(200 + n % 2) || ' Press', 0),
                           ('dc.identifier.uri', 'http://localhost:4000/handle/' || handle, 0),
                           ('dc.description.provenance', 'Generated for the benchmark', 0)
                    union all select 'dc.contributor.author', pg_temp.name(:items), generate_series(0, n % 4)
                    union all select 'dc.subject', pg_temp.phrase(1), generate_series(0, 1 + n % 3))
               given (field, value, place)
      union all select null, bundle_id, 'dc.title', bundle, 0 from part
      union all select null, file_id, 'dc.title', file, 0 from part) generated
join (select metadata_field_id, concat_ws('.', short_id, element, qualifier) as field
      from metadatafieldregistry join metadataschemaregistry using (metadata_schema_id)) registry using (field)
order by n, id;

analyze;
select demo.add_item('many-files', 'A data set of 350 files', 'series-0');
select demo.add_file('many-files', format('table-%s.csv', n), convert_to(n::text, 'UTF8')) from generate_series(1, 350) n;
