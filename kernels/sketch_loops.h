// The single-precision loops of the matrix-free path. loops.h includes this, and defines what it uses.

enum { SINGLES = 2 * LANES };

typedef float fvec __attribute__((vector_size(4 * SINGLES), aligned(4), may_alias));
typedef int32_t ivec __attribute__((vector_size(4 * SINGLES), aligned(4), may_alias));
typedef uint32_t uvec __attribute__((vector_size(4 * SINGLES), aligned(4)));
typedef float quad __attribute__((vector_size(16)));

#define FAT(address) (*(fvec *)(address))

INLINE fvec larger(fvec a, fvec b) { return (fvec)(((a > b) & (ivec)a) | (~(a > b) & (ivec)b)); }

INLINE float total(fvec v) {
	union { fvec whole; quad parts[SINGLES / 4]; } u = {v};
	quad sum = u.parts[0];
	UNROLLED for (int part = 1; part < SINGLES / 4; part++) sum += u.parts[part];
	return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

INLINE int any_lane(ivec v) {
	union { ivec whole; uint64_t words[LANES]; } u = {v};
	uint64_t any = 0;
	UNROLLED for (int word = 0; word < LANES; word++) any |= u.words[word];
	return any != 0;
}

// Multiplies one vector by `width` others. Each product is added up in the same order whatever the width.
INLINE void dot_tile(const float *vectors, int64_t length, const float *row, const int64_t *columns, double *out,
                     const int width) {
	fvec even[4] = {{0}}, odd[4] = {{0}};
	int64_t c = 0;
	for (; c + 2 * SINGLES <= length; c += 2 * SINGLES)
		UNROLLED for (int v = 0; v < width; v++) {
			even[v] += FAT(row + c) * FAT(vectors + columns[v] * length + c);
			odd[v] += FAT(row + c + SINGLES) * FAT(vectors + columns[v] * length + c + SINGLES);
		}
	UNROLLED for (int v = 0; v < width; v++) {
		if (c < length) even[v] += FAT(row + c) * FAT(vectors + columns[v] * length + c);
		out[v] = total(even[v] + odd[v]);
	}
}

TARGET static void dots(const float *vectors, int64_t length, const int64_t *rows, int64_t row_count,
                        const int64_t *columns, int64_t column_count, int symmetric, double *out) {
	// From the last row up, so that a symmetric product fetches all its vectors at once.
	for (int64_t a = row_count - 1; a >= 0; a--) {
		const float *row = vectors + rows[a] * length;
		double *target = out + a * column_count;
		int64_t end = symmetric ? a + 1 : column_count, b = 0;
		for (; b + 4 <= end; b += 4) dot_tile(vectors, length, row, columns + b, target + b, 4);
		if (end - b == 3) dot_tile(vectors, length, row, columns + b, target + b, 3);
		if (end - b == 2) dot_tile(vectors, length, row, columns + b, target + b, 2);
		if (end - b == 1) dot_tile(vectors, length, row, columns + b, target + b, 1);
		for (b = 0; symmetric && b < a; b++) out[b * column_count + a] = target[b];
	}
}

INLINE void mix_tile(float *vectors, int64_t length, int64_t c, const int64_t *members, const float *weights,
                     int64_t count, const int width) {
	fvec sum[WIDE] = {{0}};
	for (int64_t m = 0; m < count; m++)
		UNROLLED for (int v = 0; v < width; v++)
			sum[v] += weights[m] * FAT(vectors + members[m] * length + c + v * SINGLES);
	UNROLLED for (int v = 0; v < width; v++) FAT(vectors + members[0] * length + c + v * SINGLES) = sum[v];
}

TARGET static void mix(float *vectors, int64_t length, const int64_t *members, const float *weights, int64_t count) {
	int64_t c = 0;
	for (; c + WIDE * SINGLES <= length; c += WIDE * SINGLES)
		mix_tile(vectors, length, c, members, weights, count, WIDE);
	for (; c < length; c += SINGLES) mix_tile(vectors, length, c, members, weights, count, 1);
}

TARGET static void randomize(float *out, int64_t length, uint64_t key) {
	uvec places;
	for (int lane = 0; lane < SINGLES; lane++) places[lane] = (uint32_t)key + lane;
	for (int64_t c = 0; c < length; c += SINGLES, places += SINGLES) {
		uvec h = (places ^ places >> 16) * 0x85ebca6b;
		h ^= (uint32_t)(key >> 32);
		h = (h ^ h >> 13) * 0xc2b2ae35;
		FAT(out + c) = __builtin_convertvector((ivec)(h ^ h >> 16), fvec) * 0x1p-31f;
	}
}

TARGET static void pair_gains(float *observed, const float *fitted, int64_t count, int64_t i, int64_t first,
                              const float *variance, const float *residual, const float *reach, const float *ridge) {
	const float own_variance = variance[i], own_residual = residual[i], own_reach = reach[i], own_ridge = ridge[i];
	int64_t c = 0, j = first;
	for (; c + SINGLES <= count; c += SINGLES, j += SINGLES) {
		fvec w = FAT(fitted + c), left = FAT(observed + c) - w;
		fvec other = larger(FAT(variance + j) - w * w * own_reach, FAT(residual + j));
		fvec own = larger(own_variance - w * w * FAT(reach + j), (fvec){0} + own_residual);
		FAT(observed + c) = left * left / (own * other + own_ridge * FAT(ridge + j));
	}
	for (; c < count; c++, j++) {
		float w = fitted[c], left = observed[c] - w;
		float other = fmaxf(variance[j] - w * w * own_reach, residual[j]);
		float own = fmaxf(own_variance - w * w * reach[j], own_residual);
		observed[c] = left * left / (own * other + own_ridge * ridge[j]);
	}
}

TARGET static int64_t reaching(const float *values, int64_t count, float floor, const float *floors, int32_t *out) {
	int64_t found = 0;
	for (int64_t base = 0; base < count; base += SINGLES) {
		if (base + SINGLES <= count) {
			fvec size = (fvec)((ivec)FAT(values + base) & INT32_MAX);
			ivec reached = size >= floor;
			if (floors) reached |= size >= FAT(floors + base);
			if (!any_lane(reached)) continue;
		}
		for (int64_t c = base; c < count && c < base + SINGLES; c++) {
			out[found] = (int32_t)c;
			found += fabsf(values[c]) >= floor || (floors && fabsf(values[c]) >= floors[c]);
		}
	}
	return found;
}

TARGET static void two_largest(const float *values, int64_t count, float *out) {
	fvec firsts = {0}, seconds = {0};
	int64_t at = 0;
	for (; at + SINGLES <= count; at += SINGLES) {
		seconds = larger(seconds, -larger(-firsts, -FAT(values + at)));
		firsts = larger(firsts, FAT(values + at));
	}
	float rest[3 * SINGLES] = {0}, first = 0, second = 0;
	FAT(rest) = firsts, FAT(rest + SINGLES) = seconds;
	memcpy(rest + 2 * SINGLES, values + at, (count - at) * sizeof(float));
	for (int place = 0; place < 3 * SINGLES; place++) {
		float lesser = rest[place] < first ? rest[place] : first;
		second = lesser > second ? lesser : second;
		first = rest[place] > first ? rest[place] : first;
	}
	out[0] = first, out[1] = second;
}
