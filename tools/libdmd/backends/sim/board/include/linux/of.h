/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SIM_LINUX_OF_H
#define LIBDMD_SIM_LINUX_OF_H

#include <linux/kernel.h>
#include <linux/string.h>

#include "../../tree.h"

/* Each returns how many the property has, or -EINVAL if it is absent, or another error. */
int dmd_tree_get_cells(const struct device_node *node, const char *name, u32 *cells, size_t least,
		       size_t most);
int dmd_tree_get_words(const struct device_node *node, const char *name, const char **words,
		       size_t room);

#define of_property_read_variable_u32_array	dmd_tree_get_cells
#define of_property_read_string_array		dmd_tree_get_words
#define of_property_count_strings(node, name)	dmd_tree_get_words(node, name, NULL, 0)
#define of_property_read_string(node, name, word) min(dmd_tree_get_words(node, name, word, 1), 0)
#define of_property_read_bool(node, name)	(!!dmd_tree_find(node, name, false))
#define of_get_child_by_name(node, name)	dmd_tree_find(node, name, true)
#define of_node_put(node)			((void)(node))
#define of_device_is_compatible(node, word)	\
	(of_property_match_string(node, "compatible", word) >= 0)

static inline const void *of_find_property(const struct device_node *node, const char *name,
					   int *length)
{
	const struct device_node *property = dmd_tree_find(node, name, false);

	if (property && length)
		*length = property->length;
	return property;
}

static inline int of_property_read_u32_array(const struct device_node *node, const char *name,
					     u32 *cells, size_t count)
{
	return min(dmd_tree_get_cells(node, name, cells, count, count), 0);
}

static inline int match_string(const char *const *words, size_t count, const char *word)
{
	for (size_t i = 0; i < count && words[i]; i++)
		if (!strcmp(words[i], word))
			return i;
	return -EINVAL;
}

static inline int of_property_match_string(const struct device_node *node, const char *name,
					   const char *word)
{
	const char *words[16] = {};

	dmd_tree_get_words(node, name, words, ARRAY_SIZE(words));
	return match_string(words, ARRAY_SIZE(words), word);
}

#endif
