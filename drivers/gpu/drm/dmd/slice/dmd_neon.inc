/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One spelling for the NEON instructions that arm64 and ARMv7 both have, so that a
 * loop which fits in 16 vectors is written once. On arm64 each is one instruction.
 * Intrinsics would do the same job, but GCC makes longer loops of them.
 *
 * The vectors are vec0 to vec15. Those that are loaded or stored together must be
 * neighbours, and what is stored must be aligned to 16 bytes.
 */

#include <linux/linkage.h>

#include "dmd_variant.h"

#ifdef __aarch64__
#include "dmd_neon_arm64.inc"
#else
#include "dmd_neon_armv7.inc"
#endif

/* Defines "name to, a, b", where b is a vector. */
.macro	vector_op, name, arm64, lanes, armv7
.macro	\name, to, a, b
	with_vector \arm64, \lanes, \armv7, \to, \a, \b
.endm
.endm

/* Defines "name to, a, distance". */
.macro	shift_op, name, arm64, lanes, armv7
.macro	\name, to, a, distance
	with_number \arm64, \lanes, \armv7, \to, \a, \distance
.endm
.endm

	vector_op and_bits,		and,	16b,	vand
	vector_op or_bits,		orr,	16b,	vorr
	vector_op flip_bits,		eor,	16b,	veor
	vector_op take_inside,		bit,	16b,	vbit
	vector_op take_outside,		bif,	16b,	vbif
	vector_op add_16,		add,	8h,	vadd.i16
	vector_op subtract_16,		sub,	8h,	vsub.i16
	vector_op lesser_16,		smin,	8h,	vmin.s16
	vector_op add_saturated_16,	sqadd,	8h,	vqadd.s16

	shift_op left_8,		shl,	16b,	vshl.i8
	shift_op right_8,		ushr,	16b,	vshr.u8
	shift_op insert_left_8,		sli,	16b,	vsli.8
	shift_op insert_right_8,	sri,	16b,	vsri.8
	shift_op left_16,		shl,	8h,	vshl.i16
	shift_op right_16,		ushr,	8h,	vshr.u16
	shift_op insert_right_16,	sri,	8h,	vsri.16
	shift_op left_saturated_16,	sqshlu,	8h,	vqshlu.s16

.macro	copy, to, a
	or_bits	\to, \a, \a
.endm

/* Applies an operation with one more operand to each of the vectors, in place. */
.macro	on_each, op, operand, vectors:vararg
	.irp	vector, \vectors
	\op	\vector, \vector, \operand
	.endr
.endm

/*
 * An exchange swaps the bits of a that are outside the mask with those of b that
 * are inside. It is in two halves, so that several can overlap.
 */
.macro	shift_pair, distance, a, b, down, up
	left_8	\up, \b, \distance
	right_8	\down, \a, \distance
.endm

.macro	merge_pair, mask, a, b, down, up
	take_outside \a, \up, \mask
	take_inside \b, \down, \mask
.endm

/* Exchanges a with b, c with d, and if given e with f and g with h. Uses vec8-vec13. */
.macro	exchange, distance, mask, a, b, c, d, e, f, g, h
	shift_pair \distance, \a, \b, vec8, vec9
	shift_pair \distance, \c, \d, vec10, vec11
	.ifnb	\e
	shift_pair \distance, \e, \f, vec12, vec13
	merge_pair \mask, \a, \b, vec8, vec9
	shift_pair \distance, \g, \h, vec8, vec9
	merge_pair \mask, \c, \d, vec10, vec11
	merge_pair \mask, \e, \f, vec12, vec13
	merge_pair \mask, \g, \h, vec8, vec9
	.else
	merge_pair \mask, \a, \b, vec8, vec9
	merge_pair \mask, \c, \d, vec10, vec11
	.endif
.endm

/* The first step in transposing the bits of eight vectors. Inserts need no mask. */
.macro	exchange_nibbles, a=vec0, b=vec1, c=vec2, d=vec3, e=vec4, f=vec5, g=vec6, h=vec7
	copy	vec8, \a
	copy	vec9, \b
	copy	vec10, \c
	copy	vec11, \d
	insert_left_8 \a, \e, 4
	insert_left_8 \b, \f, 4
	insert_left_8 \c, \g, 4
	insert_left_8 \d, \h, 4
	insert_right_8 \e, vec8, 4
	insert_right_8 \f, vec9, 4
	insert_right_8 \g, vec10, 4
	insert_right_8 \h, vec11, 4
.endm

/* The other two steps. The includer has 0x33 in each byte of "pairs", and 0x55 in "bits". */
.macro	transpose_nibbles, a=vec0, b=vec1, c=vec2, d=vec3, e=vec4, f=vec5, g=vec6, h=vec7
	exchange 2, pairs, \a, \c, \b, \d, \e, \g, \f, \h
	exchange 1, bits, \a, \b, \c, \d, \e, \f, \g, \h
.endm
