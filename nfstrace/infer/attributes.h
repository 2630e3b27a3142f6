/* The few attributes that the model needs, from wherever a reply has them. */
#ifndef NFSTRACE_INFER_ATTRIBUTES_H
#define NFSTRACE_INFER_ATTRIBUTES_H

#include "nfstrace/transaction.h"

typedef struct {
    FileType type;
    uint64_t size;
    uint64_t stamp; /* the change attribute, a file's ctime or a directory's mtime; else 0 */
    bool present;   /* the client got attributes, even if the record does not show them */
} FileAttributes;

FileAttributes attributes_of_subject(const Transaction *transaction);
FileAttributes attributes_of_directory(const Transaction *transaction);
FileAttributes attributes_of_new_directory(const Transaction *transaction); /* of rename */
FileAttributes attributes_of_destination(const Transaction *transaction);   /* of copy, clone */
FileAttributes attributes_of_entry(const DirectoryEntry *entry);

#endif
