/* Queries a map of IPv6 blocks and a map of hashes through their C interfaces. */
#include "geo.h"
#include "sums.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    const geo_key block = (geo_key)0x20010db8 << 96;
    geo_key keys[] = {block + 1, block + ((geo_key)1 << 64), block - 1}, start;
    geo_value values[3];
    bool found[3];
    geo_get_batch(keys, 3, values, found);
    assert(found[0] && values[0].int_.present && values[0].int_.value == -7);
    assert(found[1] && !values[1].int_.present && !found[2]);
    assert(values[1].class_.len == 2 && memcmp(values[1].class_.bytes, "ab", 2) == 0);
    assert(geo_floor(~(geo_key)0, &start, values) && start == block && !geo_get(0, values));

    sums_key sum;
    sums_value value;
    memset(sum.bytes, 0xf0, sizeof sum.bytes);
    assert(sums_get(sum, &value) && value.column2 == 2.5f && sums_find(sums_embedded(), sum) == 1);
    sum.bytes[19]--;
    assert(!sums_get(sum, &value));
    puts("exact");
    return 0;
}
