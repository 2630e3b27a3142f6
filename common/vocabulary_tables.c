/* A new key or command needs a place here. Think before giving one TELLS_NOTHING. */
#include "common/vocabulary.h"

const Term vocabulary_terms[] = {
    /* The RPC layer, and the flags of any record. */
    {FORM_VERSION, TELLS_NOTHING, 0, "vers"},
    {FORM_NUMBER, TELLS_NOTHING, 0,
     "part retries client_port server_port gss_seq call_bytes reply_bytes low high withheld"},
    {FORM_FLAG, TELLS_NOTHING, 0, "cut invalid sealed skewed"},
    {FORM_WORD, TELLS_NOTHING, 0, "xid proto auth gss_proc why"},
    {FORM_NUMBER, TELLS_ID, 0, "cred_gid"},
    {FORM_NUMBER, TELLS_ID, TERM_REPEATS, "cred_group"},
    {FORM_TEXT, TELLS_HOST, 0, "cred_machine"},

    /* Files and their attributes. */
    {FORM_HANDLE, TELLS_OTHER, TERM_PREFIXED, "fh"},
    {FORM_TEXT, TELLS_NAME, TERM_PREFIXED, "name"},
    {FORM_TEXT, TELLS_NAME, 0, "entry"},
    {FORM_TEXT, TELLS_PATH, TERM_PREFIXED, "path target"},
    {FORM_WORD, TELLS_NOTHING, TERM_PREFIXED, "type"},
    {FORM_MODE, TELLS_NOTHING, TERM_PREFIXED, "mode"},
    {FORM_TIME, TELLS_NOTHING, TERM_PREFIXED, "atime mtime ctime"},
    {FORM_NUMBER, TELLS_NOTHING, TERM_PREFIXED,
     "size nlink used blocks blocksize rdev rdev_major rdev_minor"},
    {FORM_SERIAL, TELLS_NOTHING, TERM_PREFIXED, "change"},
    {FORM_SERIAL, TELLS_OTHER, TERM_PREFIXED, "fileid fsid fsid_minor cookie"},
    {FORM_NUMBER, TELLS_ID, TERM_PREFIXED, "uid gid"},
    {FORM_TEXT, TELLS_PRINCIPAL, TERM_PREFIXED, "owner group"},

    /* File systems. */
    {FORM_NUMBER, TELLS_NOTHING, TERM_PREFIXED,
     "space_total space_free space_avail files_total files_free files_avail maxread maxwrite "
     "maxfilesize maxlink maxname time_delta_ns"},
    {FORM_NUMBER, TELLS_NOTHING, 0,
     "transfer_size invariant prefread prefwrite prefreaddir read_multiple write_multiple"},
    {FORM_FLAG, TELLS_NOTHING, TERM_PREFIXED,
     "no_trunc chown_restricted case_insensitive case_preserving"},
    {FORM_WORDS, TELLS_NOTHING, 0, "properties"},

    /* Operations of NFS 2 and 3, and mostly of NFS 4 too. */
    {FORM_NUMBER, TELLS_NOTHING, TERM_PREFIXED, "offset"},
    {FORM_NUMBER, TELLS_NOTHING, 0, "count entries dircount maxcount totalcount beginoffset"},
    {FORM_TIME, TELLS_NOTHING, 0, "guard_ctime"},
    {FORM_FLAG, TELLS_NOTHING, 0, "eof"},
    {FORM_WORD, TELLS_NOTHING, 0, "stable committed how"},
    {FORM_WORDS, TELLS_NOTHING, 0, "access"},
    {FORM_HEX, TELLS_OTHER, 0, "verifier cookie_verifier"},

    /* MOUNT. */
    {FORM_TEXT, TELLS_HOST, 0, "host"},
    {FORM_TEXT, TELLS_HOST, TERM_REPEATS, "allowed"},
    {FORM_TEXT, TELLS_PATH, 0, "export"},
    {FORM_WORD, TELLS_NOTHING, TERM_REPEATS, "flavor"},
    {FORM_NUMBER, TELLS_NOTHING, 0, "maxcanon maxinput maxpath pipe_buf vdisable"},
    {FORM_NUMBER, TELLS_NOTHING, TERM_REPEATS, "pathconf_mask"},

    /* The port mapper and rpcbind. */
    {FORM_NUMBER, TELLS_NOTHING, 0,
     "program program_vers procedure port argument_bytes result_bytes taddr_max stat_vers sets "
     "unsets successes failures indirect"},
    {FORM_NUMBER, TELLS_NOTHING, TERM_REPEATS, "calls"},
    {FORM_WORD, TELLS_NOTHING, 0, "service protocol semantics"},
    {FORM_FLAG, TELLS_NOTHING, 0, "success"},
    {FORM_TIME, TELLS_NOTHING, 0, "server_time"},
    {FORM_TEXT, TELLS_TRANSPORT, 0, "netid net_family net_protocol"},
    {FORM_TEXT, TELLS_ENDPOINT, 0, "uaddr"},
    {FORM_TEXT, TELLS_PRINCIPAL, 0, "registrant"},
    {FORM_HEX, TELLS_OTHER, 0, "taddr"},

    /* Locks and the status monitor. */
    {FORM_WORD, TELLS_NOTHING, 0, "lock holder_lock result share deny"},
    {FORM_FLAG, TELLS_NOTHING, 0, "block reclaim"},
    {FORM_NUMBER, TELLS_NOTHING, 0,
     "svid holder_svid holder_offset holder_count share_sequence nsm_state"},
    {FORM_HEX, TELLS_OTHER, 0, "lock_cookie lock_owner holder_owner nsm_cookie"},
    {FORM_TEXT, TELLS_HOST, 0, "callback_host"},

    /* NFSACL and quotas. */
    {FORM_WORDS, TELLS_NOTHING, 0, "acl_parts acl_perm"},
    {FORM_WORD, TELLS_NOTHING, 0, "acl_tag default_acl_tag quota_type"},
    {FORM_NUMBER, TELLS_ID, 0, "acl_uid acl_gid quota_uid quota_gid quota_id"},
    {FORM_FLAG, TELLS_NOTHING, 0, "create active"},
    {FORM_NUMBER, TELLS_NOTHING, 0,
     "acl_entries default_acl_entries quota_command blocks_hard blocks_soft blocks_used "
     "blocks_grace files_hard files_soft files_used files_grace"},

    /* NIS. */
    {FORM_TEXT, TELLS_OTHER, 0, "domain map key"},
    {FORM_NUMBER, TELLS_NOTHING, 0, "value_bytes order transfer_id"},
    {FORM_FLAG, TELLS_NOTHING, 0, "served"},

    /* NFSv4. */
    {FORM_HEX, TELLS_OTHER, TERM_PREFIXED, "stateid"},
    {FORM_HEX, TELLS_OTHER, 0, "delegation_stateid open_owner"},
    {FORM_NUMBER, TELLS_NOTHING, 0, "stateid_seq opcode"},
    {FORM_WORD, TELLS_NOTHING, 0, "claim delegation failed failed_status"},
    {0},
};

