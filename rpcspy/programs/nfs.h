/* What NFS versions 2, 3 and 4 and their side protocols have in common. */
#ifndef RPCSPY_PROGRAMS_NFS_H
#define RPCSPY_PROGRAMS_NFS_H

#include "rpcspy/programs/names.h"

enum {
    NFS_PROGRAM = 100003,
    NFS_VERIFIER_BYTES = 8,
    /* Of a name or a path. Version 3 sets no limit; a name too long for the server is shown too. */
    NFS_TEXT_MAX = 8192,
};

/* The statuses of versions 2 and 3, and of MOUNT. Version 4 calls 10008 by another name. */
extern const Name nfs_statuses[];

extern const Name nfs_access_bits[];  /* for access= */
extern const Name nfs_stable_names[]; /* for stable= and committed= */
extern const Name nfs_create_names[]; /* for how= */
extern const Name nfs_flavor_names[]; /* for flavor= */

#endif
