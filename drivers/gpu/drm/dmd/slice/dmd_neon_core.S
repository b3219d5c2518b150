/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inner loops for arm64. They are ordered for in-order cores: two or more
 * independent chains alternate, so that no instruction waits for the one before.
 * dmd_neon.c has the prototypes.
 */

#include <linux/linkage.h>

#include "dmd_variant.h"

	.section .rodata
	.balign	16
.Lbackwards:
	.byte	15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0

	.text

	/* The arguments of a cut */
	dst	.req	x0
	row	.req	x1
	offset	.req	x2
	blocks	.req	w3
	ahead	.req	x4
	dither	.req	x5
	lines	.req	x6

	pairs	.req	v30
	bits	.req	v31

/*
 * Loads the offsets of the top eight bits into x10-x17. Those of the four below
 * go to x6-x9, once the arguments there have been used.
 */
.macro	begin_cut
	ldp	x10, x11, [offset, #32]
	ldp	x12, x13, [offset, #48]
	ldp	x14, x15, [offset, #64]
	ldp	x16, x17, [offset, #80]
	ldp	x6, x7, [offset]
	ldp	x8, x9, [offset, #16]
	and	w2, blocks, #1
	movi	pairs.16b, #0x33
	movi	bits.16b, #0x55
.endm

/* Pads an odd number of blocks. */
.macro	end_cut, offsets:vararg
	cbz	w2, .Lpadded\@
	movi	v0.16b, #0
	.irp	at, \offsets
	str	q0, [dst, \at]
	.endr
.Lpadded\@:
.endm

/* The rows are in the cache, so the memory is free to fetch the next pixels. */
.macro	prefetch
	prfm	pldl2keep, [ahead]
	prfm	pldl2keep, [ahead, #64]
	prfm	pldl2keep, [ahead, #128]
	add	ahead, ahead, #DMD_AHEAD_BYTES
.endm

/*
 * Exchanges the bits of a that are outside the mask with those of b that are
 * inside, and likewise for c and d. Uses v16-v19.
 */
.macro	exchange, distance, mask, a, b, c, d
	shl	v16.16b, \b\().16b, #\distance
	ushr	v17.16b, \a\().16b, #\distance
	.ifnb	\c
	shl	v18.16b, \d\().16b, #\distance
	ushr	v19.16b, \c\().16b, #\distance
	.endif
	bif	\a\().16b, v16.16b, \mask\().16b
	bit	\b\().16b, v17.16b, \mask\().16b
	.ifnb	\c
	bif	\c\().16b, v18.16b, \mask\().16b
	bit	\d\().16b, v19.16b, \mask\().16b
	.endif
.endm

/* Transposes the bits of v0-v7 and stores them as the top eight planes. */
.macro	store_bytes
	mov	v16.16b, v0.16b
	mov	v17.16b, v1.16b
	mov	v18.16b, v2.16b
	mov	v19.16b, v3.16b
	sli	v0.16b, v4.16b, #4
	sli	v1.16b, v5.16b, #4
	sli	v2.16b, v6.16b, #4
	sli	v3.16b, v7.16b, #4
	sri	v4.16b, v16.16b, #4
	sri	v5.16b, v17.16b, #4
	sri	v6.16b, v18.16b, #4
	sri	v7.16b, v19.16b, #4
	exchange 2, pairs, v0, v2, v1, v3
	exchange 2, pairs, v4, v6, v5, v7
	exchange 1, bits, v0, v1, v2, v3
	exchange 1, bits, v4, v5, v6, v7
	str	q0, [dst, x10]
	str	q1, [dst, x11]
	str	q2, [dst, x12]
	str	q3, [dst, x13]
	str	q4, [dst, x14]
	str	q5, [dst, x15]
	str	q6, [dst, x16]
	str	q7, [dst, x17]
	add	dst, dst, #16
.endm

SYM_FUNC_START(dmd_neon_cut_bytes)
	begin_cut
1:	ld1	{v0.16b-v3.16b}, [row], #64
	ld1	{v4.16b-v7.16b}, [row], #64
	prefetch
	subs	blocks, blocks, #1
	store_bytes
	b.ne	1b
	end_cut	x10, x11, x12, x13, x14, x15, x16, x17
	ret
SYM_FUNC_END(dmd_neon_cut_bytes)

/* Adds the thresholds in v29 to 32 words. Their high bytes go to a and b. */
.macro	dither_words, a, b, low_a, low_b
	ld2	{v16.16b, v17.16b}, [row], #32
	ld2	{v18.16b, v19.16b}, [row], #32
	add	\low_a\().16b, v16.16b, v29.16b
	add	\low_b\().16b, v18.16b, v29.16b
	cmhi	v16.16b, v29.16b, \low_a\().16b
	cmhi	v18.16b, v29.16b, \low_b\().16b
	sub	\a\().16b, v17.16b, v16.16b
	sub	\b\().16b, v19.16b, v18.16b
.endm

SYM_FUNC_START(dmd_neon_cut_words)
	ld1	{v29.16b}, [dither]
	begin_cut
1:	dither_words v0, v1, v20, v21
	dither_words v2, v3, v22, v23
	dither_words v4, v5, v24, v25
	dither_words v6, v7, v26, v27
	sri	v24.16b, v20.16b, #4
	sri	v25.16b, v21.16b, #4
	sri	v26.16b, v22.16b, #4
	sri	v27.16b, v23.16b, #4
	prefetch
	exchange 2, pairs, v24, v26, v25, v27
	exchange 1, bits, v24, v25, v26, v27
	str	q24, [dst, x6]
	str	q25, [dst, x7]
	str	q26, [dst, x8]
	str	q27, [dst, x9]
	subs	blocks, blocks, #1
	store_bytes
	b.ne	1b
	end_cut	x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17
	ret
SYM_FUNC_END(dmd_neon_cut_words)

/*
 * From the codes in a and b to the high bytes of their dithered light, by the
 * struct dmd_segments in v23-v28 and the thresholds in v29. If deep, the next two
 * bits are inserted into v14 and v15, at this distance from the top.
 */
.macro	light, a, b, deep, distance
	ushr	v16.16b, \a\().16b, #3
	ushr	v17.16b, \b\().16b, #3
	shl	\a\().16b, \a\().16b, #2
	shl	\b\().16b, \b\().16b, #2
	tbl	v18.16b, {v25.16b, v26.16b}, v16.16b
	tbl	v19.16b, {v25.16b, v26.16b}, v17.16b
	tbl	v20.16b, {v23.16b, v24.16b}, v16.16b
	tbl	v21.16b, {v23.16b, v24.16b}, v17.16b
	uaddl	v12.8h, v18.8b, v29.8b
	uaddl2	v18.8h, v18.16b, v29.16b
	uaddl	v13.8h, v19.8b, v29.8b
	uaddl2	v19.8h, v19.16b, v29.16b
	umlal	v12.8h, v20.8b, \a\().8b
	umlal2	v18.8h, v20.16b, \a\().16b
	umlal	v13.8h, v21.8b, \b\().8b
	umlal2	v19.8h, v21.16b, \b\().16b
	tbl	v16.16b, {v27.16b, v28.16b}, v16.16b
	tbl	v17.16b, {v27.16b, v28.16b}, v17.16b
	uzp2	\a\().16b, v12.16b, v18.16b
	uzp2	\b\().16b, v13.16b, v19.16b
	.if	\deep && \distance
	uzp1	v12.16b, v12.16b, v18.16b
	uzp1	v13.16b, v13.16b, v19.16b
	.elseif	\deep
	uzp1	v14.16b, v12.16b, v18.16b
	uzp1	v15.16b, v13.16b, v19.16b
	.endif
	add	\a\().16b, \a\().16b, v16.16b
	add	\b\().16b, \b\().16b, v17.16b
	.if	\deep && \distance
	sri	v14.16b, v12.16b, #\distance
	sri	v15.16b, v13.16b, #\distance
	.endif
.endm

.macro	cut_segments, deep
	/* The kernel has no use for d12-d15, but a caller in user space may. */
	stp	d12, d13, [sp, #-32]!
	stp	d14, d15, [sp, #16]
	ld1	{v23.16b-v26.16b}, [lines], #64
	ld1	{v27.16b, v28.16b}, [lines]
	ld1	{v29.16b}, [dither]
	begin_cut
1:	ld1	{v0.16b-v3.16b}, [row], #64
	ld1	{v4.16b-v7.16b}, [row], #64
	prefetch
	light	v6, v7, \deep, 0
	light	v4, v5, \deep, 2
	light	v2, v3, \deep, 4
	light	v0, v1, \deep, 6
	subs	blocks, blocks, #1
	.if	\deep
	exchange 1, bits, v14, v15
	str	q14, [dst, x8]
	str	q15, [dst, x9]
	.endif
	store_bytes
	b.ne	1b
	end_cut	x8, x9, x10, x11, x12, x13, x14, x15, x16, x17
	ldp	d14, d15, [sp, #16]
	ldp	d12, d13, [sp], #32
	ret
.endm

SYM_FUNC_START(dmd_neon_cut_segments_8)
	cut_segments 0
SYM_FUNC_END(dmd_neon_cut_segments_8)

SYM_FUNC_START(dmd_neon_cut_segments_10)
	cut_segments 1
SYM_FUNC_END(dmd_neon_cut_segments_10)

	/* The arguments of an unpack, and its step from 16 pixels to the next */
	pixels	.req	x1
	columns	.req	w2
	step	.req	x3

/* Points x10-x15 at the rows of codes, and pixels at the first 16 to read. */
.macro	begin_unpack, reverse, phases
	mov	x10, x0
	add	x11, x10, #DMD_CODE_PITCH
	add	x12, x11, #DMD_CODE_PITCH
	add	x13, x12, #DMD_CODE_PITCH
	add	x14, x13, #DMD_CODE_PITCH
	add	x15, x14, #DMD_CODE_PITCH
	.if	\reverse
	mov	step, #-64
	add	pixels, pixels, columns, uxtw #(1 + \phases)
	add	pixels, pixels, step
	adrp	x4, .Lbackwards
	ldr	q31, [x4, #:lo12:.Lbackwards]
	.else
	mov	step, #64
	.endif
.endm

.macro	reverse_bytes, vector
	tbl	\vector\().16b, {\vector\().16b}, v31.16b
.endm

.macro	reverse_if, reverse, vectors:vararg
	.if	\reverse
	.irp	vector, \vectors
	reverse_bytes \vector
	.endr
	.endif
.endm

.macro	unpack, reverse
	begin_unpack \reverse, 1
1:	ld4	{v0.16b-v3.16b}, [pixels], step
	ld4	{v4.16b-v7.16b}, [pixels], step
	ld4	{v16.16b-v19.16b}, [pixels], step
	ld4	{v20.16b-v23.16b}, [pixels], step
	subs	columns, columns, #64
	reverse_if \reverse, v0, v4, v1, v5, v2, v6, v16, v20, v17, v21, v18, v22
	stp	q0, q4, [x10], #32
	stp	q1, q5, [x11], #32
	stp	q2, q6, [x12], #32
	stp	q16, q20, [x10], #32
	stp	q17, q21, [x11], #32
	stp	q18, q22, [x12], #32
	b.ne	1b
	ret
.endm

/* Deals the 32 codes of a and b. If they are to be reversed, b lies before a. */
.macro	deal_codes, reverse, even, odd, a, b
	.if	\reverse
	uzp2	\even\().16b, \b\().16b, \a\().16b
	uzp1	\odd\().16b, \b\().16b, \a\().16b
	.else
	uzp1	\even\().16b, \a\().16b, \b\().16b
	uzp2	\odd\().16b, \a\().16b, \b\().16b
	.endif
.endm

.macro	deal, reverse
	begin_unpack \reverse, 2
1:	ld4	{v0.16b-v3.16b}, [pixels], step
	ld4	{v4.16b-v7.16b}, [pixels], step
	ld4	{v16.16b-v19.16b}, [pixels], step
	ld4	{v20.16b-v23.16b}, [pixels], step
	subs	columns, columns, #32
	deal_codes \reverse, v24, v27, v0, v4
	deal_codes \reverse, v25, v28, v1, v5
	deal_codes \reverse, v26, v29, v2, v6
	deal_codes \reverse, v0, v3, v16, v20
	deal_codes \reverse, v1, v4, v17, v21
	deal_codes \reverse, v2, v5, v18, v22
	reverse_if \reverse, v24, v0, v25, v1, v26, v2, v27, v3, v28, v4, v29, v5
	stp	q24, q0, [x10], #32
	stp	q25, q1, [x11], #32
	stp	q26, q2, [x12], #32
	stp	q27, q3, [x13], #32
	stp	q28, q4, [x14], #32
	stp	q29, q5, [x15], #32
	b.ne	1b
	ret
.endm

SYM_FUNC_START(dmd_neon_unpack)
	unpack	0
SYM_FUNC_END(dmd_neon_unpack)

SYM_FUNC_START(dmd_neon_unpack_reversed)
	unpack	1
SYM_FUNC_END(dmd_neon_unpack_reversed)

SYM_FUNC_START(dmd_neon_deal)
	deal	0
SYM_FUNC_END(dmd_neon_deal)

SYM_FUNC_START(dmd_neon_deal_reversed)
	deal	1
SYM_FUNC_END(dmd_neon_deal_reversed)

SYM_FUNC_START(dmd_neon_expand_rgb565)
1:	ld2	{v1.16b, v2.16b}, [pixels], #32
	subs	columns, columns, #16
	shl	v0.16b, v1.16b, #3
	ushr	v1.16b, v1.16b, #3
	sri	v0.16b, v0.16b, #5
	sli	v1.16b, v2.16b, #5
	sri	v2.16b, v2.16b, #5
	sri	v1.16b, v1.16b, #6
	st4	{v0.16b-v3.16b}, [x0], #64
	b.ne	1b
	ret
SYM_FUNC_END(dmd_neon_expand_rgb565)
