/*
 * NFS 4.0, 4.1 and 4.2 and their callbacks, for the tests to encode: the layouts of RFC 7530,
 * RFC 8881, RFC 7862, RFC 8276 and RFC 9754. A type named _ok is what follows a good status.
 * Enumerations are plain numbers, so that the tests can send values that have no name.
 */

enum opcode4 {
    OP_ACCESS = 3, OP_CLOSE = 4, OP_COMMIT = 5, OP_CREATE = 6, OP_DELEGPURGE = 7,
    OP_DELEGRETURN = 8, OP_GETATTR = 9, OP_GETFH = 10, OP_LINK = 11, OP_LOCK = 12, OP_LOCKT = 13,
    OP_LOCKU = 14, OP_LOOKUP = 15, OP_LOOKUPP = 16, OP_NVERIFY = 17, OP_OPEN = 18,
    OP_OPENATTR = 19, OP_OPEN_CONFIRM = 20, OP_OPEN_DOWNGRADE = 21, OP_PUTFH = 22,
    OP_PUTPUBFH = 23, OP_PUTROOTFH = 24, OP_READ = 25, OP_READDIR = 26, OP_READLINK = 27,
    OP_REMOVE = 28, OP_RENAME = 29, OP_RENEW = 30, OP_RESTOREFH = 31, OP_SAVEFH = 32,
    OP_SECINFO = 33, OP_SETATTR = 34, OP_SETCLIENTID = 35, OP_SETCLIENTID_CONFIRM = 36,
    OP_VERIFY = 37, OP_WRITE = 38, OP_RELEASE_LOCKOWNER = 39, OP_BACKCHANNEL_CTL = 40,
    OP_BIND_CONN_TO_SESSION = 41, OP_EXCHANGE_ID = 42, OP_CREATE_SESSION = 43,
    OP_DESTROY_SESSION = 44, OP_FREE_STATEID = 45, OP_GET_DIR_DELEGATION = 46,
    OP_GETDEVICEINFO = 47, OP_GETDEVICELIST = 48, OP_LAYOUTCOMMIT = 49, OP_LAYOUTGET = 50,
    OP_LAYOUTRETURN = 51, OP_SECINFO_NO_NAME = 52, OP_SEQUENCE = 53, OP_SET_SSV = 54,
    OP_TEST_STATEID = 55, OP_WANT_DELEGATION = 56, OP_DESTROY_CLIENTID = 57,
    OP_RECLAIM_COMPLETE = 58, OP_ALLOCATE = 59, OP_COPY = 60, OP_COPY_NOTIFY = 61,
    OP_DEALLOCATE = 62, OP_IO_ADVISE = 63, OP_LAYOUTERROR = 64, OP_LAYOUTSTATS = 65,
    OP_OFFLOAD_CANCEL = 66, OP_OFFLOAD_STATUS = 67, OP_READ_PLUS = 68, OP_SEEK = 69,
    OP_WRITE_SAME = 70, OP_CLONE = 71, OP_GETXATTR = 72, OP_SETXATTR = 73, OP_LISTXATTRS = 74,
    OP_REMOVEXATTR = 75, OP_ILLEGAL = 10044
};

enum callback_opcode4 {
    CB_GETATTR = 3, CB_RECALL = 4, CB_LAYOUTRECALL = 5, CB_NOTIFY = 6, CB_PUSH_DELEG = 7,
    CB_RECALL_ANY = 8, CB_RECALLABLE_OBJ_AVAIL = 9, CB_RECALL_SLOT = 10, CB_SEQUENCE = 11,
    CB_WANTS_CANCELLED = 12, CB_NOTIFY_LOCK = 13, CB_NOTIFY_DEVICEID = 14, CB_OFFLOAD = 15
};

/* What comes before the operations. */
struct call_head4 { string tag<>; unsigned minor; unsigned count; };
struct callback_head4 { string tag<>; unsigned minor; unsigned ident; unsigned count; };
struct reply_head4 { unsigned status; string tag<>; unsigned count; };