const Signature vocabulary_signatures[] = {
    {"read write read_plus", "fh offset count", "count"},
    {"lookup create mkdir symlink mknod open", "fh name", "fh"},
    {"remove rmdir", "fh name", ""},
    {"rename", "fh name todir_fh to_name", ""},
    {"link", "fh dir_fh name", ""},
    {"getattr setattr access readlink readdir readdirplus commit statfs fsstat fsinfo pathconf",
     "fh", ""},
    {"null root writecache withheld", "", ""},

    {"copy clone", "fh to_fh", "count"},
    {"close", "fh", ""},
    {"compound", "", ""},
    {"putrootfh", "", "fh"},

    {"mount.mnt", "path", "fh"},
    {"mount.umnt mount.pathconf", "path", ""},
    {"mount.null mount.dump mount.umntall mount.export mount.exportall", "", ""},
    {"portmap.null portmap.set portmap.unset portmap.getport portmap.getaddr portmap.dump "
     "portmap.callit portmap.gettime portmap.uaddr2taddr portmap.taddr2uaddr portmap.getversaddr "
     "portmap.indirect portmap.getaddrlist portmap.getstat",
     "", ""},
    {"nlm.test nlm.lock nlm.cancel nlm.unlock nlm.granted nlm.test_msg nlm.lock_msg "
     "nlm.cancel_msg nlm.unlock_msg nlm.granted_msg nlm.share nlm.unshare nlm.nm_lock",
     "fh", ""},
    {"nlm.null nlm.test_res nlm.lock_res nlm.cancel_res nlm.unlock_res nlm.granted_res "
     "nlm.sm_notify nlm.free_all",
     "", ""},
    {"nsm.null nsm.stat nsm.mon nsm.unmon nsm.unmon_all nsm.simu_crash nsm.notify", "", ""},
    {"nfsacl.getacl nfsacl.setacl nfsacl.getattr nfsacl.access", "fh", ""},
    {"nfsacl.getxattrdir", "fh", "fh"},
    {"rquota.getquota rquota.getactivequota rquota.setquota rquota.setactivequota", "path", ""},
    {"nfsacl.null rquota.null", "", ""},
    {"yp.null yp.domain yp.domain_nonack yp.match yp.first yp.next yp.xfr yp.clear yp.all "
     "yp.master yp.order yp.maplist ypbind.null ypbind.domain ypbind.setdom yppasswd.null "
     "yppasswd.update",
     "", ""},
    {0},
};

const Structure vocabulary_structures[] = {
    {"entry", "entry entry_", NULL},
    {"acl", "acl_tag acl_uid acl_gid acl_perm", NULL},
    {"default_acl", "default_acl_tag acl_uid acl_gid acl_perm", NULL},
    {"mounts", "host export", "mount.dump"},
    {"exports", "export allowed", "mount.export mount.exportall"},
    {"mappings", "program service program_vers protocol netid uaddr port registrant",
     "portmap.dump"},
    {"addresses", "uaddr port netid semantics net_family net_protocol", "portmap.getaddrlist"},
    {"statistics",
     "stat_vers calls sets unsets program program_vers procedure successes failures indirect netid",
     "portmap.getstat"},
    {"usage", "program program_vers procedure successes failures indirect netid",
     "portmap.getstat"},
    {"pairs", "value_bytes key", "yp.all"},
    {"maps", "map", "yp.maplist"},
    {0},
};
