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
    {FORM_TEXT, TELLS_NAME, TERM_LEADS, "entry"},
    {FORM_TEXT, TELLS_PATH, TERM_PREFIXED, "path target"},
    {FORM_WORD, TELLS_NOTHING, TERM_PREFIXED, "type"},
    {FORM_MODE, TELLS_NOTHING, TERM_PREFIXED, "mode"},
    {FORM_TIME, TELLS_NOTHING, TERM_PREFIXED, "atime mtime ctime"},
    {FORM_NUMBER, TELLS_NOTHING, TERM_PREFIXED, "size nlink used rdev_major rdev_minor offset"},
    {FORM_SERIAL, TELLS_NOTHING, TERM_PREFIXED, "change"},
    {FORM_SERIAL, TELLS_OTHER, TERM_PREFIXED, "fileid fsid fsid_minor cookie"},
    {FORM_NUMBER, TELLS_ID, TERM_PREFIXED, "uid gid"},
    {FORM_TEXT, TELLS_PRINCIPAL, TERM_PREFIXED, "owner group"},

    /* Operations of every NFS version. */
    {FORM_NUMBER, TELLS_NOTHING, 0, "count entries dircount maxcount"},
    {FORM_FLAG, TELLS_NOTHING, 0, "eof"},
    {FORM_WORD, TELLS_NOTHING, 0, "stable committed how"},
    {FORM_WORDS, TELLS_NOTHING, 0, "access"},
    {FORM_HEX, TELLS_OTHER, 0, "verifier cookie_verifier"},

    /* NFSv4. */
    {FORM_HEX, TELLS_OTHER, TERM_PREFIXED, "stateid"},
    {FORM_HEX, TELLS_OTHER, 0, "delegation_stateid open_owner"},
    {FORM_NUMBER, TELLS_NOTHING, 0, "stateid_seq opcode"},
    {FORM_WORD, TELLS_NOTHING, 0, "share claim delegation failed failed_status"},
    {0},
};

const Signature vocabulary_signatures[] = {
    {"read write read_plus", "fh offset count", "count"},
    {"lookup create mkdir symlink mknod open", "fh name", "fh"},
    {"remove rmdir", "fh name", ""},
    {"rename", "fh name todir_fh to_name", ""},
    {"link", "fh dir_fh name", ""},
    {"copy clone", "fh to_fh", "count"},
    {"getattr setattr access readlink readdir readdirplus commit close", "fh", ""},
    {"null compound", "", ""},
    {"putrootfh", "", "fh"},
    {"mount.mnt", "path", "fh"},
    {0},
};
