// The scan of all pairs in 16-bit integers. loops.h includes this, and defines what it uses.

// Each lane holds two numbers of one variable. ADD_PRODUCTS adds both products of a and b to that lane of sum.
#ifndef ADD_PRODUCTS
#define LOW_HALF(v) ((ivec)((uvec)(v) << 16) >> 16)
#define ADD_PRODUCTS(sum, a, b) ((sum) + LOW_HALF(a) * LOW_HALF(b) + ((a) >> 16) * ((b) >> 16))
#endif

// A panel has PANEL variables. A block of ROWS by two vectors keeps half of the processor's registers for its sums.
enum { PANEL = 32, ROWS = LANES == 8 ? 8 : 4 };

// Appends the pairs above the diagonal, in one block, whose product reaches the floor in size.
INLINE int32_t *scan_block(const int32_t *panels, int64_t steps, int32_t row, int32_t column, int32_t floor,
                           int32_t *out) {
	const int32_t *rows = panels + row / PANEL * steps * PANEL + row % PANEL;
	const int32_t *columns = panels + column / PANEL * steps * PANEL + column % PANEL;
	ivec sums[ROWS][2];
	UNROLLED for (int r = 0; r < ROWS; r++) sums[r][0] = sums[r][1] = (ivec){0};
	for (int64_t step = 0; step < steps; step++, rows += PANEL, columns += PANEL) {
		ivec left = *(const ivec *)columns, right = *(const ivec *)(columns + SINGLES);
		UNROLLED for (int r = 0; r < ROWS; r++) {
			ivec own = (ivec){0} + rows[r];
			sums[r][0] = ADD_PRODUCTS(sums[r][0], left, own);
			sums[r][1] = ADD_PRODUCTS(sums[r][1], right, own);
		}
	}
	// One of the two differences is negative for a sum that reaches the floor, so its sign bit marks the lane.
	uvec marks[ROWS], any = {0};
	uint32_t below = (uint32_t)floor - 1;
	UNROLLED for (int r = 0; r < ROWS; r++) {
		uvec left = (uvec)sums[r][0], right = (uvec)sums[r][1];
		marks[r] = (below - left) | (below + left) | (below - right) | (below + right);
		any |= marks[r];
	}
	if (!any_lane((ivec)any >> 31)) return out;
	UNROLLED for (int r = 0; r < ROWS; r++) {
		if (!any_lane((ivec)marks[r] >> 31)) continue;
		union { ivec whole[2]; int32_t lanes[2 * SINGLES]; } products = {{sums[r][0], sums[r][1]}};
		for (int c = 0; c < 2 * SINGLES; c++) {
			if (abs(products.lanes[c]) >= floor && row + r < column + c) *out++ = row + r, *out++ = column + c;
		}
	}
	return out;
}

TARGET static int64_t large_products(const int32_t *panels, int64_t steps, int32_t top, int32_t bottom, int32_t left,
                                     int32_t right, int32_t floor, int32_t *out) {
	int32_t *end = out;
	for (int32_t panel = top; panel < bottom; panel += PANEL) {
		for (int32_t column = left > panel ? left : panel; column < right; column += 2 * SINGLES) {
			for (int32_t row = panel; row < panel + PANEL; row += ROWS) {
				end = scan_block(panels, steps, row, column, floor, end);
			}
		}
	}
	return (end - out) / 2;
}
