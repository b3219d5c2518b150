// SPDX-License-Identifier: GPL-2.0-only
/* Chooses the inner loops for this CPU. */

#include <linux/kernel.h>

#include "dmd_simd.h"
#include "dmd_variant.h"

static const struct dmd_variant *const variants[] = {
#ifdef DMD_HAS_AVX
	&dmd_variant_avx512,
	&dmd_variant_avx2,
#endif
#ifdef DMD_HAS_NEON
	&dmd_variant_neon,
#endif
	&dmd_variant_portable,
};

const struct dmd_variant *dmd_variant_get(u32 index)
{
	for (u32 i = 0; i < ARRAY_SIZE(variants); i++)
		if ((!variants[i]->usable || variants[i]->usable()) && !index--)
			return variants[i];
	return NULL;
}
EXPORT_SYMBOL_FOR_SLICE_TEST(dmd_variant_get);
