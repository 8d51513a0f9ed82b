-- The tables of unfinished work and of DSpace's services, which refer to content and people.
--
-- Carrel reads some of them to decide permissions, and clears the others when it deletes what they refer to.

create sequence workspaceitem_seq;
create table workspaceitem (
    workspace_item_id integer primary key,
    multiple_titles   boolean,
    published_before  boolean,
    multiple_files    boolean,
    stage_reached     integer,
    page_reached      integer,
    item_id           uuid constraint unique_item_id unique references item,
    collection_id     uuid references collection
);
create index workspaceitem_coll on workspaceitem (collection_id);

create sequence supervision_orders_seq;
create table supervision_orders (
    id               integer primary key,
    item_id          uuid references item on delete cascade,
    eperson_group_id uuid references epersongroup on delete cascade
);

-- Review

create sequence cwf_workflowitem_seq;
create table cwf_workflowitem (
    workflowitem_id  integer primary key default nextval('cwf_workflowitem_seq'),
    multiple_titles  boolean,
    published_before boolean,
    multiple_files   boolean,
    item_id          uuid references item,
    collection_id    uuid references collection
);

create sequence cwf_collectionrole_seq;
create table cwf_collectionrole (
    collectionrole_id integer primary key default nextval('cwf_collectionrole_seq'),
    role_id           text,
    collection_id     uuid references collection,
    group_id          uuid references epersongroup
);

create sequence cwf_workflowitemrole_seq;
create table cwf_workflowitemrole (
    workflowitemrole_id integer primary key default nextval('cwf_workflowitemrole_seq'),
    role_id             text,
    workflowitem_id     integer references cwf_workflowitem,
    group_id            uuid references epersongroup,
    eperson_id          uuid references eperson
);

create sequence cwf_pooltask_seq;
create table cwf_pooltask (
    pooltask_id     integer primary key default nextval('cwf_pooltask_seq'),
    workflowitem_id integer references cwf_workflowitem,
    workflow_id     text,
    step_id         text,
    action_id       text,
    group_id        uuid references epersongroup,
    eperson_id      uuid references eperson
);
create index cwf_pooltask_workflow_fk_idx on cwf_pooltask (workflowitem_id);

create sequence cwf_claimtask_seq;
create table cwf_claimtask (
    claimtask_id    integer primary key default nextval('cwf_claimtask_seq'),
    workflowitem_id integer references cwf_workflowitem,
    workflow_id     text,
    step_id         text,
    action_id       text,
    owner_id        uuid references eperson
);
create index cwf_claimtask_workflow_fk_idx on cwf_claimtask (workflowitem_id);

create sequence cwf_in_progress_user_seq;
create table cwf_in_progress_user (
    in_progress_user_id integer primary key default nextval('cwf_in_progress_user_seq'),
    workflowitem_id     integer references cwf_workflowitem,
    finished            boolean,
    user_id             uuid references eperson
);

-- Services

create sequence alert_id_seq;
create table systemwidealert (
    alert_id       integer primary key,
    message        varchar(512),
    allow_sessions varchar(64),
    countdown_to   timestamp,
    active         boolean
);

create sequence subscription_seq;
create table subscription (
    subscription_id  integer primary key,
    eperson_id       uuid references eperson,
    dspace_object_id uuid references dspaceobject,
    type             varchar(255)
);

create sequence subscription_parameter_seq;
create table subscription_parameter (
    subscription_parameter_id integer primary key,
    name                      varchar(255),
    value                     varchar(255),
    subscription_id           integer not null references subscription on delete cascade
);

create sequence requestitem_seq;
create table requestitem (
    requestitem_id  integer primary key,
    token           varchar(48) unique,
    allfiles        boolean,
    request_email   varchar(64),
    request_name    varchar(64),
    request_date    timestamp,
    accept_request  boolean,
    decision_date   timestamp,
    expires         timestamp,
    request_message text,
    item_id         uuid references item,
    bitstream_id    uuid references bitstream,
    access_token    varchar(48),
    access_expiry   timestamp
);

create table harvested_collection (
    harvest_type       integer,
    oai_source         varchar,
    oai_set_id         varchar,
    harvest_message    varchar,
    metadata_config_id varchar,
    harvest_status     integer,
    harvest_start_time timestamptz,
    last_harvested     timestamptz,
    id                 integer primary key,
    collection_id      uuid references collection
);

create table harvested_item (
    last_harvested timestamptz,
    oai_id         varchar,
    id             integer primary key,
    item_id        uuid references item
);

create table most_recent_checksum (
    to_be_processed         boolean not null,
    expected_checksum       varchar not null,
    current_checksum        varchar not null,
    last_process_start_date timestamp not null,
    last_process_end_date   timestamp not null,
    checksum_algorithm      varchar not null,
    matched_prev_checksum   boolean not null,
    result                  varchar,
    bitstream_id            uuid references bitstream
);

create table checksum_history (
    check_id            bigserial primary key,
    process_start_date  timestamp,
    process_end_date    timestamp,
    checksum_expected   varchar,
    checksum_calculated varchar,
    result              varchar,
    bitstream_id        uuid references bitstream
);

create table orcid_token (
    id              integer primary key,
    eperson_id      uuid not null unique references eperson,
    profile_item_id uuid references item,
    access_token    varchar(100) not null
);

create table orcid_queue (
    id          integer primary key,
    owner_id    uuid not null references item,
    entity_id   uuid references item,
    attempts    integer,
    put_code    varchar(255),
    record_type varchar(255),
    description text,
    operation   varchar(255),
    metadata    text
);

create table orcid_history (
    id                     integer primary key,
    owner_id               uuid not null references item,
    entity_id              uuid references item,
    put_code               varchar(255),
    timestamp_last_attempt timestamp,
    response_message       text,
    status                 integer,
    metadata               text,
    operation              varchar(255),
    record_type            varchar(255),
    description            text
);

create table qaevent_processed (
    qaevent_id        varchar(255) constraint qaevent_pk primary key,
    qaevent_timestamp timestamp,
    eperson_uuid      uuid references eperson,
    item_uuid         uuid references item
);

create sequence process_id_seq;
create table process (
    process_id    integer primary key,
    user_id       uuid references eperson on delete set null,
    start_time    timestamp,
    finished_time timestamp,
    creation_time timestamp not null,
    script        varchar(256) not null,
    status        varchar(32),
    parameters    text
);

create table process2bitstream (
    process_id   integer references process,
    bitstream_id uuid references bitstream,
    primary key (process_id, bitstream_id)
);
