/* Queries an index over the multiples of three through its C interface. */
#include "ids.h"

#include <assert.h>
#include <stdio.h>

static ids_key keys[IDS_LEN];

int main(void) {
    for (size_t i = 0; i < IDS_LEN; i++) keys[i] = 3 * i;
    assert(ids_bind(NULL, IDS_LEN) == NULL && ids_bind(keys, IDS_LEN - 1) == NULL);
    const ids_index *index = ids_bind(keys, IDS_LEN);
    assert(index != NULL && ids_verify(index));

    for (ids_key key = 0; key < 3 * IDS_LEN; key++) {
        size_t lower = (key + 2) / 3, start, end;
        ids_search_bound(key, &start, &end);
        assert(start <= lower && lower <= end && end <= IDS_LEN);
        assert(ids_lower_bound(index, key) == lower && ids_upper_bound(index, key) == key / 3 + 1);
        assert(ids_predecessor(ids_embedded(), key) == key / 3);
        assert(ids_find(index, key) == (key % 3 == 0 ? key / 3 : SIZE_MAX));
    }

    ids_key queries[] = {7, UINT64_MAX};
    size_t positions[2];
    ids_lower_bound_batch(index, queries, 2, positions);
    ids_lower_bound_batch(index, NULL, 0, NULL);
    assert(positions[0] == 3 && positions[1] == IDS_LEN);
    ids_lower_bound_sorted_batch(index, queries, 2, positions);
    assert(positions[0] == 3 && positions[1] == IDS_LEN);
    ids_upper_bound_batch(index, queries, 2, positions);
    assert(positions[0] == 3 && positions[1] == IDS_LEN);
    ids_predecessor_batch(index, queries, 2, positions);
    assert(positions[0] == 2 && positions[1] == IDS_LEN - 1);
    static size_t found[IDS_LEN];
    ids_find_batch(index, keys, IDS_LEN, found);
    ids_find_batch(index, queries, 2, positions);
    assert(found[IDS_LEN - 1] == IDS_LEN - 1 && positions[0] == SIZE_MAX && positions[1] == SIZE_MAX);
    puts("exact");
    return 0;
}
