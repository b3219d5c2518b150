/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The cuts for ARMv7. dmd_neon.c has the prototypes.
 *
 * A block takes 8 of the 16 vectors, and a curve 6. So a cut of more than 8 bits does each
 * block in two steps. First it computes the dithered values: their high bytes wait on the
 * stack, while the bits below are gathered in vectors and stored. Then it cuts the high bytes.
 */

#include "dmd_neon.inc"

	.text

	/* The first three arguments of a cut. r4-r11 point into the top eight planes. */
	dst	.req	r0
	row	.req	r1
	offset	.req	r2
	spare	.req	r3
	ahead	.req	ip
	next	.req	lr

	/* In the first step */
	dither		.req	vec9
	dither_low	.req	vec9_low
	dither_high	.req	vec9_high

	/* In an exchange */
	pairs	.req	vec14
	bits	.req	vec15

	/* The stack: high bytes, the end of dst, saved registers, then the other arguments */
	.set	.Lend, 128
	.set	.Llocals, .Lend + 8
	.set	.Lblocks, .Llocals + SAVED_VECTOR_BYTES
	.set	.Lahead, .Lblocks + 40
	.set	.Lnext, .Lahead + 4
	.set	.Ldither, .Lahead + 8
	.set	.Llines, .Lahead + 12

