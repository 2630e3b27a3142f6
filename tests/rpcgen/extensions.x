/* What later versions added to the system's mount.x, nlm_prot.x, sm_inter.x and rquota.x. */

struct mnt3_res { unsigned status; opaque handle<64>; int flavors<>; };

struct pathconf2_res {
    int link_max;
    short max_canon;
    short max_input;
    short name_max;
    short path_max;
    short pipe_buf;
    unsigned char vdisable;
    char padding;
    short mask[2];
};

struct nlm4_lock {
    string caller_name<1024>;
    netobj fh;
    netobj oh;
    int svid;
    unsigned hyper offset;
    unsigned hyper length;
};

struct nlm4_holder {
    bool exclusive;
    int svid;
    netobj oh;
    unsigned hyper offset;
    unsigned hyper length;
};

struct nlm4_testargs { netobj cookie; bool exclusive; nlm4_lock lock; };
struct nlm4_denial { netobj cookie; unsigned status; nlm4_holder holder; };

struct stat_change { string name<1024>; int state; };

struct quota_limits {
    unsigned bhardlimit;
    unsigned bsoftlimit;
    unsigned curblocks;
    unsigned fhardlimit;
    unsigned fsoftlimit;
    unsigned curfiles;
    unsigned btimeleft;
    unsigned ftimeleft;
};

struct ext_getquota_args { string path<1024>; int type; int id; };
struct setquota_args { int command; string path<1024>; int id; quota_limits limits; };
struct ext_setquota_args { int command; string path<1024>; int id; int type; quota_limits limits; };
