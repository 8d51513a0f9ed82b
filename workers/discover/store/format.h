// What the indexer writes into carrel.document and carrel.posting, and workers read.
//
// Nothing here depends on discovery.xml or on metadata.hide.*, so changing those needs no new index.
// Changing this file does: it takes a new version of the schema.
#ifndef DISCOVER_STORE_FORMAT_H
#define DISCOVER_STORE_FORMAT_H

#include <stdint.h>

typedef enum { DOCUMENT_ITEM, DOCUMENT_COLLECTION, DOCUMENT_COMMUNITY, DOCUMENT_KINDS } document_kind_t;

// The number of a metadata field is its id in the registry plus FIELD_REGISTERED. Those below are Carrel's.
enum {
    FIELD_READERS,   // the READ policies: "who first-day last-day;" each, with days since 1970 or "-"
    FIELD_OWNER,     // an item's owning collection
    FIELD_PARENT,    // each collection or community that holds it directly
    FIELD_MAIN_FILE, // the readers of an item's primary or first file
    FIELD_ARCHIVED,  // "true" or "false", as the next five are
    FIELD_WITHDRAWN,
    FIELD_DISCOVERABLE,
    FIELD_LATEST,
    FIELD_HAS_CONTENT,
    FIELD_HAS_PLACE, // never stored: workers derive it from discovery.filter.geospatial.field
    FIELD_MODIFIED,
    FIELD_FILE_NAME,
    FIELD_FILE_DESCRIPTION,
    FIELD_HANDLE, // this and the next two are only in the postings
    FIELD_ID,
    FIELD_TEXT,
    FIELD_ACCESS_STATUS, // never stored: it follows from FIELD_MAIN_FILE and the day
    FIELD_REGISTERED = 32,
};

// document.facts holds "field, text[, authority, confidence]" for each value, and document.texts
// "identity, readers, readers..." for each extracted text, whose reader must be among all of those.
#define END_OF_RECORD "\x1e"
#define END_OF_PART "\x1f"

enum { LONGEST_FACT = 1000 };

// A unit is an object's metadata, or one text. Its number is its segment's times this, plus its place there.
enum { SEGMENT_UNITS = 16384 };

// The word that every value of a field has. Like the words of words_whole(), it sorts before real ones.
#define PRESENCE_WORD "#%u"

// Whose entries in the index the objects in the rows `noted(id, restricts)` are a part of.
#define OWNERS_SQL                                                                                            \
    "select id, restricts from noted"                                                                         \
    " union all select held.item_id, restricts from noted join item2bundle held on held.bundle_id = noted.id" \
    " union all select held.item_id, restricts from noted"                                                    \
    "           join bundle2bitstream filed on filed.bitstream_id = noted.id join item2bundle held using (bundle_id)"

#endif
