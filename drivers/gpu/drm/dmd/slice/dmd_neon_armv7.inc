/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The ARMv7 half of dmd_neon.inc; the arm64 half describes the macros. All ARMv7 code
 * assembles as ARM or as Thumb-2, also in a build that must run on ARMv6 or without NEON.
 */

	.syntax	unified
	.arch	armv7-a
	.fpu	neon

.macro	name_vector, number, low, high
	vec\number		.req	q\number
	vec\number\()_low	.req	d\low
	vec\number\()_high	.req	d\high
.endm

	name_vector 0, 0, 1
	name_vector 1, 2, 3
	name_vector 2, 4, 5
	name_vector 3, 6, 7
	name_vector 4, 8, 9
	name_vector 5, 10, 11
	name_vector 6, 12, 13
	name_vector 7, 14, 15
	name_vector 8, 16, 17
	name_vector 9, 18, 19
	name_vector 10, 20, 21
	name_vector 11, 22, 23
	name_vector 12, 24, 25
	name_vector 13, 26, 27
	name_vector 14, 28, 29
	name_vector 15, 30, 31

	arg0	.req	r0
	arg1	.req	r1
	arg2	.req	r2
	arg3	.req	r3
	number2	.req	r2
	number3	.req	r3

	red	.req	r0
	green	.req	r4
	blue	.req	lr

/* Stack that save_vectors takes */
#define SAVED_VECTOR_BYTES	64

/* In user space, the caller keeps values in vec4-vec7. */
.macro	save_vectors
	vpush	{d8-d15}
.endm

.macro	restore_vectors
	vpop	{d8-d15}
.endm

.macro	begin_colours, pitch
	push	{green, blue}
	save_vectors
	movw	green, #\pitch
	add	blue, red, green, lsl #1
	add	green, red, green
.endm

.macro	end_colours
	restore_vectors
	pop	{green, pc}
.endm

.macro	leave
	bx	lr
.endm

.macro	with_vector, unused, lanes, op, to, a, b
	\op	\to, \a, \b
.endm

.macro	with_number, unused, lanes, op, to, a, number
	\op	\to, \a, #\number
.endm

.macro	fill_8, to, value
	vmov.i8	\to, #\value
.endm

.macro	widen, low, high, a, distance
	vshll.u8 \low, \a\()_low, #\distance
	vshll.u8 \high, \a\()_high, #\distance
.endm

/* After begin_colours */
.macro	load_weights
	ldr	ip, [sp, #SAVED_VECTOR_BYTES + 8]
	vld1.16	{d0, d1}, [ip]
.endm

/* Here the weights may go on into vec1. */
.macro	with_weight, index, instruction:vararg
	.if	\index < 4
	\instruction, d0[\index]
	.elseif	\index < 8
	\instruction, d1[\index - 4]
	.else
	\instruction, d2[\index - 8]
	.endif
.endm

.macro	fill_with_weight, to, index
	with_weight \index, vdup.16 \to
.endm

.macro	weigh, to, a, index
	with_weight \index, vqrdmulh.s16 \to, \a
.endm

.macro	peek_pair, from, a, b
	vld1.16	{\a\()_low-\b\()_high}, [\from :128]
.endm

.macro	load_dealt_8, from, a, b
	vld2.8	{\a\()_low-\b\()_high}, [\from]!
.endm

.macro	load_dealt_16, from, a, b
	vld2.16	{\a\()_low-\b\()_high}, [\from]!
.endm

.macro	load_pair, from, a, b
	vld1.8	{\a\()_low-\b\()_high}, [\from :128]!
.endm

.macro	store_pair, to, a, b
	vst1.8	{\a\()_low-\b\()_high}, [\to :128]!
.endm

.macro	store_woven_8, to, a, b, c, d
	vst4.8	{\a\()_low, \b\()_low, \c\()_low, \d\()_low}, [\to :128]!
	vst4.8	{\a\()_high, \b\()_high, \c\()_high, \d\()_high}, [\to :128]!
.endm

.macro	store_woven_16, to, a, b
	vst2.16	{\a\()_low-\b\()_high}, [\to :128]!
.endm

/* The rest is for ARMv7's own loops. */

/* Looks up 16 bytes in a table of 32, which is in two vectors. */
.macro	look_up, to, first, second, index
	vtbl.8	\to\()_low, {\first\()_low-\second\()_high}, \index\()_low
	vtbl.8	\to\()_high, {\first\()_low-\second\()_high}, \index\()_high
.endm

/* The first three rows of a struct dmd_segments, for the look-ups that follow */
.macro	load_segments, from
	vldm	\from, {d20-d31}
.endm

.macro	look_up_slopes, to, segment
	look_up	\to, vec10, vec11, \segment
.endm

.macro	look_up_low_bases, to, segment
	look_up	\to, vec12, vec13, \segment
.endm

.macro	look_up_high_bases, to, segment
	look_up	\to, vec14, vec15, \segment
.endm
