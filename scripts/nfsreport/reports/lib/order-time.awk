# For "# order: time": put a sort key before each record. An open that did both reads first.

BEGIN { sorting = 1 }

{ printf "%020.6f%s\t%s\n", time, direction, $0 }
