// Writes what an import has planned: first the files, durably, and then all rows in the one transaction.
#include "cli/transfer/import.h"
#include "common/progress.h"
#include "repository/edit/bulk.h"
#include "repository/edit/containers.h"
#include "repository/edit/files.h"
#include "repository/edit/items.h"
#include "repository/edit/policies.h"
#include "repository/edit/removal.h"
#include "runtime/request.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

typedef struct {
    import_t *import;
    carrel_request_t *request;
    arena_t *arena, *lasting;
    texts_t *stored_paths;
    progress_t progress;
    store_reader_t *reader; // of the file that is being stored
    void *source;
} applying_t;

// The rows of one batch of new items.
typedef struct {
    ARRAY_OF(new_item_t) items;
    ARRAY_OF(new_bundle_t) bundles;
    ARRAY_OF(new_file_t) files;
    ARRAY_OF(const record_file_t *) listed; // beside `files`
} batch_t;

// The command blocks these signals, so that an import that is interrupted can take its files away again.
static bool goes_on(applying_t *self) {
    sigset_t pending;
    if (sigpending(&pending) == 0 && (sigismember(&pending, SIGINT) || sigismember(&pending, SIGTERM)))
        carrel_fail(self->request, 499, "The import was interrupted");
    return !carrel_failed(self->request);
}

static ssize_t read_counting(void *context, void *bytes, size_t size) {
    applying_t *self = context;
    if (!goes_on(self)) {
        errno = EINTR;
        return -1;
    }
    ssize_t read = self->reader(self->source, bytes, size);
    if (read > 0)
        progress_advance(&self->progress, read);
    return read;
}

static bool store(applying_t *self, store_reader_t *reader, void *source, content_t *content) {
    const carrel_settings_t *settings = carrel_request_settings(self->request);
    self->reader = reader;
    self->source = source;
    if (!store_write(self->arena, settings, read_counting, self, content))
        return false;
    *ARRAY_PUSH(self->lasting, *self->stored_paths) =
        store_path(self->lasting, settings, content->internal_id);
    return true;
}

static bool take_entry(void *self, package_entry_t *entry, store_reader_t *reader, void *source) {
    return store(self, reader, source, &entry->content);
}

// Each bitstream has a file of its own, so one that is listed again is copied.
static void give_content(applying_t *self, record_file_t *file) {
    package_entry_t *entry = file->entry;
    file->content = entry->content;
    if (!entry->content.internal_id) {
        input_problem(&self->import->input, file->where, "the file went away during the import");
    } else if (!entry->is_used) {
        int first =
            open(store_path(self->arena, carrel_request_settings(self->request), entry->content.internal_id),
                 O_RDONLY | O_CLOEXEC);
        if (first < 0 || !store(self, store_read_descriptor, &first, &file->content))
            input_problem(&self->import->input, file->where, "the file cannot be stored: %s",
                          strerror(errno));
        if (first >= 0)
            close(first);
    }
    entry->is_used = false;
}

static bool store_files(applying_t *self) {
    import_t *import = self->import;
    int64_t bytes = 0;
    ARRAY_OF(record_file_t *) files = {0};
    for (size_t r = 0; r < import->records.count; r++) {
        for (size_t i = 0; i < import->records.at[r]->files.count; i++) {
            *ARRAY_PUSH(self->arena, files) = &import->records.at[r]->files.at[i];
            bytes += files.at[files.count - 1]->entry->size;
        }
    }
    if (!files.count)
        return true;
    self->progress = progress_start("Storing files", bytes);
    package_read_used(&import->package, take_entry, self);
    for (size_t i = 0; i < files.count && !import->input.problem_count; i++)
        give_content(self, files.at[i]);
    if (!import->input.problem_count && !store_sync(self->arena, carrel_request_settings(self->request)))
        input_problem(&import->input, "assetstore.dir", "the files cannot be made durable: %s",
                      strerror(errno));
    progress_end(&self->progress);
    return !import->input.problem_count;
}

static metadata_values_t titled(applying_t *self, const char *title) {
    metadata_values_t values = {0};
    values_add(self->request, &values, "dc.title", NULL, title);
    return values;
}

static void create_destination(applying_t *self) {
    import_t *import = self->import;
    // Or else the new collection could get the handle that an item brings.
    texts_t handles = {0};
    for (size_t i = 0; i < import->records.count; i++)
        if (import->records.at[i]->handle.name)
            *ARRAY_PUSH(self->arena, handles) = import->records.at[i]->handle.name;
    identifiers_reserve(self->request, &handles);
    if (import->community.is_new)
        import->community.id =
            containers_create_community(self->request, NULL, titled(self, import->community.title));
    if (import->collection.is_new)
        import->collection.id = containers_create_collection(self->request, import->community.id,
                                                             titled(self, import->collection.title));
}

// The item's bundles are those of the batch from `first` on.
static const char *bundle_named(applying_t *self, batch_t *batch, size_t first, const char *item,
                                const char *name) {
    metadata_values_t values = titled(self, name);
    for (size_t i = first; i < batch->bundles.count; i++)
        if (values_equal(&batch->bundles.at[i].values, &values))
            return batch->bundles.at[i].id;
    const char *id = identifiers_new_uuid(self->arena);
    *ARRAY_PUSH(self->arena, batch->bundles) = (new_bundle_t){id, item, values};
    return id;
}

