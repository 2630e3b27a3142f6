/* Saving and loading the model. Every queue keeps its order, which decides that of the records. */
#include "nfstrace/infer/fields.h"
#include "nfstrace/infer/runs.h"
#include "nfstrace/infer/sessions.h"
#include "nfstrace/infer/tables.h"

/* Saving: a mount, user or file is referred to by its name, and a session by its place. */

static void save_mount_name(Archive *archive, const Mount *mount)
{
    archive_put_bytes(archive, mount_server(mount));
    archive_put_bytes(archive, mount_host(mount));
}

static void save_file_name(Archive *archive, const File *file)
{
    save_mount_name(archive, file->mount);
    archive_put_bytes(archive, file_handle(file));
}

static void save_session_name(Archive *archive, const Session *session)
{
    size_t place = 0;

    for (const Session *newer = session->file->sessions; newer != session; newer = newer->older)
        place++;
    save_file_name(archive, session->file);
    archive_put_number(archive, place);
}

static void save_tables(const Inference *inference, const Pass *pass)
{
    archive_put_number(pass->archive, inference->users.count);
    for (QueueLink *link = inference->users_by_use.oldest; link; link = link->newer) {
        User *user = CONTAINER_OF(link, User, by_use);

        save_mount_name(pass->archive, user->mount);
        archive_put_bytes(pass->archive, user_client(user));
        pass_user(pass, user);
    }
    archive_put_number(pass->archive, inference->files.count);
    for (QueueLink *link = inference->files_by_use.oldest; link; link = link->newer) {
        save_file_name(pass->archive, CONTAINER_OF(link, File, by_use));
        pass_file(pass, CONTAINER_OF(link, File, by_use));
    }
    archive_put_number(pass->archive, inference->mounts.count);
    for (QueueLink *link = inference->mounts_by_birth.oldest; link; link = link->newer) {
        save_mount_name(pass->archive, CONTAINER_OF(link, Mount, by_birth));
        pass_mount(pass, CONTAINER_OF(link, Mount, by_birth));
    }
}

static void save_sessions(const Inference *inference, const Pass *pass)
{
    Archive *archive = pass->archive;

    archive_put_number(archive, inference->session_count);
    for (QueueLink *link = inference->sessions_by_birth.oldest; link; link = link->newer) {
        Session *session = CONTAINER_OF(link, Session, by_birth);

        save_file_name(archive, session->file);
        archive_put_bytes(archive, user_client(session->user));
        pass_session(pass, session);
    }
    for (size_t waiting = 0; waiting < WAITINGS; waiting++) {
        archive_put_number(archive, inference->waiting_counts[waiting]);
        for (QueueLink *link = inference->waiting[waiting].oldest; link; link = link->newer)
            save_session_name(archive, CONTAINER_OF(link, Session, by_silence));
    }
    for (QueueLink *run = inference->runs.oldest; run; run = run->newer) {
        User *user = CONTAINER_OF(run, User, by_run);

        for (QueueLink *link = user->run.oldest; link; link = link->newer) {
            archive_put_flag(archive, true);
            save_session_name(archive, CONTAINER_OF(link, Session, by_run));
            pass_time(pass, &user->run_touched);
        }
    }
    archive_put_flag(archive, false);
}

void infer_save(const Inference *inference, Archive *archive)
{
    Pass pass = {archive, false};
    Micros now = inference->now;

    save_tables(inference, &pass);
    save_sessions(inference, &pass);
    pass_time(&pass, &now);
    archive_put_number(archive, inference->last_serial);
}

/* Loading. Each of these gives NULL once the archive has failed. */

static Slice load_text(Archive *archive, size_t most)
{
    Slice text = archive_get_bytes(archive, most);

    if (!text.length)
        archive_reject(archive);
    return text;
}

static Mount *load_mount_name(Inference *inference, Archive *archive)
{
    char kept[HOST_TEXT_MAX];
    Slice server = load_text(archive, HOST_TEXT_MAX), host;

    if (!archive_ok(archive))
        return NULL;
    server.bytes = memcpy(kept, server.bytes, server.length);
    host = load_text(archive, HOST_TEXT_MAX);
    return archive_ok(archive) ? mount_named(inference, server, host) : NULL;
}

static User *load_user_name(Inference *inference, Archive *archive, const Mount *mount)
{
    Slice client = load_text(archive, CLIENT_TEXT_MAX);

    if (!mount || !archive_ok(archive))
        return NULL;
    return user_named(inference, mount_server(mount), mount_host(mount), client);
}

/* Not through file_named, which would change the order of use. */
static File *load_known_file(Inference *inference, Archive *archive)
{
    Mount *mount = load_mount_name(inference, archive);
    Slice handle = load_text(archive, HANDLE_TEXT_MAX);
    File *file = mount && archive_ok(archive) ? file_known(inference, mount, handle) : NULL;

    if (!file)
        archive_reject(archive);
    return file;
}

static Session *load_session_name(Inference *inference, Archive *archive)
{
    File *file = load_known_file(inference, archive);
    Session *session = file ? file->sessions : NULL;

    for (uint64_t place = archive_get_number(archive, FILE_SESSIONS_MAX); session && place; place--)
        session = session->older;
    if (!session)
        archive_reject(archive);
    return archive_ok(archive) ? session : NULL;
}

static uint64_t load_count(Archive *archive)
{
    return archive_get_number(archive, UINT32_MAX);
}

static void load_tables(Inference *inference, const Pass *pass)
{
    Archive *archive = pass->archive;

    for (uint64_t left = load_count(archive); left && archive_ok(archive); left--) {
        User *user = load_user_name(inference, archive, load_mount_name(inference, archive));

        if (user)
            pass_user(pass, user);
    }
    for (uint64_t left = load_count(archive); left && archive_ok(archive); left--) {
        Mount *mount = load_mount_name(inference, archive);
        Slice handle = load_text(archive, HANDLE_TEXT_MAX);

        if (mount && archive_ok(archive))
            pass_file(pass, file_named(inference, mount, handle));
    }
    for (uint64_t left = load_count(archive); left && archive_ok(archive); left--) {
        Mount *mount = load_mount_name(inference, archive);

        if (mount)
            pass_mount(pass, mount);
    }
}

static void load_session(Inference *inference, const Pass *pass)
{
    File *file = load_known_file(inference, pass->archive);
    Slice client = load_text(pass->archive, CLIENT_TEXT_MAX);
    User *user = NULL;

    if (file && archive_ok(pass->archive))
        user = user_known(inference, mount_server(file->mount), client);
    if (user)
        pass_session(pass, session_add(inference, file, user));
    else
        archive_reject(pass->archive);
}

static void load_sessions(Inference *inference, const Pass *pass)
{
    Archive *archive = pass->archive;
    Session *session;

    for (uint64_t left = load_count(archive); left && archive_ok(archive); left--)
        load_session(inference, pass);
    for (size_t waiting = 0; waiting < WAITINGS; waiting++)
        for (uint64_t left = load_count(archive);
             left && (session = load_session_name(inference, archive)); left--)
            session_wait(inference, session, (Waiting)waiting);
    while (archive_get_flag(archive) && (session = load_session_name(inference, archive))) {
        if (session->in_run)
            archive_reject(archive);
        else
            run_add(inference, session);
        pass_time(pass, &session->user->run_touched);
    }
}

void infer_load(Inference *inference, Archive *archive)
{
    Pass pass = {archive, true};

    load_tables(inference, &pass);
    load_sessions(inference, &pass);
    pass_time(&pass, &inference->now);
    inference->last_serial = archive_get_number(archive, UINT64_MAX);
}
