-- The tables that Carrel reads and writes, under the names and types that DSpace 9 gives them.
--
-- The integer columns named after their table (item.item_id) date from before UUIDs and stay null. They are
-- here so that a statement which is ambiguous on a DSpace site is ambiguous here too.

create table schema_version (
    installed_rank integer constraint schema_version_pk primary key,
    version        varchar(50),
    description    varchar(200) not null,
    type           varchar(20) not null,
    script         varchar(1000) not null,
    checksum       integer,
    installed_by   varchar(100) not null,
    installed_on   timestamp not null default now(),
    execution_time integer not null,
    success        boolean not null
);
insert into schema_version
values (1, '9.0.2025.03.12', 'Made by carrel init', 'BASELINE', 'carrel', null, current_user, now(), 0, true);

create table dspaceobject (uuid uuid primary key);
create table site (uuid uuid primary key references dspaceobject);

-- Metadata

create sequence metadataschemaregistry_seq;
create table metadataschemaregistry (
    metadata_schema_id integer primary key default nextval('metadataschemaregistry_seq'),
    namespace          varchar(256) unique,
    short_id           varchar(32)
);
create unique index metadataschemaregistry_unique_idx_short_id on metadataschemaregistry (short_id);

create sequence metadatafieldregistry_seq;
create table metadatafieldregistry (
    metadata_field_id  integer primary key default nextval('metadatafieldregistry_seq'),
    metadata_schema_id integer not null references metadataschemaregistry,
    element            varchar(64),
    qualifier          varchar(64),
    scope_note         text
);
create index metadatafield_schema_idx on metadatafieldregistry (metadata_schema_id);
create index metadatafieldregistry_idx_element_qualifier on metadatafieldregistry (element, qualifier);

create sequence metadatavalue_seq;
create table metadatavalue (
    metadata_value_id integer primary key default nextval('metadatavalue_seq'),
    metadata_field_id integer references metadatafieldregistry,
    text_value        text,
    text_lang         varchar(24),
    place             integer,
    authority         varchar(100),
    confidence        integer default -1,
    dspace_object_id  uuid references dspaceobject on delete cascade
);
create index metadatavalue_field_fk_idx on metadatavalue (metadata_field_id);
create index metadatavalue_field_object on metadatavalue (metadata_field_id, dspace_object_id);
create index metadatavalue_object on metadatavalue (dspace_object_id);

-- People, groups and policies

create table eperson (
    eperson_id          integer,
    email               varchar(64) unique,
    password            varchar(128),
    can_log_in          boolean,
    require_certificate boolean,
    self_registered     boolean,
    last_active         timestamp,
    sub_frequency       integer,
    netid               varchar(64) unique,
    salt                varchar(32),
    digest_algorithm    varchar(16),
    uuid                uuid primary key default gen_random_uuid() references dspaceobject,
    session_salt        varchar(32)
);

create table epersongroup (
    eperson_group_id integer,
    uuid             uuid primary key default gen_random_uuid() references dspaceobject,
    permanent        boolean default false,
    name             varchar(250)
);
create unique index epersongroup_unique_idx_name on epersongroup (name);

create table epersongroup2eperson (
    eperson_group_id uuid references epersongroup,
    eperson_id       uuid references eperson,
    primary key (eperson_group_id, eperson_id)
);
create index epersongroup2eperson_person on epersongroup2eperson (eperson_id);

create table group2group (
    parent_id uuid references epersongroup,
    child_id  uuid references epersongroup,
    primary key (parent_id, child_id)
);
create index group2group_child on group2group (child_id);

-- Every ancestor of each group, at any distance.
create table group2groupcache (
    parent_id uuid references epersongroup,
    child_id  uuid references epersongroup,
    primary key (parent_id, child_id)
);
create index group2groupcache_child on group2groupcache (child_id);

create sequence resourcepolicy_seq;
create table resourcepolicy (
    policy_id        integer primary key,
    resource_type_id integer,
    resource_id      integer,
    action_id        integer,
    start_date       date,
    end_date         date,
    rpname           varchar(30),
    rptype           varchar(30),
    rpdescription    text,
    eperson_id       uuid references eperson,
    epersongroup_id  uuid references epersongroup,
    dspace_object    uuid references dspaceobject on delete cascade,
    constraint resourcepolicy_eperson_and_epersongroup_not_nullobject_chk
        check (eperson_id is not null or epersongroup_id is not null)
);
create index resourcepolicy_object on resourcepolicy (dspace_object);
create index resourcepolicy_group on resourcepolicy (epersongroup_id);
create index resourcepolicy_person on resourcepolicy (eperson_id);
create index resourcepolicy_action_idx on resourcepolicy (action_id);

-- Files

create sequence bitstreamformatregistry_seq;
create table bitstreamformatregistry (
    bitstream_format_id integer primary key,
    mimetype            varchar(256),
    short_description   varchar(128) unique,
    description         text,
    support_level       integer,
    internal            boolean
);

create sequence fileextension_seq;
create table fileextension (
    file_extension_id   integer primary key,
    bitstream_format_id integer references bitstreamformatregistry,
    extension           varchar(16)
);
create index fe_bitstream_fk_idx on fileextension (bitstream_format_id);

