/*
 * The fields of each structure in a state file. One description serves both saving and loading,
 * so they cannot drift apart. It is part of the file's format: a change needs a new version.
 */
#ifndef NFSTRACE_INFER_FIELDS_H
#define NFSTRACE_INFER_FIELDS_H

#include "common/archive.h"
#include "nfstrace/infer/data_files.h"

typedef struct {
    Archive *archive;
    bool loading;
} Pass;

/* These leave out names and links. */
void pass_time(const Pass *pass, Micros *time);
void pass_mount(const Pass *pass, Mount *mount);
void pass_user(const Pass *pass, User *user);
void pass_file(const Pass *pass, File *file);
void pass_session(const Pass *pass, Session *session);
void pass_data_file(const Pass *pass, DataFile *data);

#endif
