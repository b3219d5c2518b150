/* SPDX-License-Identifier: GPL-2.0-only */
/* The arm64 half of dmd_neon.inc. vec0-vec15 are v0-v7 and v16-v23, which no caller keeps. */

.macro	name_vector, number, register
	vec\number		.req	v\register
	vec\number\()_whole	.req	q\register
.endm

	.irp	number, 0, 1, 2, 3, 4, 5, 6, 7
	name_vector \number, \number
	.endr
	name_vector 8, 16
	name_vector 9, 17
	name_vector 10, 18
	name_vector 11, 19
	name_vector 12, 20
	name_vector 13, 21
	name_vector 14, 22
	name_vector 15, 23

	/* A function's arguments, as pointers and as 32-bit numbers */
	arg0	.req	x0
	arg1	.req	x1
	arg2	.req	x2
	arg3	.req	x3
	number2	.req	w2
	number3	.req	w3

	red	.req	x0
	green	.req	x10
	blue	.req	x11

/* Points green and blue at the rows that follow red's. */
.macro	begin_colours, pitch
	mov	green, #\pitch
	add	blue, red, green, lsl #1
	add	green, red, green
.endm

.macro	end_colours
	ret
.endm

.macro	leave
	ret
.endm

.macro	with_vector, op, lanes, unused, to, a, b
	\op	\to\().\lanes, \a\().\lanes, \b\().\lanes
.endm

.macro	with_number, op, lanes, unused, to, a, number
	\op	\to\().\lanes, \a\().\lanes, #\number
.endm

.macro	fill_8, to, value
	movi	\to\().16b, #\value
.endm

/* Shifts the 16 bytes of a left, into the words of low and high. */
.macro	widen, low, high, a, distance
	.if	\distance == 8
	shll	\low\().8h, \a\().8b, #8
	shll2	\high\().8h, \a\().16b, #8
	.else
	ushll	\low\().8h, \a\().8b, #\distance
	ushll2	\high\().8h, \a\().16b, #\distance
	.endif
.endm

/* The fifth argument points at eight weights, which stay in vec0. */
.macro	load_weights
	ldr	q0, [x4]
.endm

.macro	fill_with_weight, to, index
	dup	\to\().8h, v0.h[\index]
.endm

/* As dmd_weigh() */
.macro	weigh, to, a, index
	sqrdmulh \to\().8h, \a\().8h, v0.h[\index]
.endm

.macro	peek_pair, from, a, b
	ldp	\a\()_whole, \b\()_whole, [\from]
.endm

/* Other loads and stores advance their pointer. These two deal bytes or words to a and b. */
.macro	load_dealt_8, from, a, b
	ld2	{\a\().16b, \b\().16b}, [\from], #32
.endm

.macro	load_dealt_16, from, a, b
	ld2	{\a\().8h, \b\().8h}, [\from], #32
.endm

.macro	load_pair, from, a, b
	ldp	\a\()_whole, \b\()_whole, [\from], #32
.endm

.macro	store_pair, to, a, b
	stp	\a\()_whole, \b\()_whole, [\to], #32
.endm

.macro	store_woven_8, to, a, b, c, d
	st4	{\a\().16b, \b\().16b, \c\().16b, \d\().16b}, [\to], #64
.endm

.macro	store_woven_16, to, a, b
	st2	{\a\().8h, \b\().8h}, [\to], #32
.endm
