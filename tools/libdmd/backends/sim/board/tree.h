/* SPDX-License-Identifier: GPL-2.0-only */
/* Device-tree nodes in memory, and as the text of a description. */
#ifndef LIBDMD_SIM_TREE_H
#define LIBDMD_SIM_TREE_H

#include <linux/types.h>

#define DMD_TREE_MAX_BYTES	(256 << 10)
#define DMD_TREE_NAME_SIZE	64

/* A node, or one of a node's properties */
struct device_node {
	char name[DMD_TREE_NAME_SIZE];
	bool is_node;
	struct device_node *children;
	struct device_node *next;
	u8 *value;		/* as in a device tree, so cells are big-endian */
	size_t length;
	const char *set_in;	/* for the parser: the braces that gave the value */
};

/* A text that grows. Once memory has run out, @error is set and nothing more is added. */
struct dmd_page {
	char *text;
	size_t length;
	int error;
};

__printf(2, 3) void dmd_put(struct dmd_page *to, const char *format, ...);

/* NULL if @node is, or has no such child */
struct device_node *dmd_tree_find(const struct device_node *node, const char *name, bool is_node);
/* Finds a child, or else adds it. NULL after dmd_fail(). */
struct device_node *dmd_tree_add(struct device_node *node, const char *name, bool is_node);
int dmd_tree_append(struct device_node *property, const void *bytes, size_t count);
void dmd_tree_free(struct device_node *node);

/* A file as UTF-8, to be freed */
int dmd_tree_read_file(const char *path, char **text);
/* Adds what @text says to @root. */
int dmd_tree_parse(struct device_node *root, const char *text);
void dmd_tree_print(struct dmd_page *to, const struct device_node *node, int depth);

#endif
