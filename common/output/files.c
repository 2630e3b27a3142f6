#include "common/output/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "common/diag.h"

static bool names_file(int directory, const char *name, const struct stat *file)
{
    struct stat named;

    return fstatat(directory, name, &named, AT_SYMLINK_NOFOLLOW) == 0 &&
           named.st_dev == file->st_dev && named.st_ino == file->st_ino;
}

static void close_keeping_errno(int fd)
{
    int cause = errno;

    close(fd);
    errno = cause;
}

int file_lock(int directory, const char *name)
{
    for (;;) {
        int fd = openat(directory, name, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
        struct stat locked;

        if (fd < 0)
            return -1;
        if (flock(fd, LOCK_EX | LOCK_NB) != 0 || fstat(fd, &locked) != 0) {
            close_keeping_errno(fd);
            return -1;
        }
        /* The last holder may have removed the file since it was opened. */
        if (names_file(directory, name, &locked))
            return fd;
        close(fd);
    }
}

bool file_make_parents(int directory, const char *name, mode_t mode)
{
    char parent[PATH_MAX];

    for (const char *slash = strchr(name + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - name), name);
        if (mkdirat(directory, parent, mode) == 0 ? !file_sync_entry(directory, parent)
                                                  : errno != EEXIST)
            return false;
    }
    return true;
}

bool file_sync_entry(int directory, const char *name)
{
    const char *slash = strrchr(name, '/');
    char parent[PATH_MAX];
    bool synced;
    int fd;

    snprintf(parent, sizeof parent, "%.*s.", slash ? (int)(slash + 1 - name) : 0, name);
    fd = openat(directory, parent, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return false;
    synced = fsync(fd) == 0 || errno == EINVAL;
    close_keeping_errno(fd);
    return synced;
}

bool file_rename_new(int directory, const char *from, const char *to)
{
    struct stat file;

    if (renameat2(directory, from, directory, to, RENAME_NOREPLACE) == 0)
        return true;
    /* NFS and a few others can't promise not to replace, but a link never does. */
    if ((errno == EINVAL || errno == ENOSYS) && linkat(directory, from, directory, to, 0) == 0)
        return unlinkat(directory, from, 0) == 0;
    if (errno != EEXIST)
        return false;
    /* A crash between that link and its unlink leaves one file with both names. */
    if (fstatat(directory, from, &file, 0) == 0 && names_file(directory, to, &file))
        return unlinkat(directory, from, 0) == 0;
    errno = EEXIST;
    return false;
}

void file_warn_of_nfs(int fd, const char *name)
{
    struct statfs system;

    if (fstatfs(fd, &system) == 0 && system.f_type == NFS_SUPER_MAGIC)
        complain("warning: %s is on NFS, where a trace may record its own writes; "
                 "a local disk is safer",
                 name);
}
