/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef BENCH_FRAME_H
#define BENCH_FRAME_H

#include <linux/types.h>

struct frame;

const char *frame_variant(u32 index);
struct frame *frame_open(const char *variant, const char *job, u32 rows);
void frame_slice(const struct frame *frame, u8 *planes, const u8 *pixels);

#endif
