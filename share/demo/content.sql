-- The demo site: catalogue records of works in the public domain, and one of each case that needs permissions.

select demo.add_person(key, 'Demo', role)
from (values ('reader', 'Reader'), ('staff', 'Librarian'), ('comadmin', 'Community Administrator'),
             ('coladmin', 'Collection Administrator'), ('submitter', 'Submitter')) person (key, role);
select demo.add_group('Librarians', '{staff}');
select demo.add_group('Staff', '{Librarians}');
select demo.add_group('Members', '{Staff, reader}');

select demo.add_community(key, title, parent), demo.add_value(key, 'dc.description.abstract', summary)
from (values ('literature', 'Literature', null, 'Novels, stories, poems and plays'),
             ('sciences', 'Sciences', null, 'Books and papers that changed what we know'),
             ('natural-sciences', 'Natural Sciences', 'sciences', 'Living things, matter and the heavens'),
             ('library', 'The Library', null, 'Thinkers, authors and the staff''s own shelf'))
     community (key, title, parent, summary);

select demo.add_collection(key, title, community, readers), demo.add_value(key, 'dspace.entity.type', entity)
from (values ('novels', 'Novels', 'literature', 'Anonymous', 'Publication'),
             ('poetry', 'Poetry and Drama', 'literature', 'Anonymous', null),
             ('biology', 'Biology', 'natural-sciences', 'Anonymous', 'Publication'),
             ('physics', 'Physics and Astronomy', 'natural-sciences', 'Anonymous', 'Publication'),
             ('mathematics', 'Mathematics', 'sciences', 'Anonymous', null),
             ('philosophy', 'Philosophy and Society', 'library', 'Anonymous', null),
             ('people', 'People', 'library', 'Anonymous', 'Person'),
             ('staff-shelf', 'Staff Shelf', 'library', 'Staff', null))
     collection (key, title, community, readers, entity);

select demo.add_role('sciences', 'ADMIN', '{comadmin}'), demo.add_role('novels', 'ADMIN', '{coladmin}'),
       demo.add_role('novels', 'SUBMIT', '{submitter}');
select demo.add_file('literature', 'logo.jpg', demo.cover('literature'), bundle => null);

-- Authors with a page of their own. Their works name them through a relationship.
create temporary table author (key text, family text, given text, born text) on commit drop;
insert into author values
    ('austen', 'Austen', 'Jane', '1775-12-16'),
    ('shelley', 'Shelley', 'Mary Wollstonecraft', '1797-08-30'),
    ('darwin', 'Darwin', 'Charles', '1809-02-12'),
    ('wallace', 'Wallace', 'Alfred Russel', '1823-01-08'),
    ('curie', 'Curie', 'Marie', '1867-11-07');
select demo.add_item(key, family || ', ' || given, 'people'), demo.add_value(key, 'dspace.entity.type', 'Person'),
       demo.add_value(key, 'person.familyName', family), demo.add_value(key, 'person.givenName', given),
       demo.add_value(key, 'person.birthDate', born)
from author;

create temporary table work (key text, collection text, title text, authors text, year text, language text,
                             subject text, summary text, readers text default 'Anonymous') on commit drop;
insert into work values
('pride', 'novels', 'Pride and Prejudice', 'austen', '1813', 'en', 'Literature::Fiction',
 'Elizabeth Bennet and Mr Darcy each learn how wrong a first impression can be.'),
('emma', 'novels', 'Emma', 'austen', '1815', 'en', 'Literature::Fiction',
 'A confident matchmaker misreads every heart in her village, her own included.'),
('frankenstein', 'novels', 'Frankenstein; or, The Modern Prometheus', 'shelley', '1818', 'en',
 'Literature::Fiction::Gothic fiction', 'A student gives life to a creature, abandons it, and is pursued by it.'),
