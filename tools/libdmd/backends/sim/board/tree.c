// SPDX-License-Identifier: GPL-2.0-only
/* Device-tree nodes: keeping them, printing them, and the kernel's calls that read them. */
#include <endian.h>

#include <linux/device.h>

#include "core/error.h"

void dmd_put(struct dmd_page *to, const char *format, ...)
{
	va_list arguments;
	char *text;
	int size;

	va_start(arguments, format);
	size = vsnprintf(NULL, 0, format, arguments) + 1;
	va_end(arguments);
	text = to->error ? NULL : realloc(to->text, to->length + size);
	if (!text) {
		to->error = dmd_fail(-ENOMEM, "there is no memory for a text");
		return;
	}

	va_start(arguments, format);
	to->length += vsnprintf(text + to->length, size, format, arguments);
	va_end(arguments);
	to->text = text;
}

struct device_node *dmd_tree_find(const struct device_node *node, const char *name, bool is_node)
{
	struct device_node *child = node ? node->children : NULL;

	while (child && (child->is_node != is_node || strcmp(child->name, name)))
		child = child->next;
	return child;
}

struct device_node *dmd_tree_add(struct device_node *node, const char *name, bool is_node)
{
	struct device_node *child = dmd_tree_find(node, name, is_node), **at = &node->children;

	if (child)
		return child;
	child = calloc(1, sizeof(*child));
	if (!child) {
		dmd_fail(-ENOMEM, "there is no memory for a description");
		return NULL;
	}
	strscpy(child->name, name, sizeof(child->name));
	child->is_node = is_node;

	/* Properties come before nodes. */
	while (*at && (is_node || !(*at)->is_node))
		at = &(*at)->next;
	child->next = *at;
	*at = child;
	return child;
}

int dmd_tree_append(struct device_node *property, const void *bytes, size_t count)
{
	u8 *value = realloc(property->value, property->length + count + 1);

	if (!value)
		return dmd_fail(-ENOMEM, "there is no memory for a description");
	memcpy(value + property->length, bytes, count);
	property->value = value;
	property->length += count;
	return 0;
}

void dmd_tree_free(struct device_node *node)
{
	for (struct device_node *next; node; node = next) {
		next = node->next;
		dmd_tree_free(node->children);
		free(node->value);
		free(node);
	}
}

static u32 get_cell(const struct device_node *property, size_t index)
{
	u32 cell;

	memcpy(&cell, property->value + index * sizeof(cell), sizeof(cell));
	return be32toh(cell);
}

/* A tree does not keep its types. One cell may look like a word, as 0x41424300 does. */
static bool looks_like_words(const struct device_node *property)
{
	const u8 *value = property->value;

	if (value[property->length - 1] || (property->length == sizeof(u32) && *value < 'a'))
		return false;
	for (size_t i = 0; i < property->length; i++)
		if (value[i] ? value[i] < ' ' || value[i] > '~' || strchr("\"\\", value[i]) :
			       !i || !value[i - 1])
			return false;
	return true;
}

static void print_value(struct dmd_page *to, const struct device_node *property)
{
	const char *text = (const char *)property->value;

	if (looks_like_words(property)) {
		for (size_t at = 0; at < property->length; at += strlen(text + at) + 1)
			dmd_put(to, "%s\"%s\"", at ? ", " : "", text + at);
	} else if (property->length % sizeof(u32)) {
		for (size_t i = 0; i < property->length; i++)
			dmd_put(to, "%c%02x", i ? ' ' : '[', property->value[i]);
		dmd_put(to, "]");
	} else {
		for (size_t i = 0; i < property->length / sizeof(u32); i++)
			dmd_put(to, "%c%u", i ? ' ' : '<', get_cell(property, i));
		dmd_put(to, ">");
	}
}

void dmd_tree_print(struct dmd_page *to, const struct device_node *node, int depth)
{
	static const char tabs[] = "\t\t\t\t\t\t\t\t";

	dmd_put(to, "%.*s%s", depth, tabs, node->name);
	if (node->is_node) {
		dmd_put(to, " {\n");
		for (const struct device_node *child = node->children; child; child = child->next)
			dmd_tree_print(to, child, depth + 1);
		dmd_put(to, "%.*s}", depth, tabs);
	} else if (node->length) {
		dmd_put(to, " = ");
		print_value(to, node);
	}
	dmd_put(to, ";\n");
}

int dmd_tree_get_cells(const struct device_node *node, const char *name, u32 *cells, size_t least,
		       size_t most)
{
	const struct device_node *property = dmd_tree_find(node, name, false);
	size_t count = property ? property->length / sizeof(u32) : 0;

	if (!property)
		return -EINVAL;
	if (count < least || count > most)
		return -EOVERFLOW;
	for (size_t i = 0; i < count; i++)
		cells[i] = get_cell(property, i);
	return count;
}

int dmd_tree_get_words(const struct device_node *node, const char *name, const char **words,
		       size_t room)
{
	const struct device_node *property = dmd_tree_find(node, name, false);
	size_t count = 0;

	if (!property)
		return -EINVAL;
	if (!property->length || property->value[property->length - 1])
		return -EILSEQ;
	for (size_t at = 0; at < property->length; count++) {
		const char *word = (const char *)property->value + at;

		if (count < room)
			words[count] = word;
		at += strlen(word) + 1;
	}
	return count;
}

int dmd_tree_refuse(const struct device *dev, int error, const char *format, ...)
{
	va_list arguments;
	char why[256];

	va_start(arguments, format);
	vsnprintf(why, sizeof(why), format, arguments);
	va_end(arguments);
	return dmd_fail(error, "%.*s", (int)strcspn(why, "\n"), why);
}
