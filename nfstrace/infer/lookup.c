/* When a name is not cached or its directory has changed, LOOKUP takes the place of GETATTR. */
#include "nfstrace/infer/cache.h"
#include "nfstrace/infer/checks.h"
#include "nfstrace/infer/rules.h"
#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/tables.h"

static bool name_was_known(const Call *call)
{
    const File *file = file_known(call->inference, call->user->mount, call->transaction->result);

    return file && file->parent == call->file->serial;
}

/* Any program's first use of a name looks it up, so only a later one says what its company is. */
static Verdict first_verdict(const Call *call, const File *file, bool was_known)
{
    /* Older clients, which have no ACCESS, look names up for every listing. */
    if (!file->mount->asks_access)
        return VERDICT_ASIDE;
    if (cache_has_rights(file, call->user) && cache_has_data(call, file))
        return VERDICT_LIKELY;
    return was_known ? VERDICT_STAT : VERDICT_ASIDE;
}

void on_lookup(const Call *call)
{
    FileAttributes attributes = attributes_of_directory(call->transaction);
    bool was_known = name_was_known(call);
    File *file;
    Place place;

    cache_refresh(call, call->file, &attributes);
    if (!(file = directory_entry(call)))
        return;
    place = listing_place(call, file);
    attributes = attributes_of_subject(call->transaction);
    cache_refresh(call, file, &attributes);
    if (file->stateful || call->inference->settings.paper_rules)
        return;
    if (may_be_regular(file))
        begin_check(call, file, ORIGIN_LOOKUP, first_verdict(call, file, was_known), place);
    else if (call->sent - call->user->called > MOMENT)
        run_judge(call->inference, call->user); /* the walk has broken the silence for the file */
}
