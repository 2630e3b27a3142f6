/* The messages of NFSACL versions 2 and 3. */
%#include "nfs_prot.h"
%#include "nfs3.h"

struct aclent { int type; int id; unsigned short perm; };
struct secattr { unsigned mask; int aclcnt; aclent entries<>; int dfaclcnt; aclent defaults<>; };

/* For GETACL, ACCESS and GETXATTRDIR. */
struct flags2_args { nfs_fh file; unsigned flags; };
struct flags3_args { fh3 file; unsigned flags; };

struct getacl2_res { attrstat head; secattr acl; };
struct setacl2_args { nfs_fh file; secattr acl; };
struct access2_res { attrstat head; unsigned access; };

struct getacl3_res { attr_res head; secattr acl; };
struct setacl3_args { fh3 file; secattr acl; };
struct getxattrdir3_res { unsigned status; fh3 dir; fattr3 *attributes; };
