// The hot loops, written once for vectors of LANES numbers.
// A file that includes this defines LANES, TARGET (a function attribute) and NAME (of its kernel_set).

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint64_t bits __attribute__((vector_size(8 * LANES), aligned(8)));

#define INLINE TARGET static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")
#define AT(address) (*(vec *)(address))
#define ABS(v) ((vec)((bits)(v) & INT64_MAX))
#ifndef MAX
#define MAX(a, b) ((vec)(((bits)((a) > (b)) & (bits)(a)) | (~(bits)((a) > (b)) & (bits)(b))))
#endif

// Eight vectors in flight hide the latency of a multiply-add.
enum { WIDE = 8 };

// Writes `width` vectors of a weighted sum of rows at column c, and folds their scaled change into `most`.
INLINE void combine_tile(double *out, const double *w, int64_t n, int64_t c, int64_t count, const int64_t *sources,
                         const double *weights, const double *scale, vec *most, const int width) {
	vec sum[WIDE];
	UNROLLED for (int v = 0; v < width; v++) sum[v] = (vec){0};
	for (int64_t m = 0; m < count; m++) {
		const double *source = w + sources[m] * n + c;
		UNROLLED for (int v = 0; v < width; v++) sum[v] += weights[m] * AT(source + v * LANES);
	}
	UNROLLED for (int v = 0; v < width; v++) {
		if (scale) {
			vec change = ABS(sum[v] - AT(out + c + v * LANES)) * AT(scale + c + v * LANES);
			most[v & 1] = MAX(change, most[v & 1]);
		}
		AT(out + c + v * LANES) = sum[v];
	}
}

INLINE double combine_range(double *out, const double *w, int64_t n, int64_t from, int64_t to, int64_t count,
                            const int64_t *sources, const double *weights, const double *scale) {
	vec most[2] = {{0}, {0}};
	int64_t c = from;
	for (; c + WIDE * LANES <= to; c += WIDE * LANES)
		combine_tile(out, w, n, c, count, sources, weights, scale, most, WIDE);
	for (; c + 2 * LANES <= to; c += 2 * LANES) combine_tile(out, w, n, c, count, sources, weights, scale, most, 2);
	for (; c + LANES <= to; c += LANES) combine_tile(out, w, n, c, count, sources, weights, scale, most, 1);
	double largest = 0;
	for (; c < to; c++) {
		double sum = 0;
		for (int64_t m = 0; m < count; m++) sum += weights[m] * w[sources[m] * n + c];
		double change = scale ? fabs(sum - out[c]) * scale[c] : 0;
		if (change > largest) largest = change;
		out[c] = sum;
	}
	vec both = MAX(most[0], most[1]);
	for (int lane = 0; lane < LANES; lane++)
		if (both[lane] > largest) largest = both[lane];
	return largest;
}

TARGET static void combine(double *out, const double *w, int64_t n, int64_t count, const int64_t *sources,
                           const double *weights) {
	combine_range(out, w, n, 0, n, count, sources, weights, 0);
}

// Copies the rows into their columns. Taking all rows together fills each cache line in one visit.
INLINE void mirror(double *w, int64_t n, int64_t from, int64_t to, int64_t count, const int64_t *rows,
                   const double *scale) {
	enum { AHEAD = 8, GROUP = 4 };
	int64_t c = from;
	while (c < to) {
		double *target = w + c * n;
		if (c + GROUP <= to && scale[c] != 0 && scale[c + 1] != 0 && scale[c + 2] != 0 && scale[c + 3] != 0) {
			if (n > 256 && c + AHEAD + GROUP <= to)
				for (int64_t r = 0; r < count + 7; r += 8)
					UNROLLED for (int g = 0; g < GROUP; g++)
						__builtin_prefetch(target + (AHEAD + g) * n + rows[r < count ? r : count - 1], 1);
			for (int64_t r = 0; r < count; r++) {
				const double *source = w + rows[r] * n + c;
				double *cell = target + rows[r];
				UNROLLED for (int g = 0; g < GROUP; g++) cell[g * n] = source[g];
			}
			c += GROUP;
			continue;
		}
		if (scale[c] != 0)
			for (int64_t r = 0; r < count; r++) target[rows[r]] = w[rows[r] * n + c];
		c++;
	}
}

TARGET static void replace_rows(double *w, int64_t n, int64_t from, int64_t to, int64_t count, const int64_t *rows,
                                const int64_t *starts, const int64_t *sources, const double *weights,
                                const double *scale, double *change) {
	// A panel of the new rows stays in cache until it has been mirrored.
	enum { PANEL = 1024 };
	for (int64_t r = 0; r < count; r++) change[r] = 0;
	for (int64_t left = from; left < to; left += PANEL) {
		int64_t right = left + PANEL < to ? left + PANEL : to;
		for (int64_t r = 0; r < count; r++) {
			double most = combine_range(w + rows[r] * n, w, n, left, right, starts[r + 1] - starts[r],
			                            sources + starts[r], weights + starts[r], scale);
			if (most > change[r]) change[r] = most;
		}
		mirror(w, n, left, right, count, rows, scale);
	}
}