/* Common types. */
typedef unsigned word4;
typedef unsigned hyper long4;
typedef string text4<>;
typedef text4 path4<>;
typedef opaque bytes4<>;
typedef opaque fh4<128>;
typedef unsigned words4<>;
struct verifier4 { opaque bytes[8]; };
struct id4 { opaque bytes[16]; }; /* of a session or a device */
struct stateid4 { unsigned seqid; opaque other[12]; };
struct time4 { hyper seconds; unsigned nanoseconds; };
struct fattr4 { words4 mask; bytes4 values; };
struct change_info4 { bool atomic; long4 before; long4 after; };
struct netaddr4 { text4 netid; text4 address; };
struct owner4 { long4 clientid; bytes4 owner; };
struct ace4 { unsigned type; unsigned flags; unsigned mask; text4 who; };
struct range_args { stateid4 stateid; long4 offset; long4 length; };

/* Attributes that have a structure. */
struct pair4 { long4 major; long4 minor; };
struct word_pair4 { unsigned first; unsigned second; };
union settime4 switch (unsigned how) { case 1: time4 time; default: void; };
typedef ace4 acl4<>;
struct inheriting_acl4 { unsigned flags; ace4 aces<>; };
struct posix_ace4 { unsigned tag; unsigned permissions; text4 who; };
typedef posix_ace4 posix_acl4<>;
struct location4 { text4 servers<>; path4 root; };
struct locations4 { path4 root; location4 locations<>; };
struct location_server4 { int currency; bytes4 info; text4 server; };
struct location_item4 { location_server4 servers<>; path4 root; };
struct locations_info4 { unsigned flags; int valid_for; path4 root; location_item4 items<>; };
struct fs_status4 { bool absent; unsigned type; text4 source; text4 current; int age; time4 made; };
struct typed_body4 { unsigned layout_type; bytes4 body; };
struct threshold4 { unsigned layout_type; words4 hints; bytes4 values; };
typedef threshold4 thresholds4<>;
struct retention_get4 { long4 duration; time4 begin<1>; };
struct retention_set4 { bool enable; long4 duration<1>; };
struct label4 { unsigned format; unsigned policy; bytes4 data; };
struct open_arguments4 { words4 access; words4 deny; words4 want; words4 claim; words4 how; };

/* Contents and extended attributes. */
struct access_ok { unsigned supported; unsigned access; };
struct setattr_args { stateid4 stateid; fattr4 attributes; };
struct read_args { stateid4 stateid; long4 offset; unsigned count; };
struct read_ok { bool eof; bytes4 data; };
struct write_args { stateid4 stateid; long4 offset; unsigned stable; bytes4 data; };
struct write_ok { unsigned count; unsigned committed; verifier4 verifier; };
struct commit_args { long4 offset; unsigned count; };
struct data4 { long4 offset; bytes4 data; };
struct hole4 { long4 offset; long4 length; };
union segment4 switch (unsigned content) { case 0: data4 data; case 1: hole4 hole; default: void; };
struct read_plus_ok { bool eof; segment4 segments<>; };
struct io_advise_args { stateid4 stateid; long4 offset; long4 count; words4 hints; };
struct seek_args { stateid4 stateid; long4 offset; unsigned what; };
struct seek_ok { bool eof; long4 offset; };
struct setxattr_args { unsigned option; text4 key; bytes4 value; };
struct listxattrs_args { long4 cookie; unsigned maxcount; };
struct listxattrs_ok { long4 cookie; text4 names<>; bool eof; };

/* Work on the server. */
union netloc4 switch (unsigned type) {
    case 1: text4 name;
    case 2: text4 url;
    case 3: netaddr4 address;
};
struct clone_args { stateid4 from; stateid4 to; long4 from_offset; long4 to_offset; long4 count; };
struct copy_terms4 { bool consecutive; bool synchronous; };
struct copy_args { clone_args what; copy_terms4 terms; netloc4 sources<>; };
struct written4 { stateid4 callback<1>; long4 count; unsigned committed; verifier4 verifier; };
struct copy_ok { written4 written; copy_terms4 terms; };
struct copy_notify_args { stateid4 stateid; netloc4 destination; };
struct copy_notify_ok { time4 lease; stateid4 stateid; netloc4 sources<>; };
struct offload_status_ok { long4 count; unsigned complete<1>; };
struct write_same_args {
    stateid4 stateid; unsigned stable; long4 offset; long4 block_size; long4 block_count;
    long4 number_offset; unsigned number; long4 pattern_offset; bytes4 pattern;
};

