/* SPDX-License-Identifier: GPL-2.0-only */
/* What every folder uses. */
#ifndef DMDCTL_UTIL_H
#define DMDCTL_UTIL_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <dmd.h>

#include "message.h"

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef unsigned long long u64;
typedef int32_t s32;
typedef long long s64;

#define ARRAY_SIZE(a)		(sizeof(a) / sizeof(*(a)))
#define BIT(n)			(1UL << (n))
#define DIV_ROUND_UP(n, d)	({ __auto_type _d = (d); ((n) + _d - 1) / _d; })
#define min(a, b)		({ __auto_type _l = (a); __auto_type _r = (b); _l < _r ? _l : _r; })
#define max(a, b)		({ __auto_type _p = (a); __auto_type _q = (b); _p > _q ? _p : _q; })
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define clamp(x, low, high)	min(max(x, low), high)

#define container_of(at, type, member)	((type *)((char *)(at) - offsetof(type, member)))

#define NS_PER_S	1000000000ULL
#define DIGITS		"0123456789"

/* Ends the program if a call of libdmd has failed, and else returns its @result. */
int must(int result);

/* These end the program rather than fail. */
void *xcalloc(size_t count, size_t size);
void *xreallocarray(void *old, size_t count, size_t size);
/* Makes room for one more item in an @array that has grown to @count in this way. */
void *xgrow(void *array, size_t count, size_t size);
char *xstrdup(const char *text);
char *path_join(const char *dir, const char *name);
/* What follows the last slash. This is GNU's basename(), which musl lacks. */
const char *path_name(const char *path);
/* Finds @key's number in a @tree for tdestroy(), which begins as NULL. A new key's is 0. */
u32 *tree_number(void **tree, const char *key);
/* The last of @count rising @starts, @stride bytes apart, that is not above @number */
size_t find_start(const u32 *starts, size_t stride, size_t count, u32 number);

bool is_same_file(const char *a, const char *b);
bool write_all(int fd, const void *data, size_t size);
u64 now_ns(void);

#endif