INLINE void gains_tile(double *out, const double *w, int64_t n, int64_t c, const double *w_row, const double *s_row,
                       const double *variances, int64_t count, const int64_t *sources, const double *whitener,
                       double factor, double ridge, const int width) {
	for (int v = 0; v < width; v++) AT(out + c + v * LANES) = AT(variances + c + v * LANES);
	for (int64_t a = 0; a < count; a++) {
		vec sum[WIDE];
		UNROLLED for (int v = 0; v < width; v++) sum[v] = (vec){0};
		for (int64_t b = 0; b <= a; b++) {
			const double *source = w + sources[b] * n + c;
			double weight = whitener[a * count + b];
			UNROLLED for (int v = 0; v < width; v++) sum[v] += weight * AT(source + v * LANES);
		}
		UNROLLED for (int v = 0; v < width; v++) AT(out + c + v * LANES) -= sum[v] * sum[v];
	}
	UNROLLED for (int v = 0; v < width; v++) {
		int64_t at = c + v * LANES;
		vec residual = AT(s_row + at) - AT(w_row + at), least = AT(variances + at) * 1e-12, left = AT(out + at);
		AT(out + at) = residual * residual / (MAX(left, least) * factor + ridge);
	}
}

TARGET static void gains(double *out, const double *w, int64_t n, const double *w_row, const double *s_row,
                         const double *variances, int64_t count, const int64_t *sources, const double *whitener,
                         double factor, double ridge) {
	int64_t c = 0;
	for (; c + WIDE * LANES <= n; c += WIDE * LANES)
		gains_tile(out, w, n, c, w_row, s_row, variances, count, sources, whitener, factor, ridge, WIDE);
	for (; c + LANES <= n; c += LANES)
		gains_tile(out, w, n, c, w_row, s_row, variances, count, sources, whitener, factor, ridge, 1);
	for (; c < n; c++) {
		double left = variances[c], least = variances[c] * 1e-12, residual = s_row[c] - w_row[c];
		for (int64_t a = 0; a < count; a++) {
			double sum = 0;
			for (int64_t b = 0; b <= a; b++) sum += whitener[a * count + b] * w[sources[b] * n + c];
			left -= sum * sum;
		}
		out[c] = residual * residual / ((left > least ? left : least) * factor + ridge);
	}
}

TARGET static int64_t exceeding(entry *out, int64_t room, const double *w, const double *s, const double *weight,
                                const uint64_t *mask, int64_t n, int64_t *row, double threshold) {
	int64_t words = (n + 63) / 64, found = 0, i = *row;
	for (; i < n && found + n <= room; i++) {
		const double *w_row = w + i * n, *s_row = s + i * n;
		for (int64_t word = i / 64; word < words; word++) {
			uint64_t open = mask[i * words + word];
			int64_t base = word * 64;
			if (!weight && __builtin_popcountll(open) > 8) {
				int64_t span = n - base < 64 ? n - base : 64, c = 0;
				bits over = {0}, place;
				for (int lane = 0; lane < LANES; lane++) place[lane] = (uint64_t)1 << lane;
				for (; c + LANES <= span; c += LANES, place <<= LANES)
					over |= (bits)(ABS(AT(w_row + base + c) - AT(s_row + base + c)) > threshold) & place;
				uint64_t maybe = c < 64 ? ~(uint64_t)0 << c : 0;
				for (int lane = 0; lane < LANES; lane++) maybe |= over[lane];
				open &= maybe;
			}
			for (; open; open &= open - 1) {
				int64_t j = base + __builtin_ctzll(open);
				double size = fabs(w_row[j] - s_row[j]) * (weight ? weight[i * n + j] : 1);
				if (size > threshold) out[found++] = (entry){i, j, size};
			}
		}
	}
	*row = i;
	return found;
}

TARGET static void best(const double *values, int64_t n, int64_t count, int64_t *out) {
	enum { SPAN = 4 * LANES };
	double least = 0;
	for (int64_t m = 0; m < count; m++) out[m] = -1;
	for (int64_t base = 0; base < n; base += SPAN) {
		if (base + SPAN <= n) {
			const double *v = values + base;
			vec low = MAX(AT(v), AT(v + LANES)), high = MAX(AT(v + 2 * LANES), AT(v + 3 * LANES)), top = MAX(low, high);
			int any = 0;
			UNROLLED for (int lane = 0; lane < LANES; lane++) any |= top[lane] > least;
			if (!any) continue;
		}
		for (int64_t c = base; c < n && c < base + SPAN; c++) {
			if (!(values[c] > least)) continue;
			int64_t m = count - 1;
			for (; m > 0 && (out[m - 1] < 0 || values[out[m - 1]] < values[c]); m--) out[m] = out[m - 1];
			out[m] = c;
			if (out[count - 1] >= 0) least = values[out[count - 1]];
		}
	}
}

TARGET static void project(double *basis, int64_t n, int64_t count, const int64_t *sources, const double *weights,
                           double step, double *residuals, double *variances, const double *floors, double *gains) {
	double *direction = basis + count * n;
	combine_range(gains, basis, n, 0, n, count + 1, sources, weights, 0);
	int64_t c = 0;
	for (; c + LANES <= n; c += LANES) {
		vec q = AT(gains + c), residual = AT(residuals + c) - step * q, variance = AT(variances + c) - q * q;
		AT(direction + c) = q, AT(residuals + c) = residual, AT(variances + c) = variance;
		AT(gains + c) = (vec)((bits)(residual * residual / variance) & (bits)(variance > AT(floors + c)));
	}
	for (; c < n; c++) {
		double q = direction[c] = gains[c];
		residuals[c] -= step * q, variances[c] -= q * q;
		gains[c] = variances[c] > floors[c] ? residuals[c] * residuals[c] / variances[c] : 0;
	}
}

#include "sketch_loops.h"
#include "units_loops.h"

const kernel_set NAME = {
	replace_rows, combine, gains, exceeding, best, project, dots, mix, randomize, pair_gains, reaching,
	two_largest, large_products,
};
