/* The messages of NFS version 3, after RFC 1813. Procedures of one shape share a type. */

struct fh3 { opaque bytes<>; };
struct time3 { unsigned seconds; unsigned nanoseconds; };
struct device3 { unsigned major; unsigned minor; };
struct verifier3 { opaque bytes[8]; };
typedef string text3<>;

struct fattr3 {
    unsigned type;
    unsigned mode;
    unsigned nlink;
    unsigned uid;
    unsigned gid;
    unsigned hyper size;
    unsigned hyper used;
    device3 rdev;
    unsigned hyper fsid;
    unsigned hyper fileid;
    time3 atime;
    time3 mtime;
    time3 ctime;
};

struct wcc_attr { unsigned hyper size; time3 mtime; time3 ctime; };
struct wcc_data { wcc_attr *before; fattr3 *after; };

enum time_how { DONT_CHANGE = 0, SET_TO_SERVER_TIME = 1, SET_TO_CLIENT_TIME = 2 };
union set_time switch (time_how how) { case SET_TO_CLIENT_TIME: time3 time; default: void; };

struct sattr3 {
    unsigned *mode;
    unsigned *uid;
    unsigned *gid;
    unsigned hyper *size;
    set_time atime;
    set_time mtime;
};

struct where3 { fh3 dir; text3 name; };
struct range3 { fh3 file; unsigned hyper offset; unsigned count; };

/* Failures, and the replies that have nothing more to say. */
struct attr_res { unsigned status; fattr3 *attributes; };
struct wcc_res { unsigned status; wcc_data wcc; };

struct getattr_res { unsigned status; fattr3 attributes; };
struct setattr_args { fh3 file; sattr3 attributes; time3 *guard; };
struct lookup_res { unsigned status; fh3 file; fattr3 *attributes; fattr3 *dir_attributes; };
struct access_args { fh3 file; unsigned access; };
struct access_res { attr_res head; unsigned access; };
struct readlink_res { attr_res head; text3 target; };
struct read_res { attr_res head; unsigned count; bool eof; opaque data<>; };
struct write_args { range3 range; unsigned stable; opaque data<>; };
struct write_res { wcc_res head; unsigned count; unsigned committed; verifier3 verifier; };
struct commit_res { wcc_res head; verifier3 verifier; };

union create_how switch (unsigned mode) {
case 0:
case 1:
    sattr3 attributes;
case 2:
    verifier3 verifier;
default:
    void;
};

struct device_data { sattr3 attributes; device3 device; };

union mknod_data switch (unsigned type) {
case 3:
case 4:
    device_data device;
case 6:
case 7:
    sattr3 attributes;
default:
    void;
};

struct create_args { where3 where; create_how how; };
struct mkdir_args { where3 where; sattr3 attributes; };
struct symlink_args { where3 where; sattr3 attributes; text3 target; };
struct mknod_args { where3 where; mknod_data what; };
struct create_res { unsigned status; fh3 *file; fattr3 *attributes; wcc_data dir_wcc; };
struct rename_args { where3 from; where3 to; };
struct rename_res { unsigned status; wcc_data from; wcc_data to; };
struct link_args { fh3 file; where3 link; };
struct link_res { attr_res head; wcc_data dir_wcc; };

struct entry3 { unsigned hyper fileid; text3 name; unsigned hyper cookie; entry3 *next; };

struct entryplus3 {
    unsigned hyper fileid;
    text3 name;
    unsigned hyper cookie;
    fattr3 *attributes;
    fh3 *handle;
    entryplus3 *next;
};

struct readdir_args { fh3 dir; unsigned hyper cookie; verifier3 verifier; unsigned count; };
struct readdir_res { attr_res head; verifier3 verifier; entry3 *entries; bool eof; };

struct readdirplus_args {
    fh3 dir;
    unsigned hyper cookie;
    verifier3 verifier;
    unsigned dircount;
    unsigned maxcount;
};

struct readdirplus_res { attr_res head; verifier3 verifier; entryplus3 *entries; bool eof; };

struct fsstat_res {
    attr_res head;
    unsigned hyper tbytes;
    unsigned hyper fbytes;
    unsigned hyper abytes;
    unsigned hyper tfiles;
    unsigned hyper ffiles;
    unsigned hyper afiles;
    unsigned invarsec;
};

struct fsinfo_res {
    attr_res head;
    unsigned rtmax;
    unsigned rtpref;
    unsigned rtmult;
    unsigned wtmax;
    unsigned wtpref;
    unsigned wtmult;
    unsigned dtpref;
    unsigned hyper maxfilesize;
    time3 time_delta;
    unsigned properties;
};

struct pathconf_res {
    attr_res head;
    unsigned linkmax;
    unsigned name_max;
    bool no_trunc;
    bool chown_restricted;
    bool case_insensitive;
    bool case_preserving;
};
