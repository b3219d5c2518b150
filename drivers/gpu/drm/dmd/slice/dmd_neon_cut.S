/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The cuts for arm64. They are ordered for in-order cores: two or more
 * independent chains alternate, so that no instruction waits for the one before.
 * dmd_neon.c has the prototypes.
 */

#include "dmd_neon.inc"

	.text

	/* The arguments of a cut */
	dst	.req	x0
	row	.req	x1
	offset	.req	x2
	blocks	.req	w3
	ahead	.req	x4
	next	.req	x5
	dither	.req	x6
	lines	.req	x7

	pairs	.req	v30
	bits	.req	v31

/* The kernel keeps nothing in d8-d15 across a call, but user space does. */
.macro	save_registers
#ifndef __KERNEL__
	stp	d8, d9, [sp, #-64]!
	stp	d10, d11, [sp, #16]
	stp	d12, d13, [sp, #32]
	stp	d14, d15, [sp, #48]
#endif
.endm

.macro	restore_registers
#ifndef __KERNEL__
	ldp	d14, d15, [sp, #48]
	ldp	d12, d13, [sp, #32]
	ldp	d10, d11, [sp, #16]
	ldp	d8, d9, [sp], #64
#endif
.endm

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

/* The rows are in the cache, so the memory is free to fetch the next pixels and planes. */
.macro	prefetch_block, index
	prfm	pldl2keep, [ahead, #\index * DMD_AHEAD_BYTES]
	prfm	pldl2keep, [ahead, #\index * DMD_AHEAD_BYTES + 64]
	prfm	pldl2keep, [ahead, #\index * DMD_AHEAD_BYTES + 128]
	prfm	pstl1keep, [next, #\index * DMD_AHEAD_BYTES]
	prfm	pstl1keep, [next, #\index * DMD_AHEAD_BYTES + 64]
	prfm	pstl1keep, [next, #\index * DMD_AHEAD_BYTES + 128]
.endm

/* For the last of this many blocks */
.macro	prefetch, count=1
	prefetch_block (\count-1)
	add	ahead, ahead, #\count * DMD_AHEAD_BYTES
	add	next, next, #\count * DMD_AHEAD_BYTES
.endm

/* Ends the transposition of v0-v7, and stores them as the top eight planes. */
.macro	store_bytes
	transpose_nibbles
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

/* Two blocks at a time, so that each store is a pair. The last may be the padding. */
SYM_FUNC_START(dmd_neon_cut_bytes)
	begin_cut
	.irp	plane, x10, x11, x12, x13, x14, x15, x16, x17
	add	\plane, \plane, dst
	.endr
1:	ld1	{v0.16b-v3.16b}, [row], #64
	ld1	{v4.16b-v7.16b}, [row], #64
	prefetch_block 0
	subs	blocks, blocks, #2
	exchange_nibbles
	transpose_nibbles
	b.mi	3f
	ld1	{v22.16b-v25.16b}, [row], #64
	ld1	{v26.16b-v29.16b}, [row], #64
	prefetch 2
	exchange_nibbles v22, v23, v24, v25, v26, v27, v28, v29
	transpose_nibbles v22, v23, v24, v25, v26, v27, v28, v29
2:	stp	q0, q22, [x10], #32
	stp	q1, q23, [x11], #32
	stp	q2, q24, [x12], #32
	stp	q3, q25, [x13], #32
	stp	q4, q26, [x14], #32
	stp	q5, q27, [x15], #32
	stp	q6, q28, [x16], #32
	stp	q7, q29, [x17], #32
	b.gt	1b
	ret
3:	.irp	vector, v22, v23, v24, v25, v26, v27, v28, v29
	movi	\vector\().16b, #0
	.endr
	b	2b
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

.macro	dither_block
	dither_words v0, v1, v20, v21
	dither_words v2, v3, v22, v23
	dither_words v4, v5, v24, v25
	dither_words v6, v7, v26, v27
.endm

/* With ten planes or fewer, the tenth bit from the top is at offset 0. */
SYM_FUNC_START(dmd_neon_cut_words)
	ld1	{v29.16b}, [dither]
	begin_cut
	cbz	x8, 2f
1:	dither_block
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
	exchange_nibbles
	store_bytes
	b.ne	1b
	end_cut	x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17
	ret

2:	dither_block
	sri	v26.16b, v24.16b, #2
	sri	v27.16b, v25.16b, #2
	sri	v22.16b, v20.16b, #2
	sri	v23.16b, v21.16b, #2
	prefetch
	sri	v26.16b, v22.16b, #4
	sri	v27.16b, v23.16b, #4
	subs	blocks, blocks, #1
	shift_pair 1, v26, v27, v24, v25
	exchange_nibbles
	merge_pair bits, v26, v27, v24, v25
	str	q26, [dst, x8]
	str	q27, [dst, x9]
	store_bytes
	b.ne	2b
	end_cut	x8, x9, x10, x11, x12, x13, x14, x15, x16, x17
	ret
SYM_FUNC_END(dmd_neon_cut_words)

/*
 * Light is computed for two vectors at a time, from the struct dmd_segments in
 * v23-v28 and the thresholds in v29. While one pair of vectors is multiplied, the
 * next is looked up. So there are two sets of registers for the segment (i, j) and
 * the base's low byte (p, q). The slopes are in v20 and v21.
 */
.macro	find_segments, a, b, i, j
	.ifnb	\a
	ushr	\i\().16b, \a\().16b, #3
	ushr	\j\().16b, \b\().16b, #3
	.endif
.endm

.macro	look_up_lines, i, j, p, q
	.ifnb	\i
	tbl	\p\().16b, {v25.16b, v26.16b}, \i\().16b
	tbl	\q\().16b, {v25.16b, v26.16b}, \j\().16b
	tbl	v20.16b, {v23.16b, v24.16b}, \i\().16b
	tbl	v21.16b, {v23.16b, v24.16b}, \j\().16b
	.endif
.endm

.macro	scale_codes, a, b
	.ifnb	\a
	shl	\a\().16b, \a\().16b, #2
	shl	\b\().16b, \b\().16b, #2
	.endif
.endm

/*
 * Leaves the high bytes of the dithered light in a and b, and prepares the next
 * pair, if there is one. If deep, the two bits below go into v14 and v15, at this
 * distance from the top.
 */
.macro	light, deep, distance, a, b, i, j, p, q, na, nb, ni, nj, np, nq
	uaddl	v12.8h, \p\().8b, v29.8b
	uaddl2	\p\().8h, \p\().16b, v29.16b
	uaddl	v13.8h, \q\().8b, v29.8b
	uaddl2	\q\().8h, \q\().16b, v29.16b
	find_segments \na, \nb, \ni, \nj
	umlal	v12.8h, v20.8b, \a\().8b
	umlal2	\p\().8h, v20.16b, \a\().16b
	umlal	v13.8h, v21.8b, \b\().8b
	umlal2	\q\().8h, v21.16b, \b\().16b
	tbl	\i\().16b, {v27.16b, v28.16b}, \i\().16b
	tbl	\j\().16b, {v27.16b, v28.16b}, \j\().16b
	look_up_lines \ni, \nj, \np, \nq
	uzp2	\a\().16b, v12.16b, \p\().16b
	uzp2	\b\().16b, v13.16b, \q\().16b
	.if	\deep && \distance
	uzp1	v12.16b, v12.16b, \p\().16b
	uzp1	v13.16b, v13.16b, \q\().16b
	.elseif	\deep
	uzp1	v14.16b, v12.16b, \p\().16b
	uzp1	v15.16b, v13.16b, \q\().16b
	.endif
	scale_codes \na, \nb
	add	\a\().16b, \a\().16b, \i\().16b
	add	\b\().16b, \b\().16b, \j\().16b
	.if	\deep && \distance
	sri	v14.16b, v12.16b, #\distance
	sri	v15.16b, v13.16b, #\distance
	.endif
.endm

.macro	begin_segments
	save_registers
	ld1	{v23.16b-v26.16b}, [lines], #64
	ld1	{v27.16b, v28.16b}, [lines]
	ld1	{v29.16b}, [dither]
	begin_cut
.endm

/* Stores a block from v0-v7 and, if deep, from v14 and v15. Then loops to label 1. */
.macro	end_segments, deep
	subs	blocks, blocks, #1
	.if	\deep
	shift_pair 1, v14, v15, v12, v13
	exchange_nibbles
	merge_pair bits, v14, v15, v12, v13
	str	q14, [dst, x8]
	str	q15, [dst, x9]
	.else
	exchange_nibbles
	.endif
	store_bytes
	b.ne	1b
	end_cut	x8, x9, x10, x11, x12, x13, x14, x15, x16, x17
	restore_registers
	ret
.endm

.macro	cut_segments, deep
	begin_segments
1:	ld1	{v0.16b-v3.16b}, [row], #64
	ld1	{v4.16b-v7.16b}, [row], #64
	prefetch
	find_segments v6, v7, v16, v17
	scale_codes v6, v7
	look_up_lines v16, v17, v18, v19
	light	\deep, 0, v6, v7, v16, v17, v18, v19, v4, v5, v8, v9, v10, v11
	light	\deep, 2, v4, v5, v8, v9, v10, v11, v2, v3, v16, v17, v18, v19
	light	\deep, 4, v2, v3, v16, v17, v18, v19, v0, v1, v8, v9, v10, v11
	light	\deep, 6, v0, v1, v8, v9, v10, v11
	end_segments \deep
.endm

SYM_FUNC_START(dmd_neon_cut_segments_8)
	cut_segments 0
SYM_FUNC_END(dmd_neon_cut_segments_8)

SYM_FUNC_START(dmd_neon_cut_segments_10)
	cut_segments 1
SYM_FUNC_END(dmd_neon_cut_segments_10)

/*
 * As "light", for the next 32 fine codes. The two bits below go to the top of p and
 * q, above those that are in r and s so far.
 */
.macro	fine_light, a, b, p, q, r, s
	ld2	{v16.16b, v17.16b}, [row], #32
	ld2	{v18.16b, v19.16b}, [row], #32
	look_up_lines v17, v19, v8, v9
	tbl	v17.16b, {v27.16b, v28.16b}, v17.16b
	tbl	v19.16b, {v27.16b, v28.16b}, v19.16b
	uaddl	v10.8h, v8.8b, v29.8b
	uaddl2	v8.8h, v8.16b, v29.16b
	uaddl	v11.8h, v9.8b, v29.8b
	uaddl2	v9.8h, v9.16b, v29.16b
	umull	\a\().8h, v20.8b, v16.8b
	umull2	v16.8h, v20.16b, v16.16b
	umull	\b\().8h, v21.8b, v18.8b
	umull2	v18.8h, v21.16b, v18.16b
	usra	v10.8h, \a\().8h, #3
	usra	v8.8h, v16.8h, #3
	usra	v11.8h, \b\().8h, #3
	usra	v9.8h, v18.8h, #3
	uzp2	\a\().16b, v10.16b, v8.16b
	uzp1	\p\().16b, v10.16b, v8.16b
	uzp2	\b\().16b, v11.16b, v9.16b
	uzp1	\q\().16b, v11.16b, v9.16b
	add	\a\().16b, \a\().16b, v17.16b
	add	\b\().16b, \b\().16b, v19.16b
	.ifnb	\r
	sri	\p\().16b, \r\().16b, #2
	sri	\q\().16b, \s\().16b, #2
	.endif
.endm

SYM_FUNC_START(dmd_neon_cut_fine)
	begin_segments
1:	fine_light v0, v1, v12, v13
	fine_light v2, v3, v14, v15, v12, v13
	prefetch
	fine_light v4, v5, v12, v13, v14, v15
	fine_light v6, v7, v14, v15, v12, v13
	end_segments 1
SYM_FUNC_END(dmd_neon_cut_fine)

.macro	look_up_quarter, op, first, last, more
	\op	v1.16b, {\first\().16b-\last\().16b}, v0.16b
	\op	v3.16b, {\first\().16b-\last\().16b}, v2.16b
	\op	v5.16b, {\first\().16b-\last\().16b}, v4.16b
	\op	v7.16b, {\first\().16b-\last\().16b}, v6.16b
	.if	\more
	sub	v0.16b, v0.16b, v8.16b
	sub	v2.16b, v2.16b, v8.16b
	sub	v4.16b, v4.16b, v8.16b
	sub	v6.16b, v6.16b, v8.16b
	.endif
.endm

/* Looks up the next 64 codes in the table in v16-v31, into v1, v3, v5 and v7. */
.macro	look_up_codes
	ldp	q0, q2, [x5], #64
	ldp	q4, q6, [x5, #-32]
	cmp	x5, x6
	look_up_quarter tbl, v16, v19, 1
	look_up_quarter tbx, v20, v23, 1
	look_up_quarter tbx, v24, v27, 1
	look_up_quarter tbx, v28, v31, 0
.endm

.macro	begin_pass, table
	ld1	{v16.16b-v19.16b}, [\table], #64
	ld1	{v20.16b-v23.16b}, [\table], #64
	ld1	{v24.16b-v27.16b}, [\table], #64
	ld1	{v28.16b-v31.16b}, [\table]
	mov	x5, row
	add	x7, dst, w2, uxtw
.endm

/*
 * The registers take only one byte of each code's light, so this takes two passes.
 * The low bytes wait in the second half of the result, which is overwritten last.
 */
SYM_FUNC_START(dmd_neon_look_up)
	save_registers
	movi	v8.16b, #64
	add	x6, row, w2, uxtw
	begin_pass x3
1:	look_up_codes
	stp	q1, q3, [x7], #32
	stp	q5, q7, [x7], #32
	b.ne	1b
	begin_pass x4
2:	look_up_codes
	ldp	q0, q2, [x7], #32
	ldp	q4, q6, [x7], #32
	st2	{v0.16b, v1.16b}, [dst], #32
	st2	{v2.16b, v3.16b}, [dst], #32
	st2	{v4.16b, v5.16b}, [dst], #32
	st2	{v6.16b, v7.16b}, [dst], #32
	b.ne	2b
	restore_registers
	ret
SYM_FUNC_END(dmd_neon_look_up)