/* Directories. */
union createtype4 switch (unsigned type) {
case 5: text4 target;
case 3: case 4: word_pair4 device;
default: void;
};
struct create_args { createtype4 what; text4 name; fattr4 attributes; };
struct create_ok { change_info4 change; words4 set; };
struct rename_args { text4 from; text4 to; };
struct rename_ok { change_info4 from; change_info4 to; };
struct readdir_args {
    long4 cookie; verifier4 verifier; unsigned dircount; unsigned maxcount; words4 mask;
};
struct entry4 { long4 cookie; text4 name; fattr4 attributes; entry4 *next; };
struct readdir_ok { verifier4 verifier; entry4 *entries; bool eof; };
struct gss_info4 { bytes4 oid; unsigned qop; unsigned service; };
union secinfo4 switch (unsigned flavor) { case 6: gss_info4 gss; default: void; };
typedef secinfo4 secinfo_ok<>;
struct dir_delegation_args {
    bool signal; words4 notifications; time4 child_delay; time4 dir_delay; words4 child; words4 dir;
};
struct dir_delegation4 {
    verifier4 verifier; stateid4 stateid; words4 notifications; words4 child; words4 dir;
};
union dir_delegation_ok switch (unsigned status) {
    case 0: dir_delegation4 granted;
    case 1: bool will_signal;
};

/* Opens, delegations and locks. */
struct exclusive4 { verifier4 verifier; fattr4 attributes; };
union createhow4 switch (unsigned mode) {
case 0: case 1: fattr4 attributes;
case 2: verifier4 verifier;
case 3: exclusive4 both;
};
union openflag4 switch (unsigned create) { case 1: createhow4 how; default: void; };
struct delegated_name4 { stateid4 stateid; text4 name; };
union claim4 switch (unsigned claim) {
case 0: case 3: text4 name;
case 1: unsigned delegation_type;
case 2: delegated_name4 delegated;
case 5: stateid4 stateid;
default: void;
};
struct open_args {
    unsigned seqid; unsigned access; unsigned deny; owner4 owner; openflag4 how; claim4 claim;
};
union space_limit4 switch (unsigned by) { case 1: long4 size; case 2: word_pair4 blocks; };
struct read_delegation4 { stateid4 stateid; bool recall; ace4 permissions; };
struct write_delegation4 { stateid4 stateid; bool recall; space_limit4 limit; ace4 permissions; };
union no_delegation4 switch (unsigned why) { case 1: case 2: bool will_tell; default: void; };
union delegation4 switch (unsigned type) {
case 0: void;
case 1: case 4: read_delegation4 read;
case 2: case 5: write_delegation4 write;
case 3: no_delegation4 none;
};
struct open_ok {
    stateid4 stateid; change_info4 change; unsigned flags; words4 set; delegation4 delegation;
};
struct close_args { unsigned seqid; stateid4 stateid; };
struct open_confirm_args { stateid4 stateid; unsigned seqid; };
struct open_downgrade_args { stateid4 stateid; unsigned seqid; unsigned access; unsigned deny; };
struct want_delegation_args { unsigned want; claim4 claim; };
struct new_locker4 {
    unsigned open_seqid; stateid4 open_stateid; unsigned lock_seqid; owner4 owner;
};
struct old_locker4 { stateid4 stateid; unsigned seqid; };
union locker4 switch (bool is_new) { case TRUE: new_locker4 first; case FALSE: old_locker4 again; };
struct lock_args { unsigned type; bool reclaim; long4 offset; long4 length; locker4 locker; };
struct lock_denied4 { long4 offset; long4 length; unsigned type; owner4 owner; };
struct lockt_args { unsigned type; long4 offset; long4 length; owner4 owner; };
struct locku_args { unsigned type; unsigned seqid; stateid4 stateid; long4 offset; long4 length; };
typedef stateid4 stateids4<>;