create table bitstream (
    bitstream_id        integer,
    bitstream_format_id integer references bitstreamformatregistry,
    checksum            varchar(64),
    checksum_algorithm  varchar(32),
    internal_id         varchar(256),
    deleted             boolean,
    store_number        integer,
    sequence_id         integer,
    size_bytes          bigint,
    uuid                uuid primary key default gen_random_uuid() references dspaceobject
);
create index bit_bitstream_fk_idx on bitstream (bitstream_format_id);

create table bundle (
    bundle_id            integer,
    uuid                 uuid primary key default gen_random_uuid() references dspaceobject,
    primary_bitstream_id uuid references bitstream
);
create index bundle_primary on bundle (primary_bitstream_id);

create table bundle2bitstream (
    bitstream_order_legacy integer,
    bundle_id              uuid references bundle,
    bitstream_id           uuid references bitstream,
    bitstream_order        integer,
    primary key (bitstream_id, bundle_id, bitstream_order)
);
create index bundle2bitstream_bundle on bundle2bitstream (bundle_id);

-- The tree

create table community (
    community_id      integer,
    uuid              uuid primary key default gen_random_uuid() references dspaceobject,
    admin             uuid references epersongroup,
    logo_bitstream_id uuid references bitstream
);
create index community_admin on community (admin);
create index community_bitstream on community (logo_bitstream_id);

create table community2community (
    parent_comm_id uuid references community,
    child_comm_id  uuid references community,
    primary key (parent_comm_id, child_comm_id)
);
create index community2community_child on community2community (child_comm_id);

create table collection (
    collection_id     integer,
    uuid              uuid primary key default gen_random_uuid() references dspaceobject,
    submitter         uuid references epersongroup,
    template_item_id  uuid,
    logo_bitstream_id uuid,
    admin             uuid references epersongroup
);
create index collection_bitstream on collection (logo_bitstream_id);
create index collection_submitter on collection (submitter);
create index collection_template on collection (template_item_id);

create table community2collection (
    collection_id uuid references collection,
    community_id  uuid references community,
    primary key (collection_id, community_id)
);
create index community2collection_community on community2collection (community_id);

create table item (
    item_id           integer,
    in_archive        boolean,
    withdrawn         boolean,
    last_modified     timestamptz,
    discoverable      boolean,
    uuid              uuid primary key default gen_random_uuid() references dspaceobject,
    submitter_id      uuid references eperson,
    owning_collection uuid references collection
);
create index item_collection on item (owning_collection);
create index item_submitter on item (submitter_id);

create table collection2item (
    collection_id uuid references collection,
    item_id       uuid references item,
    primary key (collection_id, item_id)
);
create index collecion2item_item on collection2item (item_id); -- spelt as DSpace spells it

create table item2bundle (
    bundle_id uuid references bundle,
    item_id   uuid references item,
    primary key (bundle_id, item_id)
);
create index item2bundle_item on item2bundle (item_id);

-- Identifiers and versions

create sequence handle_id_seq;
create sequence handle_seq; -- what follows the prefix
create table handle (
    handle_id          integer primary key,
    handle             varchar(256) unique,
    resource_type_id   integer,
    resource_legacy_id integer,
    resource_id        uuid references dspaceobject
);
create index handle_object on handle (resource_id);

create sequence doi_seq;
create table doi (
    doi_id           integer primary key,
    doi              varchar(256) unique,
    resource_type_id integer,
    resource_id      integer,
    status           integer,
    dspace_object    uuid references dspaceobject
);
create index doi_object on doi (dspace_object);

create sequence versionhistory_seq;
create table versionhistory (versionhistory_id integer primary key);

create sequence versionitem_seq;
create table versionitem (
    versionitem_id    integer primary key,
    version_number    integer,
    version_date      timestamp,
    version_summary   varchar(255),
    versionhistory_id integer references versionhistory,
    eperson_id        uuid references eperson,
    item_id           uuid references item
);
create index versionitem_item on versionitem (item_id);
create index versionitem_person on versionitem (eperson_id);

-- Entities

create sequence entity_type_id_seq;
create table entity_type (
    id    integer primary key,
    label varchar(32) not null unique
);

create sequence relationship_type_id_seq;
create table relationship_type (
    id                    integer primary key,
    left_type             integer not null references entity_type,
    right_type            integer not null references entity_type,
    leftward_type         varchar(32) not null,
    rightward_type        varchar(32) not null,
    left_min_cardinality  integer,
    left_max_cardinality  integer,
    right_min_cardinality integer,
    right_max_cardinality integer,
    copy_to_left          boolean not null default false,
    copy_to_right         boolean not null default false,
    tilted                integer,
    constraint u_relationship_type_constraint unique (left_type, right_type, leftward_type, rightward_type)
);

create sequence relationship_id_seq;
create table relationship (
    id                    integer primary key,
    left_id               uuid not null references item,
    type_id               integer not null references relationship_type,
    right_id              uuid not null references item,
    left_place            integer,
    right_place           integer,
    leftward_value        varchar,
    rightward_value       varchar,
    latest_version_status integer not null default 0,
    constraint u_constraint unique (left_id, type_id, right_id)
);
create index relationship_by_right_id_idx on relationship (right_id);
