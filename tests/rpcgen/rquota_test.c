/* Remote quotas, encoded from the system's rquota.x where it has the message. */
#include "tests/rpcgen/harness.h"

#include "extensions.h"
#include "rquota.h"

static const Service rquota1 = {RQUOTAPROG, 1, 0}, rquota2 = {RQUOTAPROG, 2, 0};

#define LIMITS                                                                                \
    "blocks_hard=1, blocks_soft=2, blocks_used=3, files_hard=4, files_soft=5, files_used=6, " \
    "~blocks_grace=7000000, ~files_grace=-8000000"
#define QUOTA ENCODE(getquota_rslt, Q_OK, {{1024, TRUE, 1, 2, 3, 4, 5, 6, 7, -8U}})
#define QUOTA_TEXT "ok, blocksize=1024, active=1, " LIMITS

TEST(getting)
{
    Encodable user = ENCODE(getquota_args, "/home", 321);

    expect_record(rquota1, 0, NOTHING, NOTHING, "rquota.null | {} | ok");
    expect_record(rquota1, RQUOTAPROC_GETQUOTA, user, QUOTA,
                  "rquota.getquota | {\"/home\", quota_uid=321} | " QUOTA_TEXT);
    expect_record(rquota1, RQUOTAPROC_GETACTIVEQUOTA, user,
                  ENCODE(getquota_rslt, .status = Q_NOQUOTA),
                  "rquota.getactivequota | {\"/home\", quota_uid=321} | noquota");
    expect_record(rquota2, RQUOTAPROC_GETQUOTA, ENCODE(ext_getquota_args, "/home", 1, 20), QUOTA,
                  "rquota.getquota | {\"/home\", quota_type=group, quota_gid=20} | " QUOTA_TEXT);
}

TEST(setting)
{
    quota_limits limits = {1, 2, 3, 4, 5, 6, 7, -8U};

    expect_record(rquota1, 3, ENCODE(setquota_args, 9, "/home", 321, limits), QUOTA,
                  "rquota.setquota | {\"/home\", ~quota_command=9, quota_uid=321, " LIMITS
                  "} | " QUOTA_TEXT);
    expect_record(rquota2, 4, ENCODE(ext_setquota_args, 9, "/home", 44, 2, limits),
                  ENCODE(getquota_rslt, .status = Q_EPERM),
                  "rquota.setactivequota | {\"/home\", ~quota_command=9, quota_type=project, "
                  "quota_id=44, " LIMITS "} | eperm");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(getting),
        cmocka_unit_test(setting),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