/* Clients and sessions. */
struct setclientid_args {
    verifier4 verifier; bytes4 id; unsigned callback; netaddr4 location; unsigned ident;
};
struct confirmation4 { long4 clientid; verifier4 verifier; };
struct protected_ops4 { words4 must_enforce; words4 must_allow; };
struct ssv_asked4 {
    protected_ops4 ops; bytes4 hashes<>; bytes4 ciphers<>; unsigned window; unsigned handles;
};
struct ssv_given4 {
    protected_ops4 ops; unsigned hash; unsigned cipher; unsigned length; unsigned window;
    bytes4 handles<>;
};
union protection_asked4 switch (unsigned how) {
    case 0: void;
    case 1: protected_ops4 ops;
    case 2: ssv_asked4 ssv;
};
union protection_given4 switch (unsigned how) {
    case 0: void;
    case 1: protected_ops4 ops;
    case 2: ssv_given4 ssv;
};
struct implementation4 { text4 domain; text4 name; time4 date; };
struct exchange_id_args {
    verifier4 verifier; bytes4 owner; unsigned flags; protection_asked4 protection; implementation4 id<1>;
};
struct exchange_id_ok {
    long4 clientid; unsigned sequence; unsigned flags; protection_given4 protection;
    long4 minor_id; bytes4 major_id; bytes4 scope; implementation4 id<1>;
};
struct channel4 {
    unsigned pad; unsigned request; unsigned response; unsigned cached; unsigned operations;
    unsigned requests; unsigned ird<1>;
};
struct sys_credential4 {
    unsigned stamp; text4 machine; unsigned uid; unsigned gid; unsigned groups<16>;
};
struct gss_handles4 { unsigned service; bytes4 from_server; bytes4 from_client; };
union callback_security4 switch (unsigned flavor) {
    case 0: void;
    case 1: sys_credential4 sys;
    case 6: gss_handles4 gss;
};
struct back_channel4 { unsigned callback; callback_security4 security<>; };
struct create_session_args {
    long4 clientid; unsigned sequence; unsigned flags; channel4 fore; channel4 back;
    back_channel4 callback;
};
struct create_session_ok {
    id4 session; unsigned sequence; unsigned flags; channel4 fore; channel4 back;
};
struct binding4 { id4 session; unsigned direction; bool rdma; };
struct set_ssv_args { bytes4 ssv; bytes4 digest; };
struct slot4 { id4 session; unsigned sequence; unsigned slot; unsigned highest; };
struct sequence_args { slot4 slot; bool cache; };
struct sequence_ok { slot4 slot; unsigned target; unsigned flags; };

/* Parallel NFS. */
struct getdeviceinfo_args {
    id4 device; unsigned layout_type; unsigned maxcount; words4 notifications;
};
struct getdeviceinfo_ok { typed_body4 address; words4 notifications; };
struct getdevicelist_args {
    unsigned layout_type; unsigned most; long4 cookie; verifier4 verifier;
};
struct getdevicelist_ok { long4 cookie; verifier4 verifier; id4 devices<>; bool eof; };
union maybe_long4 switch (bool present) { case TRUE: long4 value; case FALSE: void; };
union maybe_time4 switch (bool present) { case TRUE: time4 value; case FALSE: void; };
union maybe_stateid4 switch (bool present) { case TRUE: stateid4 value; case FALSE: void; };
struct layoutcommit_args {
    long4 offset; long4 length; bool reclaim; stateid4 stateid; maybe_long4 last; maybe_time4 mtime;
    typed_body4 update;
};
struct layoutget_args {
    bool signal; unsigned layout_type; unsigned iomode; long4 offset; long4 length; long4 least;
    stateid4 stateid; unsigned maxcount;
};
struct layout4 { long4 offset; long4 length; unsigned iomode; typed_body4 content; };
struct layoutget_ok { bool return_on_close; stateid4 stateid; layout4 layouts<>; };
struct returned_file4 { long4 offset; long4 length; stateid4 stateid; bytes4 body; };
union returned4 switch (unsigned scope) { case 1: returned_file4 file; default: void; };
struct layoutreturn_args { bool reclaim; unsigned layout_type; unsigned iomode; returned4 what; };
struct device_error4 { id4 device; unsigned status; unsigned opcode; };
struct layouterror_args { long4 offset; long4 length; stateid4 stateid; device_error4 errors<>; };
struct traffic4 {
    long4 offset; long4 length; stateid4 stateid; pair4 read; pair4 written; id4 device;
};
struct layoutstats_args { traffic4 traffic; typed_body4 update; };

