/* SPDX-License-Identifier: GPL-2.0-only */
/* Rows of fine codes, and the CTM, for arm64. dmd_neon.c has the prototypes. */

#include "dmd_neon.inc"

	.section .rodata
	.balign	16
.Lwords_backwards:
	.byte	14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1
.Lsixteens:
	.byte	0, 16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240

	.text

/* Applies an instruction with one more operand to each of the vectors, in place. */
.macro	each, op, operand, vector, more:vararg
	\op	\vector\().8h, \vector\().8h, \operand
	.ifnb	\more
	each	\op, \operand, \more
	.endif
.endm

/* Backwards, each load begins seven steps on from the word that comes first. */
SYM_FUNC_START(dmd_neon_arrange)
	sbfiz	x4, x3, #4, #32
	tbz	w3, #31, 3f
	adrp	x5, .Lwords_backwards
	ldr	q31, [x5, #:lo12:.Lwords_backwards]
	add	x1, x1, x4
	sub	x1, x1, w3, sxtw #1
	tbz	w3, #0, 2f
1:	ld1	{v0.8h}, [x1], x4
	ld1	{v2.8h}, [x1], x4
	subs	w2, w2, #16
	tbl	v0.16b, {v0.16b}, v31.16b
	tbl	v2.16b, {v2.16b}, v31.16b
	stp	q0, q2, [x0], #32
	b.ne	1b
	ret
2:	ld2	{v0.8h, v1.8h}, [x1], x4
	ld2	{v2.8h, v3.8h}, [x1], x4
	subs	w2, w2, #16
	tbl	v0.16b, {v0.16b}, v31.16b
	tbl	v2.16b, {v2.16b}, v31.16b
	stp	q0, q2, [x0], #32
	b.ne	2b
	ret
3:	ld2	{v0.8h, v1.8h}, [x1], x4
	ld2	{v2.8h, v3.8h}, [x1], x4
	subs	w2, w2, #16
	stp	q0, q2, [x0], #32
	b.ne	3b
	ret
SYM_FUNC_END(dmd_neon_arrange)

/* The light of 16 fine codes, whose bytes are in "along" and "segment", goes to a and b. */
.macro	decode, a, b, along, segment
	tbl	v20.16b, {v26.16b, v27.16b}, \segment\().16b
	tbl	v21.16b, {v28.16b, v29.16b}, \segment\().16b
	tbl	v22.16b, {v30.16b, v31.16b}, \segment\().16b
	umull	v23.8h, v20.8b, \along\().8b
	umull2	v24.8h, v20.16b, \along\().16b
	zip1	\a\().16b, v21.16b, v22.16b
	zip2	\b\().16b, v21.16b, v22.16b
	usra	\a\().8h, v23.8h, #4
	usra	\b\().8h, v24.8h, #4
.endm

SYM_FUNC_START(dmd_neon_decode)
	ld1	{v26.16b-v29.16b}, [x3], #64
	ld1	{v30.16b, v31.16b}, [x3]
1:	subs	w2, w2, #64
	.rept	2
	ld2	{v4.16b, v5.16b}, [x1], #32
	ld2	{v6.16b, v7.16b}, [x1], #32
	decode	v0, v1, v4, v5
	decode	v2, v3, v6, v7
	st1	{v0.8h-v3.8h}, [x0], #64
	.endr
	b.ne	1b
	ret
SYM_FUNC_END(dmd_neon_decode)

/* Mixes 16 pixels from v2-v7 with three weights. */
.macro	mix_colour, row, r, g, b
	sqrdmulh v16.8h, v2.8h, \r
	sqrdmulh v17.8h, v3.8h, \r
	sqrdmulh v18.8h, v4.8h, \g
	sqrdmulh v19.8h, v5.8h, \g
	sqrdmulh v20.8h, v6.8h, \b
	sqrdmulh v21.8h, v7.8h, \b
	add	v16.8h, v16.8h, v18.8h
	add	v17.8h, v17.8h, v19.8h
	add	v16.8h, v16.8h, v20.8h
	add	v17.8h, v17.8h, v21.8h
	each	smax, v23.8h, v16, v17
	each	smin, v24.8h, v16, v17
	each	ushl, v25.8h, v16, v17
	stp	q16, q17, [\row], #32
.endm

.macro	mix_colours
	mix_colour red, v0.h[0], v0.h[1], v0.h[2]
	mix_colour green, v0.h[3], v0.h[4], v0.h[5]
	mix_colour blue, v0.h[6], v0.h[7], v1.h[0]
.endm

.macro	begin_mix
	begin_colours DMD_WORD_PITCH
	ldp	q0, q1, [x2]
	movi	v23.8h, #0
	dup	v24.8h, v1.h[1]
	dup	v25.8h, v1.h[2]
	dup	v2.8h, v1.h[3]
	sub	v25.8h, v25.8h, v2.8h
.endm

SYM_FUNC_START(dmd_neon_mix)
	begin_mix
1:	ldp	q2, q3, [red]
	ldp	q4, q5, [green]
	ldp	q6, q7, [blue]
	subs	w1, w1, #16
	mix_colours
	b.ne	1b
	ret
SYM_FUNC_END(dmd_neon_mix)

/*
 * A code's light is start + slope * 2 * (code % 8). This takes from 16 starts what
 * slope * (u8)(2 * code) adds to that, so that the loop needs no mask.
 */
.macro	lower_starts, slope, low, high
	zip1	v2.16b, \low\().16b, \high\().16b
	zip2	v3.16b, \low\().16b, \high\().16b
	umlsl	v2.8h, \slope\().8b, v4.8b
	umlsl2	v3.8h, \slope\().16b, v4.16b
	uzp1	\low\().16b, v2.16b, v3.16b
	uzp2	\high\().16b, v2.16b, v3.16b
.endm

/* Looks up each colour's segment, from v19-v21. */
.macro	look_up_colours, first, second, r, g, b
	tbl	\r\().16b, {\first\().16b, \second\().16b}, v19.16b
	tbl	\g\().16b, {\first\().16b, \second\().16b}, v20.16b
	tbl	\b\().16b, {\first\().16b, \second\().16b}, v21.16b
.endm

/* The light of the next 16 codes of each colour goes to v2-v7. */
.macro	decode_codes
	ldr	q16, [x4], #16
	ldr	q17, [x5], #16
	ldr	q18, [x6], #16
	ushr	v19.16b, v16.16b, #3
	ushr	v20.16b, v17.16b, #3
	ushr	v21.16b, v18.16b, #3
	add	v16.16b, v16.16b, v16.16b
	add	v17.16b, v17.16b, v17.16b
	add	v18.16b, v18.16b, v18.16b
	look_up_colours v28, v29, v3, v5, v7
	look_up_colours v30, v31, v4, v6, v22
	look_up_colours v26, v27, v19, v20, v21
	zip1	v2.16b, v3.16b, v4.16b
	zip2	v3.16b, v3.16b, v4.16b
	zip1	v4.16b, v5.16b, v6.16b
	zip2	v5.16b, v5.16b, v6.16b
	zip1	v6.16b, v7.16b, v22.16b
	zip2	v7.16b, v7.16b, v22.16b
	umlal	v2.8h, v19.8b, v16.8b
	umlal2	v3.8h, v19.16b, v16.16b
	umlal	v4.8h, v20.8b, v17.8b
	umlal2	v5.8h, v20.16b, v17.16b
	umlal	v6.8h, v21.8b, v18.8b
	umlal2	v7.8h, v21.16b, v18.16b
.endm

SYM_FUNC_START(dmd_neon_mix_codes)
	begin_mix
	ld1	{v26.16b-v29.16b}, [x3], #64
	ld1	{v30.16b, v31.16b}, [x3]
	adrp	x3, .Lsixteens
	ldr	q4, [x3, #:lo12:.Lsixteens]
	lower_starts v26, v28, v30
	lower_starts v27, v29, v31
1:	subs	w1, w1, #64
	.rept	4
	decode_codes
	mix_colours
	.endr
	b.ne	1b
	ret
SYM_FUNC_END(dmd_neon_mix_codes)

/* Reads the indices of four pairs from the stack, and loads their entries from the table. */
.macro	load_entries, at, a, b, c, d, e, f, g, h
	ldp	w4, w5, [sp, #\at]
	ldp	w6, w7, [sp, #\at + 8]
	ldp	w8, w9, [sp, #\at + 16]
	ldp	w10, w11, [sp, #\at + 24]
	ldr	\a, [x3, x4, lsl #1]
	ldr	\b, [x3, x6, lsl #1]
	ldr	\c, [x3, x8, lsl #1]
	ldr	\d, [x3, x10, lsl #1]
	ldr	\e, [x3, x5, lsl #1]
	ldr	\f, [x3, x7, lsl #1]
	ldr	\g, [x3, x9, lsl #1]
	ldr	\h, [x3, x11, lsl #1]
.endm

/*
 * No registers hold this table, so each code takes a load of its own. The rest is shared:
 * 64 codes go to the stack as 32-bit indices, paired with the one that is eight further
 * on. One load then fetches two indices, and one store takes four entries.
 */
SYM_FUNC_START(dmd_neon_look_up_fine)
	sub	sp, sp, #256
	movi	v1.8h, #0
	movi	v3.8h, #0
	movi	v5.8h, #0
	movi	v7.8h, #0
1:	mov	x12, sp
	subs	w2, w2, #64
	.rept	2
	ldp	q0, q2, [x1], #32
	ldp	q4, q6, [x1], #32
	st4	{v0.8h-v3.8h}, [x12], #64
	st4	{v4.8h-v7.8h}, [x12], #64
	.endr
	.irp	at, 0, 64, 128, 192
	load_entries \at, h16, h17, h18, h19, h24, h25, h26, h27
	load_entries (\at+32), h20, h21, h22, h23, h28, h29, h30, h31
	st4	{v16.h-v19.h}[0], [x0], #8
	st4	{v20.h-v23.h}[0], [x0], #8
	st4	{v24.h-v27.h}[0], [x0], #8
	st4	{v28.h-v31.h}[0], [x0], #8
	.endr
	b.ne	1b
	add	sp, sp, #256
	ret
SYM_FUNC_END(dmd_neon_look_up_fine)
