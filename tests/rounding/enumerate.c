/* An enumerator such as a user might write, with its constants from cosf and powf.

   enumerate D N DEPTH prints the table, the half-width, the vector k of each point that it finds
   within DEPTH of the boundary, and the count. After those arguments may come the u and then the v
   of a randomised rule. -DSAFE takes the constants of safe.h, -DDIVIDE divides by the table,
   -DNODES prints nodes in place of vectors, and -DREAL=double changes the precision. */

#include <stdio.h>
#include <stdlib.h>
#include <tgmath.h>

#ifndef REAL
#define REAL float
#endif

#ifdef SAFE
#include "safe.h"
#endif

#ifdef DIVIDE
#define OVER(value, place) ((value) / table[place])
#else
#define OVER(value, place) ((value) * inverse[place])
#endif

static int dim, k[64];
static long count;
static REAL h, depth, table[63], inverse[63], low[7][64], high[7][64], x[7][64];

static void descend(int start, int level);

static void report(const REAL *point, const REAL *b, const REAL *c) {
    int is_near = 0;
    count++;
    for (int j = 0; j < dim; j++) is_near |= point[j] < b[j] + depth || point[j] > c[j] - depth;
    for (int j = 0; is_near && j < dim; j++) {
#ifdef NODES
        printf("%.17g", (double)(point[j] / (2 * h)));
#else
        printf("%d", k[j]);
#endif
        putchar(j < dim - 1 ? ' ' : '\n');
    }
}

/* Join the two halves, of m entries each, of the block that begins at `start`. */
static void combine(int start, int level, int m) {
    for (int j = 0, i = start; j < m; j++, i++) {
        REAL y = table[m - 1 + j] * x[level][i + m];
        x[level + 1][i] = x[level][i] + y;
        x[level + 1][i + m] = x[level][i] - y;
    }
}

/* The first `end` entries of k are fixed. Finish the blocks that end there, and begin the next. */
static void ascend(int end) {
    int level = 0, m = 1;
    for (; !(end & m); level++, m *= 2) combine(end - 2 * m, level, m);
    if (end == dim) {
        report(x[level], low[level], high[level]);
        return;
    }
    for (int j = 0, i = end - m; j < m; j++, i++) {
        REAL own = x[level][i], *b = low[level + 1], *c = high[level + 1];
        low[level][i + m] = OVER(fmax(b[i] - own, own - c[i + m]), m - 1 + j);
        high[level][i + m] = OVER(fmin(c[i] - own, own - b[i + m]), m - 1 + j);
    }
    descend(end, level);
}

/* The block of 2^level entries from `start` has its bounds. Loop over its first entry. */
static void descend(int start, int level) {
    for (int m = (1 << level) / 2; m; level--, m /= 2)
        for (int i = start; i < start + m; i++) {
            low[level - 1][i] = (low[level][i] + low[level][i + m]) / 2;
            high[level - 1][i] = (high[level][i] + high[level][i + m]) / 2;
        }
    for (k[start] = ceil(low[0][start]); k[start] <= high[0][start]; k[start]++) {
        x[0][start] = k[start];
        ascend(start + 1);
    }
}

int main(int argc, char **argv) {
    if (argc < 4) return 2;
    dim = atoi(argv[1]), depth = atof(argv[3]);
    int level = 0, sigma[64] = {1};
    for (int m = 1; m < dim; m *= 2, level++)
        for (int j = 0; j < m; j++) {
            table[m - 1 + j] = 2 * cos((REAL)M_PI * (2 * sigma[j] - 1) / (4 * m));
            inverse[m - 1 + j] = 1 / table[m - 1 + j];
            sigma[m + j] = 2 * m + 1 - sigma[j];
        }
    h = pow((REAL)atof(argv[2]) * (pow((REAL)2 * dim, (REAL)dim / 2) / sqrt((REAL)2)), (REAL)1 / dim) / 2;
#ifdef SAFE
    for (int j = 0; j < dim - 1; j++) table[j] = frolov_table[j], inverse[j] = frolov_reciprocals[j];
    h = frolov_half_width;
#endif
    for (int j = 0; j < dim - 1; j++) printf("%a ", table[j]);
    printf("\n%a\n", h);
    for (int j = 0; j < dim; j++) low[level][j] = -h, high[level][j] = h;
    if (argc == 4 + 2 * dim) {
        for (int j = 0; j < dim; j++) x[0][j] = atof(argv[4 + dim + j]);
        for (int n = 0, m = 1; m < dim; n++, m *= 2)
            for (int start = 0; start < dim; start += 2 * m) combine(start, n, m);
        for (int j = 0; j < dim; j++) {
            REAL reach = h * (REAL)atof(argv[4 + j]);
            low[level][j] = -reach - x[level][j], high[level][j] = reach - x[level][j];
        }
    }
    descend(0, level);
    printf("%ld\n", count);
}
