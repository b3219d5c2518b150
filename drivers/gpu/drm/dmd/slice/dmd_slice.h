/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SLICE_H
#define DMD_SLICE_H

#include <linux/types.h>

#include "dmd_layout.h"

#define DMD_GAMMA_SIZE	256

/* As struct drm_color_lut, which a host build does not have. */
struct dmd_gamma_entry {
	u16 colour[DMD_COLOURS];
	u16 reserved;
};

/**
 * struct dmd_slice_params - what to cut
 * @layout: the planes to make
 * @format: the pixels' format; as video, R1 and R8 are grey
 * @video: apply @gamma, decode sRGB and dither; otherwise take bits as they are
 * @reflect_x: read each row from right to left
 * @gamma: DMD_GAMMA_SIZE entries, or NULL for none; not kept
 * @ctm: as in struct drm_color_ctm, or NULL for none; not kept. It mixes linear
 *	light, and comes before @gamma.
 * @bt709: NV12 has BT.709's weights, not BT.601's
 * @full_range: NV12 uses every code, not 16 to 235 and 240
 * @skew: NV12 rows have one more pixel before the picture's first, and 31 after its last
 */
struct dmd_slice_params {
	struct dmd_layout layout;
	enum dmd_format format;
	bool video;
	bool reflect_x;
	const struct dmd_gamma_entry *gamma;
	const u64 *ctm;
	bool bt709;
	bool full_range;
	bool skew;
};

/*
 * Video is any format, at 1 to 4, 6 or 8 values; dmd_layout.h says what patterns can be.
 * The compiler gives no other layout. Should one come, dmd_slicer_setup() arranges
 * for all mirrors off, since the inner loops would run past their buffers.
 */
bool dmd_slice_params_valid(const struct dmd_slice_params *params);

/*
 * Tables, which any number of threads may share. The caller allocates them,
 * aligned to 64 bytes.
 */
struct dmd_slicer;
size_t dmd_slicer_size(void);
void dmd_slicer_setup(struct dmd_slicer *slicer, const struct dmd_slice_params *params);

/* Working memory that each slicing thread needs, aligned to 64 bytes. */
size_t dmd_slice_scratch_size(void);

/*
 * Cuts @rows rows, the first being row @y of the picture (which places the
 * dither), into @rows * dmd_row_bytes() bytes at @dst, padding included. @dst is
 * aligned to 32 bytes; @src and @src_pitch, which may be negative, need no
 * alignment. Process context only: this opens its own short SIMD sections.
 */
void dmd_slice_rows(const struct dmd_slicer *slicer, void *scratch, u8 *dst,
		    const u8 *src, long src_pitch, u32 y, u32 rows);

/* Likewise for one row of NV12. @pitch only tells what to prefetch. */
void dmd_slice_nv12(const struct dmd_slicer *slicer, void *scratch, u8 *dst,
		    const u8 *luma, const u8 *chroma, long pitch, u32 y);

#endif