static void add_item(applying_t *self, batch_t *batch, record_t *record) {
    const char *id = record->metadata.id;
    if (self->import->options.collection)
        record->collections.at[0] = self->import->collection.id;
    *ARRAY_PUSH(self->arena, batch->items) = (new_item_t){id, record->collections, record->handle.name,
                                                          record->metadata.after, .is_imported = true};
    size_t first_bundle = batch->bundles.count;
    for (const record_file_t *listed = record->files.at;
         listed && listed < record->files.at + record->files.count; listed++) {
        new_file_t file = {identifiers_new_uuid(self->arena),
                           bundle_named(self, batch, first_bundle, id, listed->line.bundle), listed->content};
        for (size_t i = 0; i < listed->line.metadata.count; i++)
            values_add(self->request, &file.values, listed->line.metadata.at[i].name, NULL,
                       listed->line.metadata.at[i].value);
        *ARRAY_PUSH(self->arena, batch->files) = file;
        *ARRAY_PUSH(self->arena, batch->listed) = listed;
    }
}

static void install(carrel_request_t *request, const batch_t *batch) {
    items_create(request, batch->items.at, batch->items.count, NULL);
    files_create_bundles(request, batch->bundles.at, batch->bundles.count);
    files_create(request, batch->files.at, batch->files.count);
    items_install(request, batch->items.at, batch->items.count, NULL);
    for (size_t i = 0; i < batch->files.count; i++) {
        const new_file_t *file = &batch->files.at[i];
        const record_file_t *listed = batch->listed.at[i];
        if (listed->line.is_primary)
            files_set_primary(request, file->bundle, file->id);
        if (listed->group) {
            carrel_query(request, "delete from resourcepolicy where dspace_object = $1",
                         CARREL_VALUES(file->id));
            policies_grant(request, TYPE_BITSTREAM, file->id, listed->line.action, listed->group);
        }
    }
}

static void refile(carrel_request_t *request, const record_t *record) {
    for (size_t i = 1; i < record->stored->collections.count; i++)
        items_unmap(request, record->metadata.id, record->stored->collections.at[i]);
    items_move(request, record->metadata.id, record->collections.at[0]);
    for (size_t i = 1; i < record->collections.count; i++)
        items_map(request, record->metadata.id, record->collections.at[i]);
}

static void write_batch(applying_t *self, record_t *const *records, size_t count) {
    batch_t batch = {0};
    ARRAY_OF(revision_t) revisions = {0};
    texts_t revised = {0};
    for (size_t i = 0; i < count; i++) {
        if (!records[i]->stored) {
            add_item(self, &batch, records[i]);
            continue;
        }
        if (records[i]->collections.count)
            refile(self->request, records[i]);
        if (records[i]->has_new_metadata) {
            *ARRAY_PUSH(self->arena, revisions) = records[i]->metadata;
            *ARRAY_PUSH(self->arena, revised) = records[i]->metadata.id;
        }
    }
    if (batch.items.count)
        install(self->request, &batch);
    if (revised.count) {
        values_store(self->request, revisions.at, revisions.count);
        items_touch(self->request, bulk_ids(self->request, &revised));
    }
    bulk_settle(self->request);
}

// What needs all items to be there.
static void finish_record(applying_t *self, const record_t *record) {
    carrel_request_t *request = self->request;
    for (size_t i = 0; i < record->unlinked.count; i++) {
        relationship_t relationship = relationships_load(request, record->unlinked.at[i]);
        if (relationship.id)
            relationships_remove(request, &relationship, (bool[SIDES]){0});
    }
    for (const record_link_t *link = record->links.at; link && link < record->links.at + record->links.count;
         link++) {
        if (link->type && !relationships_create(request, link->type, link->items, (const char *[SIDES]){0})) {
            input_problem(&self->import->input, link->other.where, "the relationship cannot be made");
            return;
        }
    }
    if (record->action == ACTION_WITHDRAW || record->action == ACTION_REINSTATE)
        items_set_withdrawn(request, record->metadata.id, record->action == ACTION_WITHDRAW, NULL);
}

void import_apply(import_t *self, arena_t *lasting, texts_t *stored_paths) {
    applying_t applying = {self, self->request, self->arena, lasting, stored_paths};
    if (!store_files(&applying))
        return;
    create_destination(&applying);
    size_t count = self->records.count;
    applying.progress = progress_start("Writing items", (int64_t)count);
    for (size_t first = 0; first < count && goes_on(&applying); first += TRANSFER_BATCH) {
        write_batch(&applying, self->records.at + first,
                    count - first < TRANSFER_BATCH ? count - first : TRANSFER_BATCH);
        progress_advance(&applying.progress, TRANSFER_BATCH);
    }
    texts_t expunged = {0};
    for (size_t i = 0; i < count && goes_on(&applying); i++) {
        finish_record(&applying, self->records.at[i]);
        if (self->records.at[i]->action == ACTION_EXPUNGE)
            *ARRAY_PUSH(self->arena, expunged) = self->records.at[i]->metadata.id;
    }
    remove_items(self->request, bulk_ids(self->request, &expunged));
    // PostgreSQL would plan for the tables' old sizes until it next looks at them.
    if (count >= TRANSFER_BATCH)
        carrel_query(
            self->request,
            "analyze (skip_locked) dspaceobject, item, collection2item, handle, metadatavalue, resourcepolicy,"
            " bundle, item2bundle, bitstream, bundle2bitstream",
            CARREL_NO_VALUES);
    bulk_settle(self->request);
    progress_end(&applying.progress);
}
