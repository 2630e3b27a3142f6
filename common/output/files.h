/* The steps from which safe changes to files are built. Those that fail have set errno. */
#ifndef COMMON_OUTPUT_FILES_H
#define COMMON_OUTPUT_FILES_H

#include <sys/types.h>

#include "common/base.h"

/*
 * Open or create a file, and lock it until it is closed or the process dies. The holder may remove
 * the file. Returns -1 on failure, with EWOULDBLOCK if another process holds the lock.
 */
int file_lock(int directory, const char *name);

/* Make the directories that lead to `name`. */
bool file_make_parents(int directory, const char *name, mode_t mode);

/* Wait until the disk has the entry of `name` in its own directory. */
bool file_sync_entry(int directory, const char *name);

/* Rename atomically, or fail with EEXIST if `to` exists. */
bool file_rename_new(int directory, const char *from, const char *to);

/* Warn if `fd`, known to the user as `name`, is on NFS. */
void file_warn_of_nfs(int fd, const char *name);

#endif
