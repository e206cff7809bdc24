// SPDX-License-Identifier: GPL-2.0
/* The statistics of a series of errors. */
#include <math.h>

#include "measure.h"

#define TAIL_POINTS_A_DECADE 40

static int by_size(const void *a, const void *b)
{
	double x = fabs(*(const double *)a), y = fabs(*(const double *)b);

	return (x > y) - (x < y);
}

static double mean(const double *errors, int count)
{
	double sum = 0;

	for (int i = 0; i < count; i++)
		sum += errors[i];
	return sum / count;
}

static double rms_about(double centre, const double *errors, int count)
{
	double sum = 0;

	for (int i = 0; i < count; i++)
		sum += pow(errors[i] - centre, 2);
	return sqrt(sum / count);
}

/* Sorts @errors by size. A "tail" line holds a size, and the share of errors that reach it. */
void describe_series(const char *name, double *errors, int count)
{
	int p99 = (99 * count + 99) / 100;

	qsort(errors, count, sizeof(*errors), by_size);
	printf("%s.bias %.1f\n", name, mean(errors, count));
	printf("%s.rms %.1f\n", name, rms_about(0, errors, count));
	printf("%s.jitter %.1f\n", name, rms_about(mean(errors, count), errors, count));
	printf("%s.median %.1f\n", name, fabs(errors[count / 2]));
	printf("%s.p99 %.1f\n", name, fabs(errors[p99 - 1]));
	printf("%s.max %.1f\n", name, fabs(errors[count - 1]));

	for (int left = count; left; left *= pow(10, -1.0 / TAIL_POINTS_A_DECADE))
		printf("%s.tail %.1f %.6f\n", name, fabs(errors[count - left]), 1.0 * left / count);
}
