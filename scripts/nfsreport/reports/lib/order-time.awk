# For "# order: time": put a sort key before each record. An open that did both reads first.

BEGIN { sorting = 1 }

{
    key = length($1) == 17 && index($1, ".") == 11 ? $1 : sprintf("%017.6f", time)
    print key direction "\t" $0
}
