/* XXH3-64, compiled once for each vector path; all give the same number. */
#ifndef LB_HASH_H
#define LB_HASH_H

#include <stddef.h>
#include <stdint.h>

typedef uint64_t lb_hasher(const void *bytes, size_t size, uint64_t seed);
lb_hasher lb_hash_portable, lb_hash_avx2, lb_hash_avx512;

#endif
