/*
 * On disk an archive is a run of blocks, the last of them empty. A block is its length, the CRC-32
 * of the archive's data up to the block's end (four bytes each, low byte first), and its data.
 * Numbers are LEB128, signed ones zigzag-coded first. A byte string follows its length.
 */
#include "common/archive.h"

#include <stdlib.h>
#include <zlib.h>

enum { BLOCK_MAX = 64 * 1024, HEADER_SIZE = 8 };

struct Archive {
    FILE *file;
    bool writing, failed, ended;
    uint32_t checksum;
    size_t at, length; /* the position in the block, and how much of it a reader holds */
    char *string;      /* what archive_get_bytes last gave */
    unsigned char block[BLOCK_MAX];
};

Archive *archive_reader(FILE *file)
{
    Archive *archive = allocate_zeroed(sizeof *archive);

    archive->file = file;
    return archive;
}

Archive *archive_writer(FILE *file)
{
    Archive *archive = archive_reader(file);

    archive->writing = true;
    return archive;
}

bool archive_ok(const Archive *archive)
{
    return !archive->failed;
}

void archive_reject(Archive *archive)
{
    archive->failed = true;
}

static void write_block(Archive *archive)
{
    unsigned char header[HEADER_SIZE];
    uint64_t fields;

    archive->checksum = (uint32_t)crc32_z(archive->checksum, archive->block, archive->at);
    fields = (uint64_t)archive->checksum << 32 | archive->at;
    for (size_t index = 0; index < sizeof header; index++)
        header[index] = (unsigned char)(fields >> 8 * index);
    if (archive->failed || fwrite(header, 1, sizeof header, archive->file) != sizeof header ||
        fwrite(archive->block, 1, archive->at, archive->file) != archive->at)
        archive->failed = true;
    archive->at = 0;
}

static bool read_verified_block(Archive *archive)
{
    unsigned char header[HEADER_SIZE];
    uint64_t fields = 0;

    if (fread(header, 1, sizeof header, archive->file) != sizeof header)
        return false;
    for (size_t index = 0; index < sizeof header; index++)
        fields |= (uint64_t)header[index] << 8 * index;
    archive->at = 0;
    archive->length = (uint32_t)fields;
    if (archive->length > BLOCK_MAX ||
        fread(archive->block, 1, archive->length, archive->file) != archive->length)
        return false;
    archive->ended = archive->length == 0;
    archive->checksum = (uint32_t)crc32_z(archive->checksum, archive->block, archive->length);
    return archive->checksum == fields >> 32;
}

static bool has_more(Archive *archive)
{
    if (!archive->failed && !archive->ended && archive->at == archive->length)
        archive->failed = !read_verified_block(archive);
    return !archive->failed && !archive->ended;
}

void archive_skip(Archive *archive)
{
    while (has_more(archive))
        archive->at = archive->length;
}

bool archive_close(Archive *archive)
{
    bool ok;

    if (archive->writing && archive->at > 0)
        write_block(archive);
    if (archive->writing)
        write_block(archive);
    else if (has_more(archive))
        archive->failed = true;
    ok = !archive->failed;
    free(archive->string);
    free(archive);
    return ok;
}

static void put_byte(Archive *archive, unsigned char byte)
{
    if (archive->at == BLOCK_MAX)
        write_block(archive);
    archive->block[archive->at++] = byte;
}

static unsigned char get_byte(Archive *archive)
{
    if (has_more(archive))
        return archive->block[archive->at++];
    archive->failed = true;
    return 0;
}

void archive_put_number(Archive *archive, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        put_byte(archive, (unsigned char)(number | 0x80));
    put_byte(archive, (unsigned char)number);
}

uint64_t archive_get_number(Archive *archive, uint64_t most)
{
    uint64_t number = 0;
    unsigned char byte = 0x80;

    for (unsigned shift = 0; byte & 0x80 && !archive->failed; shift += 7) {
        byte = get_byte(archive);
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (number > most || (shift == 63 && byte > 1))
            archive->failed = true;
    }
    return archive->failed ? 0 : number;
}

void archive_put_flag(Archive *archive, bool flag)
{
    archive_put_number(archive, flag);
}

bool archive_get_flag(Archive *archive)
{
    return archive_get_number(archive, 1) == 1;
}

void archive_put_time(Archive *archive, Micros time)
{
    uint64_t doubled = (uint64_t)time << 1;

    archive_put_number(archive, time < 0 ? ~doubled : doubled);
}

Micros archive_get_time(Archive *archive)
{
    uint64_t coded = archive_get_number(archive, UINT64_MAX);
    Micros half = (Micros)(coded >> 1);

    return coded & 1 ? -half - 1 : half;
}

void archive_put_bytes(Archive *archive, Slice bytes)
{
    archive_put_number(archive, bytes.length);
    for (size_t done = 0, step; done < bytes.length; done += step) {
        if (archive->at == BLOCK_MAX)
            write_block(archive);
        step = LESSER(bytes.length - done, BLOCK_MAX - archive->at);
        memcpy(archive->block + archive->at, bytes.bytes + done, step);
        archive->at += step;
    }
}

Slice archive_get_bytes(Archive *archive, size_t most)
{
    size_t length = (size_t)archive_get_number(archive, most);
    size_t done = 0;

    archive->string = reallocate(archive->string, length);
    while (done < length && has_more(archive)) {
        size_t step = LESSER(length - done, archive->length - archive->at);

        memcpy(archive->string + done, archive->block + archive->at, step);
        archive->at += step;
        done += step;
    }
    archive->failed |= done < length;
    return (Slice){archive->string, archive->failed ? 0 : length};
}