/* The bodies of layouts: RFC 8881, RFC 8435, RFC 5663 and RFC 8154. */
struct files_layout4 {
    id4 device; unsigned util; unsigned first; long4 pattern_offset; fh4 handles<>;
};
typedef netaddr4 multipath4<>;
struct files_device4 { unsigned indices<>; multipath4 servers<>; };
struct flex_server4 {
    id4 device; unsigned efficiency; stateid4 stateid; fh4 handles<>; text4 user; text4 group;
};
struct flex_mirror4 { flex_server4 servers<>; };
struct flex_layout4 {
    long4 stripe_unit; flex_mirror4 mirrors<>; unsigned flags; unsigned stats_hint;
};
struct flex_version4 {
    unsigned major; unsigned minor; unsigned rsize; unsigned wsize; bool tight;
};
struct flex_device4 { multipath4 addresses; flex_version4 versions<>; };
struct flex_latency4 {
    long4 ops_requested; long4 bytes_requested; long4 ops_completed; long4 bytes_completed;
    long4 bytes_not_delivered; time4 busy; time4 completion;
};
struct flex_update4 {
    netaddr4 address; fh4 handle; flex_latency4 read; flex_latency4 write; time4 duration;
    bool local;
};
struct flex_stats4 { traffic4 traffic; flex_update4 update; };
struct flex_return4 { layouterror_args errors<>; flex_stats4 stats<>; };
struct extent4 { id4 volume; long4 offset; long4 length; long4 storage_offset; unsigned state; };
typedef extent4 extents4<>;
typedef hole4 scsi_ranges4<>;
struct signature4 { hyper offset; bytes4 contents; };
typedef signature4 signatures4<16>;
struct slice4 { long4 start; long4 length; unsigned volume; };
struct stripe4 { long4 unit; unsigned volumes<>; };
struct scsi_base4 { unsigned code_set; unsigned type; bytes4 designator; long4 key; };
union volume4 switch (unsigned type) {
case 0: signatures4 simple;
case 1: slice4 slice;
case 2: words4 concat;
case 3: stripe4 stripe;
case 4: scsi_base4 base;
};
typedef volume4 volumes4<>;

/* Callbacks. */
struct cb_getattr_args { fh4 handle; words4 mask; };
struct cb_recall_args { stateid4 stateid; bool truncate; fh4 handle; };
struct recalled_file4 { fh4 handle; long4 offset; long4 length; stateid4 stateid; };
union recalled4 switch (unsigned scope) {
    case 1: recalled_file4 file;
    case 2: pair4 fsid;
    case 3: void;
};
struct cb_layoutrecall_args {
    unsigned layout_type; unsigned iomode; bool changed; recalled4 what;
};
struct notify4 { words4 mask; bytes4 values; };
typedef notify4 notifications4<>;
struct cb_notify_args { stateid4 stateid; fh4 handle; notifications4 changes; };
struct notify_entry4 { text4 name; fattr4 attributes; };
struct notify_remove4 { notify_entry4 entry; long4 cookie; };
struct notify_add4 {
    notify_remove4 old<1>; notify_entry4 entry; long4 cookie<1>; notify_remove4 previous<1>;
    bool last;
};
struct notify_rename4 { notify_remove4 old; notify_add4 added; };
struct notify_verifier4 { verifier4 old; verifier4 now; };
struct device_deleted4 { unsigned layout_type; id4 device; };
struct device_changed4 { unsigned layout_type; id4 device; bool immediate; };
struct cb_push_deleg_args { fh4 handle; delegation4 delegation; };
struct cb_recall_any_args { unsigned keep; words4 types; };
struct referring_calls4 { id4 session; word_pair4 calls<>; };
struct cb_sequence_args { slot4 slot; bool cache; referring_calls4 lists<>; };
struct cb_sequence_ok { slot4 slot; unsigned target; };
struct cb_notify_lock_args { fh4 handle; owner4 owner; };
union offload_info4 switch (unsigned status) { case 0: written4 written; default: long4 copied; };
struct cb_offload_args { fh4 handle; stateid4 stateid; offload_info4 info; };
