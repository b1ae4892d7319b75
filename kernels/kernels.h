#ifndef THETACUT_KERNELS_H
#define THETACUT_KERNELS_H

#include <stdint.h>

// The layout of matrix.Entry.
typedef struct {
	int64_t i, j;
	double value;
} entry;

// One build of the loops in loops.h. The Go functions of the same names state their contracts.
typedef struct {
	void (*replace_rows)(double *w, int64_t n, int64_t from, int64_t to, int64_t count, const int64_t *rows,
	                     const int64_t *starts, const int64_t *sources, const double *weights, const double *scale,
	                     double *change);
	void (*combine)(double *out, const double *w, int64_t n, int64_t count, const int64_t *sources,
	                const double *weights);
	void (*gains)(double *out, const double *w, int64_t n, const double *w_row, const double *s_row,
	              const double *variances, int64_t count, const int64_t *sources, const double *whitener,
	              double factor, double ridge);
	int64_t (*exceeding)(entry *out, int64_t room, const double *w, const double *s, const double *weight,
	                     const uint64_t *mask, int64_t n, int64_t *row, double threshold);
	void (*best)(const double *values, int64_t n, int64_t count, int64_t *out);
	void (*project)(double *basis, int64_t n, int64_t count, const int64_t *sources, const double *weights, double step,
	                double *residuals, double *variances, const double *floors, double *gains);
	void (*dots)(const float *vectors, int64_t length, const int64_t *rows, int64_t row_count, const int64_t *columns,
	             int64_t column_count, int symmetric, double *out);
	void (*mix)(float *vectors, int64_t length, const int64_t *members, const float *weights, int64_t count);
	void (*randomize)(float *out, int64_t length, uint64_t key);
	void (*pair_gains)(float *observed, const float *fitted, int64_t count, int64_t row, int64_t first,
	                   const float *variance, const float *residual, const float *reach, const float *ridge);
	int64_t (*reaching)(const float *values, int64_t count, float floor, const float *floors, int32_t *out);
	void (*two_largest)(const float *values, int64_t count, float *out);
	int64_t (*large_products)(const int32_t *panels, int64_t steps, int32_t top, int32_t bottom, int32_t left,
	                          int32_t right, int32_t floor, int32_t *out);
} kernel_set;

extern const kernel_set portable_kernels, avx2_kernels, avx512_kernels, vnni_kernels;

#endif