('jane-eyre', 'novels', 'Jane Eyre', 'Brontë, Charlotte', '1847', 'en', 'Literature::Fiction::Gothic fiction',
 'An orphan becomes a governess in a house with a secret upstairs.'),
('moby-dick', 'novels', 'Moby-Dick; or, The Whale', 'Melville, Herman', '1851', 'en',
 'Literature::Fiction::Sea stories', 'Captain Ahab hunts the white whale across the oceans.'),
('miserables', 'novels', 'Les Misérables', 'Hugo, Victor', '1862', 'fr', 'Literature::Fiction',
 'A released convict tries to live justly while the law pursues him.'),
('alice', 'novels', 'Alice''s Adventures in Wonderland', 'Carroll, Lewis', '1865', 'en',
 'Literature::Children''s stories', 'A girl follows a rabbit into a country where logic runs wild.'),
('war-and-peace', 'novels', 'Война и мир', 'Толстой, Лев Николаевич', '1869', 'ru', 'Literature::Fiction',
 'Russian families live through the wars with Napoleon.'),
('time-machine', 'novels', 'The Time Machine', 'Wells, H. G.', '1895', 'en', 'Literature::Fiction',
 'An inventor travels to a far future in which evolution has split mankind in two.'),
('kokoro', 'novels', 'こころ', '夏目, 漱石', '1914', 'ja', 'Literature::Fiction',
 'A student learns why the man whom he calls Sensei has withdrawn from the world.'),
('hamlet', 'poetry', 'Hamlet', 'Shakespeare, William', '1603', 'en', 'Literature::Drama',
 'A prince of Denmark delays his revenge for a murdered father.'),
('lyrical-ballads', 'poetry', 'Lyrical Ballads', 'Wordsworth, William|Coleridge, Samuel Taylor', '1798', 'en',
 'Literature::Poetry', 'Poems of nature and rural life in everyday language.'),
('faust', 'poetry', 'Faust. Eine Tragödie', 'Goethe, Johann Wolfgang von', '1808', 'de', 'Literature::Drama',
 'A scholar wagers his soul with Mephistopheles.'),
('leaves', 'poetry', 'Leaves of Grass', 'Whitman, Walt', '1855', 'en', 'Literature::Poetry',
 'Free verse on the self, the body and America.'),
('dolls-house', 'poetry', 'Et dukkehjem', 'Ibsen, Henrik', '1879', 'no', 'Literature::Drama',
 'Nora Helmer sees her marriage for what it is, and leaves.'),
('micrographia', 'biology', 'Micrographia', 'Hooke, Robert', '1665', 'en', 'Science::Biology',
 'Insects, plants and cork, drawn as the microscope shows them.'),
('tendency', 'biology', 'On the Tendency of Species to form Varieties', 'darwin|wallace', '1858', 'en',
 'Science::Biology::Evolution', 'The papers in which natural selection was first made public.'),
('origin', 'biology', 'On the Origin of Species', 'darwin', '1859', 'en', 'Science::Biology::Evolution',
 'The argument that species descend from common ancestors by natural selection.'),
('mendel', 'biology', 'Versuche über Pflanzen-Hybriden', 'Mendel, Gregor', '1866', 'de',
 'Science::Biology::Heredity', 'Crosses of garden peas show that traits are inherited in fixed ratios.'),
('malay', 'biology', 'The Malay Archipelago', 'wallace', '1869', 'en', 'Science::Biology',
 'Eight years of travel and collecting among the islands of South-East Asia.'),
('sidereus', 'physics', 'Sidereus Nuncius', 'Galilei, Galileo', '1610', 'la', 'Science::Astronomy',
 'A telescope shows mountains on the Moon and four moons around Jupiter.'),
('principia', 'physics', 'Philosophiæ Naturalis Principia Mathematica', 'Newton, Isaac', '1687', 'la',
 'Science::Physics', 'The laws of motion and of universal gravitation.'),
