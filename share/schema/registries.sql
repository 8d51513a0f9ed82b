-- The metadata fields, file formats and entity types with which a new site starts.

create temporary table starting_schema (place serial, prefix text, namespace text, fields text) on commit drop;
insert into starting_schema (prefix, namespace, fields) values
('dc', 'http://dublincore.org/documents/dcmi-terms/', '
    contributor contributor.advisor contributor.author contributor.editor contributor.illustrator
    contributor.other coverage.spatial coverage.temporal creator date date.accessioned date.available
    date.copyright date.created date.issued date.submitted date.updated description description.abstract
    description.provenance description.sponsorship description.statementofresponsibility
    description.tableofcontents description.uri description.version format format.extent format.medium
    format.mimetype identifier identifier.citation identifier.doi identifier.govdoc identifier.isbn
    identifier.ismn identifier.issn identifier.openalex identifier.other identifier.scopus identifier.sici
    identifier.slug identifier.uri language language.iso language.rfc3066 provenance publisher relation
    relation.haspart relation.hasversion relation.isbasedon relation.isformatof relation.ispartof
    relation.ispartofseries relation.isreferencedby relation.isreplacedby relation.isversionof
    relation.replaces relation.requires relation.uri rights rights.holder rights.license rights.uri source
    source.uri subject subject.classification subject.ddc subject.lcc subject.lcsh subject.mesh subject.other
    title title.alternative type'),
('eperson', 'http://dspace.org/eperson', 'firstname language lastname orcid orcid.scope phone'),
('dspace', 'http://dspace.org/dspace', '
    accessibility.settings agreements.cookies agreements.end-user entity.type iiif.enabled object.owner'),
('dcterms', 'http://purl.org/dc/terms/', '
    abstract accessRights accrualMethod accrualPeriodicity accrualPolicy alternative audience available
    bibliographicCitation conformsTo contributor coverage created creator date dateAccepted dateCopyrighted
    dateSubmitted description educationLevel extent format hasFormat hasPart hasVersion identifier
    instructionalMethod isFormatOf isPartOf isReferencedBy isReplacedBy isRequiredBy isVersionOf issued
    language license mediator medium modified provenance publisher references relation replaces requires
    rights rightsHolder source spatial subject tableOfContents temporal title type valid'),
('local', 'http://dspace.org/namespace/local/', ''),
('relation', 'http://dspace.org/relation', ''),
('person', 'https://schema.org/Person', '
    affiliation.name birthDate country email familyName givenName identifier identifier.isni identifier.orcid
    jobTitle knowsLanguage name.translated name.variant telephone'),
('project', 'https://schema.org/Project', '
    amount amount.currency endDate funder.identifier funder.name investigator startDate'),
('organization', 'https://schema.org/Organization', '
    address.addressCountry address.addressLocality alternateName foundingDate identifier identifier.isni
    identifier.ror legalName parentOrganization url'),
('creativework', 'https://schema.org/CreativeWork', 'datePublished editor keywords publisher'),
('creativeworkseries', 'https://schema.org/CreativeWorkSeries', 'issn'),
('publicationissue', 'https://schema.org/PublicationIssue', 'issueNumber'),
('publicationvolume', 'https://schema.org/PublicationVolume', 'volumeNumber'),
('journal', 'http://dspace.org/journal', 'title'),
('oaire', 'http://namespace.openaire.eu/schema/oaire/', '
    awardNumber awardTitle awardURI citation.conferenceDate citation.conferencePlace citation.edition
    citation.endPage citation.issue citation.startPage citation.title citation.volume fundingStream version');

insert into entity_type
select nextval('entity_type_id_seq'), label
from unnest('{none, Publication, Person, Project, OrgUnit, Journal, JournalVolume, JournalIssue}'::text[]) label;

insert into relationship_type
select nextval('relationship_type_id_seq'),
       (select id from entity_type where label = left_label), (select id from entity_type where label = right_label),
       format('is%sOf%s', right_role, left_role), format('is%sOf%s', left_role, right_role),
       0, null, 0, null, left_label = 'Publication', right_label = 'Publication', 0
from (values ('Publication', 'Person', 'Publication', 'Author'),
             ('Publication', 'Project', 'Publication', 'Project'),
             ('Publication', 'OrgUnit', 'Publication', 'OrgUnit'),
             ('Person', 'Project', 'Person', 'Project'),
             ('Person', 'OrgUnit', 'Person', 'OrgUnit'),
             ('Project', 'OrgUnit', 'Project', 'OrgUnit'),
             ('Journal', 'JournalVolume', 'Journal', 'Volume'),
             ('JournalVolume', 'JournalIssue', 'JournalVolume', 'Issue'),
             ('Publication', 'OrgUnit', 'Publication', 'Author'),
             ('JournalIssue', 'Publication', 'JournalIssue', 'Publication'))
     pair (left_label, right_label, left_role, right_role);

-- Each end of a relationship shows as a field of its own.
update starting_schema
set fields = (select string_agg(distinct format('%1$s %1$s.latestForDiscovery', label), ' ')
              from relationship_type, unnest(array[leftward_type, rightward_type]) label)
where prefix = 'relation';

insert into metadataschemaregistry (short_id, namespace)
select prefix, namespace from starting_schema order by place;

insert into metadatafieldregistry (metadata_schema_id, element, qualifier)
select metadata_schema_id, split_part(field, '.', 1), nullif(split_part(field, '.', 2), '')
from starting_schema
join metadataschemaregistry on short_id = prefix,
     regexp_split_to_table(fields, '\s+') with ordinality as listed (field, position)
where field <> ''
order by place, position;

-- Clients know a format by its name, so the names are DSpace's.
with listed (name, mimetype, description, extensions) as (values
    ('Unknown', 'application/octet-stream', 'A file whose format was not recognised', ''),
    ('License', 'text/plain; charset=utf-8', 'The terms that a depositor accepted', ''),
    ('CC License', 'text/html; charset=utf-8', 'The Creative Commons terms of an item', ''),
    ('Adobe PDF', 'application/pdf', 'PDF document', 'pdf'),
    ('XML', 'text/xml', 'XML document', 'xml'),
    ('Text', 'text/plain', 'Plain text', 'txt asc'),
    ('HTML', 'text/html', 'Web page', 'html htm'),
    ('CSS', 'text/css', 'Style sheet', 'css'),
    ('CSV', 'text/csv', 'Table with separators', 'csv'),
    ('WebVTT', 'text/vtt', 'Subtitles', 'vtt'),
    ('Microsoft Word', 'application/msword', 'Word document, before 2007', 'doc'),
    ('Microsoft Word XML', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
     'Word document', 'docx'),
    ('Microsoft Powerpoint', 'application/vnd.ms-powerpoint', 'PowerPoint slides, before 2007', 'ppt'),
    ('Microsoft Powerpoint XML', 'application/vnd.openxmlformats-officedocument.presentationml.presentation',
     'PowerPoint slides', 'pptx'),
    ('Microsoft Excel', 'application/vnd.ms-excel', 'Excel workbook, before 2007', 'xls'),
    ('Microsoft Excel XML', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
     'Excel workbook', 'xlsx'),
    ('MARC', 'application/marc', 'Catalogue records', 'mrc'),
    ('JPEG', 'image/jpeg', 'JPEG image', 'jpeg jpg'),
    ('GIF', 'image/gif', 'GIF image', 'gif'),
    ('PNG', 'image/png', 'PNG image', 'png'),
    ('TIFF', 'image/tiff', 'TIFF image', 'tiff tif'),
    ('JPEG2000', 'image/jp2', 'JPEG 2000 image', 'jp2'),
    ('SVG', 'image/svg+xml', 'Vector drawing', 'svg'),
    ('WebP', 'image/webp', 'WebP image', 'webp'),
    ('WAV', 'audio/x-wav', 'Uncompressed sound', 'wav'),
    ('mp3', 'audio/mpeg', 'MP3 sound', 'mp3'),
    ('MPEG', 'video/mpeg', 'MPEG video', 'mpeg mpg'),
    ('Video MP4', 'video/mp4', 'MP4 video', 'mp4'),
    ('RTF', 'text/richtext', 'Rich text', 'rtf'),
    ('LaTeX', 'application/x-latex', 'LaTeX source', 'latex'),
    ('TeX', 'application/x-tex', 'TeX source', 'tex'),
    ('OpenDocument Text', 'application/vnd.oasis.opendocument.text', 'OpenDocument text', 'odt'),
    ('OpenDocument Spreadsheet', 'application/vnd.oasis.opendocument.spreadsheet', 'OpenDocument table', 'ods'),
    ('OpenDocument Presentation', 'application/vnd.oasis.opendocument.presentation', 'OpenDocument slides', 'odp'),
    ('EPUB', 'application/epub+zip', 'Electronic book', 'epub'),
    ('JSON', 'application/json', 'JSON data', 'json'),
    ('ZIP', 'application/zip', 'Zip archive', 'zip')
), formats as (
    insert into bitstreamformatregistry
    select nextval('bitstreamformatregistry_seq'), mimetype, name, description, (name <> 'Unknown')::int,
           name like '%License'
    from listed
    returning bitstream_format_id, short_description as name
)
insert into fileextension
select nextval('fileextension_seq'), bitstream_format_id, unnest(string_to_array(extensions, ' '))
from formats join listed using (name);
