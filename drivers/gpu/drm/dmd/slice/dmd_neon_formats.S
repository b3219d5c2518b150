/* SPDX-License-Identifier: GPL-2.0-only */
/* RGB565, and each format to fine codes, for arm64 and ARMv7. dmd_neon.c has the prototypes. */

#include "dmd_neon.inc"

	.text

SYM_FUNC_START(dmd_neon_expand_rgb565)
1:	load_dealt_8 arg1, vec1, vec2
	subs	number2, number2, #16
	left_8	vec0, vec1, 3
	right_8	vec1, vec1, 3
	insert_right_8 vec0, vec0, 5
	insert_left_8 vec1, vec2, 5
	insert_right_8 vec2, vec2, 5
	insert_right_8 vec1, vec1, 6
	store_woven_8 arg0, vec0, vec1, vec2, vec3
	bne	1b
	leave
SYM_FUNC_END(dmd_neon_expand_rgb565)

SYM_FUNC_START(dmd_neon_widen)
1:	subs	number2, number2, #64
	.rept	2
	load_pair arg1, vec0, vec1
	widen	vec8, vec9, vec0, 5
	widen	vec10, vec11, vec1, 5
	store_pair arg0, vec8, vec9
	store_pair arg0, vec10, vec11
	.endr
	bne	1b
	leave
SYM_FUNC_END(dmd_neon_widen)

SYM_FUNC_START(dmd_neon_unpack_deep)
	begin_colours DMD_WIDE_PITCH
	/* 1023 << 3 in each word */
	fill_8	vec15, 0xff
	right_16 vec15, vec15, 6
	left_16	vec15, vec15, 3
1:	load_dealt_16 arg1, vec0, vec1
	load_dealt_16 arg1, vec2, vec3
	subs	number2, number2, #16
	left_16	vec10, vec1, 9
	left_16	vec11, vec3, 9
	right_16 vec8, vec1, 1
	right_16 vec9, vec3, 1
	insert_right_16 vec10, vec0, 7
	insert_right_16 vec11, vec2, 7
	left_16	vec12, vec0, 3
	left_16	vec13, vec2, 3
	on_each	and_bits, vec15, vec8, vec9, vec10, vec11, vec12, vec13
	store_pair red, vec8, vec9
	store_pair green, vec10, vec11
	store_pair blue, vec12, vec13
	bne	1b
	end_colours
SYM_FUNC_END(dmd_neon_unpack_deep)

	/* The words of a struct dmd_ycbcr */
	.set	.Lluma, 0
	.set	.Lred_cr, 1
	.set	.Lgreen_cb, 2
	.set	.Lgreen_cr, 3
	.set	.Lblue_cb, 4
	.set	.Lblack, 5

/*
 * Adds a colour's chroma a and b to the even luma in vec8 and vec10, and the odd in vec9
 * and vec11. The chroma may be in vec5 and vec7.
 */
.macro	store_colour, row, a, b
	add_saturated_16 vec4, vec8, \a
	add_saturated_16 vec5, vec9, \a
	add_saturated_16 vec6, vec10, \b
	add_saturated_16 vec7, vec11, \b
	on_each	left_saturated_16, 2, vec4, vec5, vec6, vec7
	on_each	right_16, 3, vec4, vec5, vec6, vec7
	store_woven_16 \row, vec4, vec5
	store_woven_16 \row, vec6, vec7
.endm

SYM_FUNC_START(dmd_neon_unpack_nv12)
	begin_colours DMD_WIDE_PITCH
	load_weights
	fill_with_weight vec1, .Lblack
	fill_8	vec2, 128
1:	load_dealt_8 arg1, vec4, vec5
	load_dealt_8 arg2, vec6, vec7
	subs	number3, number3, #32
	on_each	flip_bits, vec2, vec6, vec7
	widen	vec8, vec10, vec4, 7
	widen	vec9, vec11, vec5, 7
	widen	vec12, vec13, vec6, 8
	widen	vec14, vec15, vec7, 8
	on_each	subtract_16, vec1, vec8, vec9, vec10, vec11
	weigh	vec4, vec12, .Lgreen_cb
	weigh	vec6, vec13, .Lgreen_cb
	weigh	vec5, vec14, .Lred_cr
	weigh	vec7, vec15, .Lred_cr
	on_each	weigh, .Lgreen_cr, vec14, vec15
	on_each	weigh, .Lluma, vec8, vec9, vec10, vec11
	on_each	weigh, .Lblue_cb, vec12, vec13
	add_16	vec14, vec14, vec4
	add_16	vec15, vec15, vec6
	store_colour red, vec5, vec7
	store_colour green, vec14, vec15
	store_colour blue, vec12, vec13
	bne	1b
	end_colours
SYM_FUNC_END(dmd_neon_unpack_nv12)
