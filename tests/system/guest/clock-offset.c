// SPDX-License-Identifier: GPL-2.0-only
/*
 * Prints by how many nanoseconds CLOCK_MONOTONIC is behind the CPU's counter, which shows the
 * model's cpu_time_ns. It uses nothing of the driver's.
 */
#include <limits.h>
#include <stdio.h>
#include <time.h>

#define NS_PER_COUNT	16
#define TRIES		100

static long long counter_ns(void)
{
	unsigned long long count;

#ifdef __aarch64__
	asm volatile("isb; mrs %0, cntvct_el0" : "=r" (count));
#else
	asm volatile("isb; mrrc p15, 1, %Q0, %R0, c14" : "=r" (count));
#endif
	return count * NS_PER_COUNT;
}

int main(void)
{
	long long least = LLONG_MAX, offset = 0;

	for (int i = 0; i < TRIES; i++) {
		long long before = counter_ns(), span;
		struct timespec now;

		clock_gettime(CLOCK_MONOTONIC, &now);
		span = counter_ns() - before;
		if (span < least) {
			least = span;
			offset = before + span / 2 - now.tv_sec * 1000000000LL - now.tv_nsec;
		}
	}
	printf("%lld\n", offset);
	return 0;
}
