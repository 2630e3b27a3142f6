# Runs after the report's own END, and writes out what the report left pending.

END {
    flush_table()
    _write_chart()
    if (!sorting)
        printf "" > (ENVIRON["NFSREPORT_WORK"] "/finished")
    exit skipped || _failed
}