('opticks', 'physics', 'Opticks', 'Newton, Isaac', '1704', 'en', 'Science::Physics',
 'Experiments with prisms show that white light is a mixture of colours.'),
('candle', 'physics', 'The Chemical History of a Candle', 'Faraday, Michael', '1861', 'en', 'Science::Chemistry',
 'Six lectures for young people on what happens in a flame.'),
('radioactivity', 'physics', 'Recherches sur les substances radioactives', 'curie', '1903', 'fr',
 'Science::Physics', 'A doctoral thesis on the radiation of uranium, polonium and radium.'),
('disquisitiones', 'mathematics', 'Disquisitiones Arithmeticae', 'Gauss, Carl Friedrich', '1801', 'la',
 'Science::Mathematics', 'Congruences and quadratic forms make number theory a system.'),
('analytical-engine', 'mathematics', 'Sketch of the Analytical Engine',
 'Menabrea, Luigi Federico|Lovelace, Ada', '1843', 'en', 'Science::Mathematics',
 'An account of Babbage''s engine, with notes that show how to program it.'),
('laws-of-thought', 'mathematics', 'An Investigation of the Laws of Thought', 'Boole, George', '1854', 'en',
 'Science::Mathematics::Logic', 'Reasoning is treated as an algebra of two values.'),
('wealth', 'philosophy', 'The Wealth of Nations', 'Smith, Adam', '1776', 'en', 'Society::Economics',
 'How the division of labour and free exchange make a country rich.'),
('vindication', 'philosophy', 'A Vindication of the Rights of Woman', 'Wollstonecraft, Mary', '1792', 'en',
 'Society::Women''s rights', 'Women are rational beings, and should be educated as such.'),
('douglass', 'philosophy', 'Narrative of the Life of Frederick Douglass', 'Douglass, Frederick', '1845', 'en',
 'Society::Slavery', 'A man born in slavery tells how he learned to read and became free.'),
('walden', 'philosophy', 'Walden', 'Thoreau, Henry David', '1854', 'en', 'Society::Philosophy',
 'Two years of simple living in a cabin by a pond.'),
('liberty', 'philosophy', 'On Liberty', 'Mill, John Stuart', '1859', 'en', 'Society::Philosophy',
 'Society may restrain a person only to prevent harm to others.'),
('five-weeks', 'novels', 'Cinq semaines en ballon', 'Verne, Jules', '1863', 'fr', 'Literature::Fiction',
 'Three travellers cross Africa under a hydrogen balloon.'),
('dracula', 'novels', 'Dracula', 'Stoker, Bram', '1897', 'en', 'Literature::Fiction::Gothic fiction',
 'Letters and diaries follow a vampire from Transylvania to England.');
insert into work values
('prince', 'philosophy', 'Il Principe', 'Machiavelli, Niccolò', '1532', 'it', 'Society::Philosophy',
 'Advice to a ruler on winning a state and keeping it.', 'Staff'),
('cutter', 'staff-shelf', 'Rules for a Printed Dictionary Catalogue', 'Cutter, Charles Ammi', '1876', 'en',
 'Society::Libraries', 'What a library catalogue is for, and how to write its entries.', 'Staff');

