/* SPDX-License-Identifier: GPL-2.0-only */
/* The white segment, for both arm64 and ARMv7. dmd_neon.c has the prototype. */

#include "dmd_neon.inc"

	.text

/* Of 16 pixels of a colour in a and b, what exceeds their white, which is in vec8 and vec9. */
.macro	excess, first, second, a, b
	subtract_16 \first, \a, vec8
	subtract_16 \second, \b, vec9
.endm

.macro	take_away, first, second, a, b
	subtract_16 \a, \a, \first
	subtract_16 \b, \b, \second
.endm

/* The colours take turns, so that a core which runs in order need not wait for results. */
.macro	on_colours, step
	\step	vec10, vec11, vec2, vec3
	\step	vec12, vec13, vec4, vec5
	\step	vec14, vec15, vec6, vec7
.endm

SYM_FUNC_START(dmd_neon_add_white)
	begin_colours DMD_WORD_PITCH
	peek_pair arg3, vec0, vec1
1:	peek_pair red, vec2, vec3
	peek_pair green, vec4, vec5
	peek_pair blue, vec6, vec7
	subs	number2, number2, #16
	lesser_16 vec8, vec2, vec4
	lesser_16 vec9, vec3, vec5
	lesser_16 vec8, vec8, vec6
	lesser_16 vec9, vec9, vec7
	on_colours excess
	on_each	weigh, 0, vec10, vec11
	on_each	weigh, 1, vec12, vec13
	on_each	weigh, 2, vec14, vec15
	on_colours take_away
	on_each	left_16, 1, vec2, vec3, vec4, vec5, vec6, vec7, vec8, vec9
	store_pair red, vec2, vec3
	store_pair green, vec4, vec5
	store_pair blue, vec6, vec7
	store_pair arg1, vec8, vec9
	bne	1b
	end_colours
SYM_FUNC_END(dmd_neon_add_white)
