#include <stdint.h>

/* `cursor` starts as a copy of `indptr`, and `parent` as all -1. Returns the number of vertices reached. */
int32_t dfs(const int64_t *indptr, const int32_t *indices, int32_t source,
            int64_t *cursor, int32_t *order, int32_t *parent) {
    int32_t u = source, count = 0;
    order[count++] = source;
    while (u >= 0) {
        if (cursor[u] == indptr[u + 1]) {
            u = parent[u];
            continue;
        }
        int32_t v = indices[cursor[u]++];
        if (parent[v] < 0 && v != source) {
            parent[v] = u;
            order[count++] = u = v;
        }
    }
    return count;
}
