-- The objects that every site has. The transaction's settings "carrel.*" give the handle prefix and the first
-- administrator.
do $$
declare
    the_site       uuid := gen_random_uuid();
    anonymous      uuid := gen_random_uuid();
    administrators uuid := gen_random_uuid();
    administrator  uuid := gen_random_uuid();
begin
    insert into dspaceobject values (the_site), (anonymous), (administrators), (administrator);
    insert into site values (the_site);
    insert into handle (handle_id, handle, resource_type_id, resource_id)
    values (nextval('handle_id_seq'), current_setting('carrel.handle_prefix') || '/0', 5, the_site);

    insert into epersongroup (uuid, name, permanent)
    values (anonymous, 'Anonymous', true), (administrators, 'Administrator', true);
    insert into resourcepolicy (policy_id, resource_type_id, action_id, epersongroup_id, dspace_object)
    values (nextval('resourcepolicy_seq'), 5, 0, anonymous, the_site);

    insert into eperson (uuid, email, password, salt, digest_algorithm, can_log_in, require_certificate,
                         self_registered)
    values (administrator, lower(current_setting('carrel.email')), current_setting('carrel.hash'),
            current_setting('carrel.salt'), current_setting('carrel.algorithm'), true, false, false);
    insert into epersongroup2eperson values (administrators, administrator);
    insert into metadatavalue (dspace_object_id, metadata_field_id, text_value, place)
    select administrator, metadata_field_id, value, 0
    from (values ('firstname', 'Site'), ('lastname', 'Administrator'), ('language', 'en')) given (element, value)
    join metadatafieldregistry using (element)
    join metadataschemaregistry using (metadata_schema_id)
    where short_id = 'eperson';
end $$;
