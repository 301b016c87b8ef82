#include "stream/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/pack.h"

uint64_t LB_ON_PATH(lb_hash)(const void *bytes, size_t size, uint64_t seed) {
    const uint64_t hash = XXH3_64bits_withSeed(bytes, size, seed);
#ifdef __AVX__
    /* gcc 12 leaves this out of xxHash's code, and scalar loops then run several times slower. */
    __builtin_ia32_vzeroupper();
#endif
    return hash;
}
