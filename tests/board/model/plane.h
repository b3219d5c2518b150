/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One bit for each mirror. A plane points at its rows where they lie, so that
 * loading and landing one costs the same however large it is.
 */
#ifndef VB_PLANE_H
#define VB_PLANE_H

#include "base.h"

#define VB_MAX_ROW_BYTES	240

/* Rows @first to @first + @rows - 1 of the array */
struct vb_span {
	const u8 *data;		/* of row @first; NULL is zeros */
	s32 stride;
	u16 first, rows;
	bool invert;
	bool interleaved;
	bool stale;		/* nobody has given these bits a value */
	bool idle;		/* loaded by the idle cycle */
	bool transient;		/* @data is a plane's own copy, which changes without notice */
};

/* The spans are sorted, and cover every row once. */
struct vb_plane {
	u32 row_bytes, rows;
	u32 count;
	struct vb_span *spans;
	u8 *own;
};

/* Row @row of the array in linear bit order: in place, or else in @scratch. */
const u8 *vb_span_row(const struct vb_span *span, u32 row, u32 row_bytes, u8 *scratch);
bool vb_span_overlaps(const struct vb_span *span, u32 row_bytes, const u8 *memory, size_t bytes);

/* The part of @span from row @from up to row @to, which may be empty. */
struct vb_span vb_span_cut(const struct vb_span *span, u32 from, u32 to);

void vb_plane_init(struct vb_plane *plane, u32 columns, u32 rows);
void vb_plane_free(struct vb_plane *plane);

/* Takes the rows by reference; they must last until vb_plane_release(). */
void vb_plane_set(struct vb_plane *plane, const struct vb_span *span);
void vb_plane_copy(struct vb_plane *plane, const struct vb_span *span);

/* Gives rows @from up to @to the values that they have in @source. */
void vb_plane_take(struct vb_plane *plane, const struct vb_plane *source, u32 from, u32 to);

/* @memory is about to change: copy whatever rows lie in it. */
void vb_plane_release(struct vb_plane *plane, const u8 *memory, size_t bytes);

/* CRC-32 of all rows, in linear bit order. */
u32 vb_plane_crc(const struct vb_plane *plane);

#endif
