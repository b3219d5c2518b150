/* SPDX-License-Identifier: GPL-2.0-only */
/* Types and time for the model. It includes nothing of the driver's. */
#ifndef VB_BASE_H
#define VB_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include <linux/types.h>

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;
typedef __s32 s32;
typedef __s64 s64;

/* All times are ticks since the board was switched on. */
#define VB_TICK_HZ	100000000ULL
#define VB_TICK_NS	10
#define VB_US		100ULL
#define VB_MS		100000ULL
#define VB_NEVER	(~0ULL)

#define VB_BIT(n)	(0x1U << (n))
#define VB_COUNT(...)	(sizeof(__VA_ARGS__) / sizeof(*(__VA_ARGS__)))

static inline u64 vb_min(u64 a, u64 b)
{
	return a < b ? a : b;
}

static inline u64 vb_max(u64 a, u64 b)
{
	return a > b ? a : b;
}

/* The earlier of @next and @when, where @when counts only if it is after @now. */
static inline u64 vb_sooner(u64 next, u64 when, u64 now)
{
	return when > now && when < next ? when : next;
}

static inline double vb_us(u64 ticks)
{
	return (double)ticks / VB_US;
}

static inline const char *vb_json_bool(bool value)
{
	return value ? "true" : "false";
}

/* These end the process if there is no memory: a judge must not carry on half blind. */
void *vb_zalloc(size_t bytes);
void *vb_resize(void *old, size_t bytes);

/* Makes room for element @count of a list that is only ever appended to. */
void *vb_grow(void *list, size_t count, size_t size);

#endif
