"""Made-up records of rpcspy's, for feeding to nfstrace."""
from tests.support import records, run


def record(time, command, arguments, reply="ok", client="c.1", server="s", took=100):
    """One line. `time` is that of the reply, in seconds."""
    return f"{time:.6f} | {took} | {server} | {client} | {command} | {{{arguments}}} | {reply}\n"


def read(time, handle, **options):
    """A whole small file being read."""
    return record(time, "read", f'"{handle}", 0, 8192', "ok, 10, eof=1, size=10", **options)


def lookup(time, directory, name, handle, more="", command="lookup", **options):
    return record(time, command, f'"{directory}", "{name}"', f'ok, "{handle}"{more}', **options)


def mount(time, path, handle):
    return record(time, "mount.mnt", f'"{path}", vers=3', f'ok, "{handle}"')


def rename(time, directory, name, to_directory, to_name):
    return record(time, "rename", f'"{directory}", "{name}", "{to_directory}", "{to_name}"')


def nfstrace(lines, *arguments, **options):
    """Run nfstrace on the lines, and return the fields of each record that it writes."""
    return records(run("nfstrace", *arguments, stdin="".join(lines).encode(), **options).stdout)
