#include "nfstrace/infer/data_files.h"

#include <stdlib.h>

#include "nfstrace/infer/fields.h"
#include "nfstrace/infer/tables.h"

enum { TEXTS = 5 };

typedef struct {
    TableLink link;
    QueueLink by_use;
    DataFile data;
    char text[]; /* of its slices */
} Entry;

static Slice *text_of(DataFile *data, size_t which)
{
    return (Slice *[TEXTS]){&data->host, &data->handle, &data->server, &data->file,
                            &data->client}[which];
}

static Entry *find(const Inference *inference, Slice host, Slice handle)
{
    TableLink *link = table_first(&inference->data_files, hash_pair(host, handle));

    for (; link; link = table_next(link)) {
        Entry *entry = CONTAINER_OF(link, Entry, link);

        if (slice_equal(entry->data.handle, handle) && slice_equal(entry->data.host, host))
            return entry;
    }
    return NULL;
}

static void forget(Inference *inference, Entry *entry)
{
    table_remove(&inference->data_files, &entry->link);
    queue_remove(&inference->data_files_by_use, &entry->by_use);
    free(entry);
}

static void forget_least_used(Inference *inference)
{
    forget(inference, CONTAINER_OF(inference->data_files_by_use.oldest, Entry, by_use));
}

static Entry *copy_of(DataFile data)
{
    size_t length = 0;
    Entry *entry;

    for (size_t which = 0; which < TEXTS; which++)
        length += text_of(&data, which)->length;
    entry = allocate(sizeof *entry + length);
    for (size_t which = 0, at = 0; which < TEXTS; which++) {
        Slice *text = text_of(&data, which);

        text->bytes = memcpy(entry->text + at, text->bytes, text->length);
        at += text->length;
    }
    entry->data = data;
    return entry;
}

void data_file_add(Inference *inference, const DataFile *data)
{
    Entry *old = find(inference, data->host, data->handle), *entry = copy_of(*data);

    if (old)
        forget(inference, old);
    while (inference->data_files.count >= max_sessions(&inference->settings)) {
        forget_least_used(inference);
        inference->counters[COUNTER_DATA_FILES_FORGOTTEN]++;
    }
    table_insert(&inference->data_files, &entry->link, hash_pair(data->host, data->handle));
    queue_append(&inference->data_files_by_use, &entry->by_use);
}

const DataFile *data_file_use(Inference *inference, Slice host, Slice handle)
{
    Entry *entry = find(inference, host, handle);

    if (!entry)
        return NULL;
    queue_renew(&inference->data_files_by_use, &entry->by_use);
    return &entry->data;
}

void data_files_free(Inference *inference)
{
    while (inference->data_files.count)
        forget_least_used(inference);
    table_free(&inference->data_files);
}

void infer_save_layouts(const Inference *inference, Archive *archive)
{
    archive_put_number(archive, inference->data_files.count);
    for (QueueLink *link = inference->data_files_by_use.oldest; link; link = link->newer) {
        DataFile *data = &CONTAINER_OF(link, Entry, by_use)->data;

        for (size_t which = 0; which < TEXTS; which++)
            archive_put_bytes(archive, *text_of(data, which));
        pass_data_file(&(Pass){archive, false}, data);
    }
}

static void load_one(Inference *inference, Archive *archive)
{
    static const size_t most[TEXTS] = {HOST_TEXT_MAX, HANDLE_TEXT_MAX, HOST_TEXT_MAX,
                                       HANDLE_TEXT_MAX, CLIENT_TEXT_MAX};
    char kept[TEXTS][GREATER(CLIENT_TEXT_MAX, HANDLE_TEXT_MAX)];
    DataFile data = {0};

    for (size_t which = 0; which < TEXTS; which++) {
        Slice text = archive_get_bytes(archive, most[which]);

        if (!text.length) {
            archive_reject(archive);
            return;
        }
        *text_of(&data, which) = (Slice){memcpy(kept[which], text.bytes, text.length), text.length};
    }
    pass_data_file(&(Pass){archive, true}, &data);
    data_file_add(inference, &data);
}

void infer_load_layouts(Inference *inference, Archive *archive)
{
    for (uint64_t left = archive_get_number(archive, UINT32_MAX); left && archive_ok(archive);
         left--)
        load_one(inference, archive);
}