.macro	begin_cut
	push	{r3-r11, lr}
	save_vectors
	sub	sp, sp, #.Llocals
	add	spare, dst, r3, lsl #4
	str	spare, [sp, #.Lend]
	ldr	ahead, [sp, #.Lahead]
	ldr	next, [sp, #.Lnext]
	add	spare, offset, #4 * 4
	ldm	spare, {r4-r11}
	.irp	plane, r4, r5, r6, r7, r8, r9, r10, r11
	add	\plane, \plane, dst
	.endr
.endm

/* Stores one of the four planes below the top eight. */
.macro	store_low_plane, bit, vector
	ldr	spare, [offset, #4 * \bit]
	add	spare, spare, dst
	vst1.8	{\vector}, [spare :128]
.endm

/* Loops to label 1. Then pads an odd number of blocks, also in the planes of these low bits. */
.macro	end_cut, low_bits:vararg
	ldr	spare, [sp, #.Lend]
	add	dst, dst, #16
	cmp	dst, spare
	bne	1b
	ldr	spare, [sp, #.Lblocks]
	tst	spare, #1
	beq	2f
	fill_8	vec0, 0
	.ifnb	\low_bits
	.irp	bit, \low_bits
	store_low_plane \bit, vec0
	.endr
	.endif
	.irp	plane, r4, r5, r6, r7, r8, r9, r10, r11
	vst1.8	{vec0}, [\plane :128]
	.endr
2:	add	sp, sp, #.Llocals
	restore_vectors
	pop	{r3-r11, pc}
.endm

/*
 * The rows are in the cache, so the memory is free to fetch the next pixels and planes. A
 * Cortex-A9's lines have 32 bytes, and it fetches few at once, so a block does this in thirds.
 * pldw is not used, because a Cortex-A8 lacks it.
 */
.macro	prefetch
	pld	[ahead]
	pld	[ahead, #32]
	add	ahead, ahead, #DMD_AHEAD_BYTES / 3
	pld	[next]
	pld	[next, #32]
	add	next, next, #DMD_AHEAD_BYTES / 3
.endm

.macro	make_masks
	fill_8	pairs, 0x33
	fill_8	bits, 0x55
.endm

/* Cuts the bytes of a block into the top eight planes. */
.macro	cut_block, from
	vldm	\from, {d0-d15}
	prefetch
	exchange_nibbles
	transpose_nibbles
	vst1.8	{vec0}, [r4 :128]!
	vst1.8	{vec1}, [r5 :128]!
	vst1.8	{vec2}, [r6 :128]!
	vst1.8	{vec3}, [r7 :128]!
	vst1.8	{vec4}, [r8 :128]!
	vst1.8	{vec5}, [r9 :128]!
	vst1.8	{vec6}, [r10 :128]!
	vst1.8	{vec7}, [r11 :128]!
.endm

SYM_FUNC_START(dmd_neon_cut_bytes)
	begin_cut
	make_masks
1:	prefetch
	cut_block row!
	prefetch
	end_cut
SYM_FUNC_END(dmd_neon_cut_bytes)

/* Loads the thresholds, and points spare at the room for the high bytes. */
.macro	begin_block
	ldr	spare, [sp, #.Ldither]
	vld1.8	{dither}, [spare]
	mov	spare, sp
.endm

/* Dithers the next 32 words, and leaves their low bytes in a and b. */
.macro	dither_words, a, b
	load_dealt_8 row, vec10, vec11
	load_dealt_8 row, vec12, vec13
	vadd.i8	\a, vec10, dither
	vadd.i8	\b, vec12, dither
	vcgt.u8	vec10, dither, \a
	vcgt.u8	vec12, dither, \b
	vsub.i8	vec10, vec11, vec10
	vsub.i8	vec11, vec13, vec12
	vst1.8	{vec10, vec11}, [spare]!
.endm

SYM_FUNC_START(dmd_neon_cut_words)
	begin_cut
	make_masks
1:	begin_block
	dither_words vec0, vec1
	prefetch
	dither_words vec2, vec3
	dither_words vec4, vec5
	dither_words vec6, vec7
	prefetch
	vsri.8	vec4, vec0, #4
	vsri.8	vec5, vec1, #4
	vsri.8	vec6, vec2, #4
	vsri.8	vec7, vec3, #4
	exchange 2, pairs, vec4, vec6, vec5, vec7
	exchange 1, bits, vec4, vec5, vec6, vec7
	store_low_plane 0, vec4
	store_low_plane 1, vec5
	store_low_plane 2, vec6
	store_low_plane 3, vec7
	cut_block sp
	end_cut	0, 1, 2, 3
SYM_FUNC_END(dmd_neon_cut_words)

/*
 * Turns 16 codes into the high bytes of their dithered light. The two bits below go to the
 * top of "low", above those that are in "before", if that is given.
 */
.macro	light, codes, low, before
	vshr.u8	vec2, \codes, #3
	vshl.i8	\codes, \codes, #2
	look_up_low_bases vec4, vec2
	look_up_slopes vec3, vec2
	vaddl.u8 \low, vec4_low, dither_low
	vaddl.u8 vec4, vec4_high, dither_high
	vmlal.u8 \low, vec3_low, \codes\()_low
	vmlal.u8 vec4, vec3_high, \codes\()_high
	look_up_high_bases vec2, vec2
	vuzp.8	\low, vec4
	vadd.i8	\codes, vec4, vec2
	.ifnb	\before
	vsri.8	\low, \before, #2
	.endif
.endm

/* The next 32 codes. Their low bits go to a and b, above those of c and d. */
.macro	deep_codes, a, b, c, d
	vld1.8	{vec0, vec1}, [row :128]!
	light	vec0, \a, \c
	light	vec1, \b, \d
	vst1.8	{vec0, vec1}, [spare]!
.endm

/* Eight planes have no use for earlier low bits. */
.macro	shallow_codes, a, b, c, d
	deep_codes \a, \b
.endm

/* As "light", for the next 16 fine codes */
.macro	fine_light, low, before
	load_dealt_8 row, vec0, vec1
	look_up_slopes vec3, vec1
	look_up_low_bases vec4, vec1
	vmull.u8 vec2, vec3_low, vec0_low
	vmull.u8 vec0, vec3_high, vec0_high
	vaddl.u8 \low, vec4_low, dither_low
	vaddl.u8 vec4, vec4_high, dither_high
	vsra.u16 \low, vec2, #3
	vsra.u16 vec4, vec0, #3
	look_up_high_bases vec1, vec1
	vuzp.8	\low, vec4
	vadd.i8	vec0, vec4, vec1
	.ifnb	\before
	vsri.8	\low, \before, #2
	.endif
	vst1.8	{vec0}, [spare]!
.endm

.macro	fine_codes, a, b, c, d
	fine_light \a, \c
	fine_light \b, \d
.endm

/* The macro "codes" takes 32 columns. If deep, there may be two planes below the top eight. */
.macro	cut_segments, codes, deep
	begin_cut
1:	ldr	spare, [sp, #.Llines]
	load_segments spare
	begin_block
	\codes	vec7, vec8
	prefetch
	\codes	vec5, vec6, vec7, vec8
	\codes	vec7, vec8, vec5, vec6
	prefetch
	\codes	vec5, vec6, vec7, vec8
	make_masks
	.if	\deep
	shift_pair 1, vec5, vec6, vec7, vec8
	merge_pair bits, vec5, vec6, vec7, vec8
	store_low_plane 2, vec5
	store_low_plane 3, vec6
	cut_block sp
	end_cut	2, 3
	.else
	cut_block sp
	end_cut
	.endif
.endm

SYM_FUNC_START(dmd_neon_cut_segments_8)
	cut_segments shallow_codes, 0
SYM_FUNC_END(dmd_neon_cut_segments_8)

SYM_FUNC_START(dmd_neon_cut_segments_10)
	cut_segments deep_codes, 1
SYM_FUNC_END(dmd_neon_cut_segments_10)

SYM_FUNC_START(dmd_neon_cut_fine)
	cut_segments fine_codes, 1
SYM_FUNC_END(dmd_neon_cut_fine)
