# Put each chart of the web page, as inline SVG, in the place where its report began it.
# A chart starts a row, which the table after it shares if there is room.

BEGIN { page = ENVIRON["NFSREPORT_WORK"] }

/^<section id="/ {
    split($0, quoted, "\"")
    part = quoted[2]
}

# "chart-NN PART" stands outside any section.
/^chart-/ {
    if (NF == 1 && !after_chart)
        print "</div><div class=\"row\">"
    figure(page "/" (NF == 1 ? part : $2) "/" $1 ".svg")
    after_chart = 1
    next
}

{
    after_chart = 0
    print
}

# A chart with nothing in it has no file.
function figure(file,    line, head, box) {
    while ((getline line < file) > 0) {
        if (line ~ /^<desc>/ || head == "" && line !~ /^<svg/)
            continue
        sub(/<title>[^<]*<\/title>/, "", line)
        if (box[3]) {
            print line
            continue
        }
        head = head line "\n"
        if (line ~ /viewBox="/ && split(line, box, " "))
            printf "<figure style=\"width: %spx\">\n%s", box[3], head
    }
    if (box[3])
        print "</figure>"
    close(file)
}
