/* The list of programs that have a decoder, busiest first. */
#include "rpcspy/decode/program.h"

extern const Program nfs3_program;
extern const Program nfs4_program;
extern const Program nfs4_callback_program;
extern const Program nfs2_program;
extern const Program nfsacl3_program;
extern const Program nfsacl2_program;
extern const Program nlm_program;
extern const Program nsm_program;
extern const Program mount3_program;
extern const Program mount2_program;
extern const Program mount1_program;
extern const Program portmap2_program;
extern const Program portmap3_program;
extern const Program portmap4_program;
extern const Program rquota_program;
extern const Program yp_program;
extern const Program ypbind_program;
extern const Program yppasswd_program;

const Program *const programs[] = {
    &nfs3_program,
    &nfs4_program,
    &nfs2_program,
    &nfsacl3_program,
    &nfsacl2_program,
    &nlm_program,
    &nsm_program,
    &nfs4_callback_program,
    &mount3_program,
    &mount2_program,
    &mount1_program,
    &portmap2_program,
    &portmap3_program,
    &portmap4_program,
    &rquota_program,
    &yp_program,
    &ypbind_program,
    &yppasswd_program,
    NULL,
};

const Program *program_find(uint32_t number, uint32_t version)
{
    for (const Program *const *at = programs; *at; at++)
        if ((*at)->number == number && version >= (*at)->first_version &&
            version <= (*at)->last_version)
            return *at;
    return NULL;
}
