#include "base/packed.h"

#include <string.h>

int lb_refuse_packed(const char *bytes, size_t size, lb_report *report) {
    static const struct {
        const char *start, *packer, *unpacker;
    } packers[] = {{"\x1f\x8b", "gzip", "gunzip"},
                   {"BZh", "bzip2", "bunzip2"},
                   {"\xfd\x37zXZ", "xz", "unxz"},
                   {"PK\x03\x04", "zip, or a spreadsheet's own format", "unzip, or save it as CSV"},
                   {"\x28\xb5\x2f\xfd", "zstd", "unzstd"},
                   {"\x1f\x9d", "compress", "uncompress"},
                   {"\x04\x22\x4d\x18", "lz4", "unlz4"},
                   {"7z\xbc\xaf", "7-Zip", "7z x"}};

    for (size_t i = 0; i < LB_COUNT(packers); i++) {
        const size_t length = strlen(packers[i].start);
        if (size >= length && !memcmp(bytes, packers[i].start, length))
            return LB_REFUSE(report, "it is packed by %s; unpack it first, with %s", packers[i].packer,
                             packers[i].unpacker);
    }
    return LB_OK;
}