create function demo.add_work(work, suffix text default null) returns void language sql as $$
    select demo.add_item($1.key, $1.title, $1.collection, $1.readers, suffix);
    select demo.add_value($1.key, field, value, value_language)
    from (values ('dc.date.issued', $1.year, null), ('dc.language.iso', $1.language, null),
                 ('dc.subject', regexp_replace($1.subject, '.*::', ''), 'en'),
                 ('dc.subject.classification', $1.subject, 'en'),
                 ('dc.description.abstract', $1.summary, 'en'), ('dc.rights', 'Public domain', 'en'),
                 ('dc.type', case when $1.key in ('tendency', 'mendel', 'analytical-engine') then 'Article'
                                  when $1.key = 'radioactivity' then 'Thesis' else 'Book' end, 'en'),
                 ('dc.description.provenance', 'Catalogued by admin@example.org', 'en'),
                 ('dspace.entity.type', (select text_value from metadatavalue
                                         where dspace_object_id = demo.id($1.collection)
                                           and metadata_field_id = demo.field('dspace.entity.type')), null))
         given (field, value, value_language);
    select demo.relate($1.key, 'isAuthorOfPublication', name)
    from string_to_table($1.authors, '|') name where name in (select key from author);
    select demo.add_value($1.key, 'dc.contributor.author', name)
    from string_to_table($1.authors, '|') name where name not in (select key from author);

    select demo.add_file($1.key, $1.key || '.pdf', demo.pdf(array[$1.title, $1.year, '', $1.summary]),
                         readers => $1.readers);
    select demo.add_file($1.key, $1.key || '.pdf.jpg', demo.cover($1.key), 'THUMBNAIL', $1.readers)
    where $1.collection in ('novels', 'biology', 'staff-shelf');
$$;
select demo.add_work(work) from work;

-- First lines, as extracted text for the search to find.
select demo.add_file(key, key || '.pdf.txt', convert_to(line, 'UTF8'), 'TEXT')
from (values ('pride', 'It is a truth universally acknowledged, that a single man in possession of a good fortune, '
                       'must be in want of a wife.'),
             ('moby-dick', 'Call me Ishmael.'),
             ('alice', 'Alice was beginning to get very tired of sitting by her sister on the bank'),
             ('origin', 'When on board H.M.S. Beagle, as naturalist, I was much struck with certain facts'),
             ('time-machine', 'The Time Traveller (for so it will be convenient to speak of him) was expounding a '
                              'recondite matter to us.')) opening (key, line);

-- Several files, of which the first is primary.
select demo.add_file('origin', 'chapters.csv', E'chapter,title\n1,Variation under Domestication\n2,Variation under Nature\n'),
       demo.add_file('origin', 'about.html', '<!doctype html><title>On the Origin of Species</title><p>London, 1859.');
update bundle set primary_bitstream_id = demo.id('origin/origin.pdf') where uuid = demo.id('origin/ORIGINAL');

update metadatavalue set authority = 'isaac-newton', confidence = 600 where text_value = 'Newton, Isaac';

-- An embargo: the record is public, and its files open on a day that is always ahead.
update resourcepolicy
set start_date = date_trunc('year', now()) + interval '5 years', rptype = 'TYPE_CUSTOM', rpname = 'embargo'
where dspace_object in (select bitstream_id from item2bundle join bundle2bitstream using (bundle_id)
                        where item_id = demo.id('time-machine'));

select demo.withdraw('five-weeks');
update item set discoverable = false where uuid = demo.id('dracula');
insert into collection2item values (demo.id('philosophy'), demo.id('frankenstein'));
select demo.add_draft('persuasion', 'Persuasion', 'novels', 'submitter');

-- Two versions: the newer is in the archive, and the older stays readable under a handle of its own.
update work set key = 'leaves-1855' where key = 'leaves';
select demo.add_work(work, (select split_part(handle, '/', 2) || '.1' from handle
                            where resource_id = demo.id('leaves')))
from work where key = 'leaves-1855';
update item set in_archive = false where uuid = demo.id('leaves-1855');
update metadatavalue set text_value = '1856'
where dspace_object_id = demo.id('leaves') and metadata_field_id = demo.field('dc.date.issued');
insert into versionhistory values (nextval('versionhistory_seq'));
insert into versionitem
select nextval('versionitem_seq'), number, timestamp '2025-03-01 09:00' + number * interval '1 day', summary,
       currval('versionhistory_seq'), demo.id('admin'), demo.id(key)
from (values (1, 'leaves-1855', ''), (2, 'leaves', 'The second edition')) version (number, key, summary);

drop function demo.add_work;
