// SPDX-License-Identifier: GPL-2.0-only
/* A description is in the syntax of a device tree's source, without labels, macros or sums. */
#include <ctype.h>
#include <endian.h>
#include <iconv.h>

#include "core/error.h"
#include "tree.h"

#define MAX_DEPTH	4
#define MAX_NAMES	1024
#define NAME_SIGNS	",._+-#@?"

struct parser {
	const char *text;
	const char *at;
	unsigned int names;
};

static __printf(2, 3) int refuse(const struct parser *parser, const char *format, ...)
{
	unsigned int line = 1;
	va_list arguments;
	char why[192];

	for (const char *at = parser->text; at < parser->at; at++)
		line += *at == '\n' || (*at == '\r' && at[1] != '\n');
	va_start(arguments, format);
	vsnprintf(why, sizeof(why), format, arguments);
	va_end(arguments);
	return dmd_fail(-EINVAL, "line %u: %s", line, why);
}

static int fail_expecting(const struct parser *parser, const char *what)
{
	int length = 0;

	if (!*parser->at)
		return refuse(parser, "the text ends where %s should be", what);
	while (length < 24 && parser->at[length] > ' ' && parser->at[length] <= '~')
		length++;
	if (!length)
		return refuse(parser, "there is a character that is not plain ASCII where %s %s",
			      what, "should be");
	return refuse(parser, "there is '%.*s' where %s should be", length, parser->at, what);
}

static void skip_space(struct parser *parser)
{
	for (const char *at = NULL; at != parser->at;) {
		at = parser->at;
		if (!strncmp(at, "//", 2))
			parser->at += strcspn(at, "\r\n");
		else if (!strncmp(at, "/*", 2) && strstr(at + 2, "*/"))
			parser->at = strstr(at + 2, "*/") + 2;
		else if (!strncmp(at, "\ufeff", 3))
			parser->at += 3;
		else
			parser->at += strspn(at, " \t\r\n");
	}
}

static bool take(struct parser *parser, const char *word)
{
	skip_space(parser);
	if (strncmp(parser->at, word, strlen(word)))
		return false;
	parser->at += strlen(word);
	return true;
}

static int take_name(struct parser *parser, char *name)
{
	size_t length = 0;

	skip_space(parser);
	for (char c; (c = parser->at[length]) && isascii(c); length++)
		if (!isalnum(c) && !strchr(NAME_SIGNS, c))
			break;
	if (!length)
		return fail_expecting(parser, "a name or '}'");
	if (length >= DMD_TREE_NAME_SIZE)
		return refuse(parser, "a name has over %u characters", DMD_TREE_NAME_SIZE - 1);
	if (++parser->names > MAX_NAMES)
		return refuse(parser, "there are over %u properties and nodes", MAX_NAMES);
	strscpy(name, parser->at, length + 1);
	parser->at += length;
	return 0;
}

/* "025" is refused: it is 21 to a device tree's compiler, and 25 to most people. */
static int take_cell(struct parser *parser, struct device_node *property)
{
	bool bracket = take(parser, "(");
	const char *digits = parser->at + (*parser->at == '-');
	char *end;
	long long value = strtoll(parser->at, &end, 0);
	u32 cell = htobe32(value);

	if (!isdigit((u8)*digits) || !strchr(" \t\r\n>)/", *end) ||
	    (*digits == '0' && isdigit((u8)digits[1])))
		return fail_expecting(parser, "a whole number or '>'");
	if (value < INT32_MIN || value > UINT32_MAX)
		return refuse(parser, "a number of %s does not fit 32 bits", property->name);
	parser->at = end;
	if (bracket && !take(parser, ")"))
		return fail_expecting(parser, "')'");
	return dmd_tree_append(property, &cell, sizeof(cell));
}

static int take_byte(struct parser *parser, struct device_node *property)
{
	char digits[3];
	u8 byte;

	strscpy(digits, parser->at, sizeof(digits));
	if (!isxdigit((u8)digits[0]) || !isxdigit((u8)digits[1]))
		return fail_expecting(parser, "two hexadecimal digits or ']'");
	byte = strtoul(digits, NULL, 16);
	parser->at += 2;
	return dmd_tree_append(property, &byte, 1);
}

static int take_word(struct parser *parser, struct device_node *property)
{
	const char *word = parser->at;

	while (*parser->at >= ' ' && *parser->at <= '~' && !strchr("\"\\", *parser->at))
		parser->at++;
	if (*parser->at != '"')
		return refuse(parser, "a string of %s is not closed, or is not plain ASCII",
			      property->name);
	return dmd_tree_append(property, word, parser->at++ - word) ?:
	       dmd_tree_append(property, "", 1);
}

static int take_value(struct parser *parser, struct device_node *property)
{
	int ret = 0;

	do {
		if (take(parser, "<")) {
			while (!ret && !take(parser, ">"))
				ret = take_cell(parser, property);
		} else if (take(parser, "[")) {
			while (!ret && !take(parser, "]"))
				ret = take_byte(parser, property);
		} else if (take(parser, "\"")) {
			ret = take_word(parser, property);
		} else {
			ret = fail_expecting(parser, "<numbers> or a \"string\"");
		}
	} while (!ret && take(parser, ","));
	return ret;
}

static void delete_property(struct device_node *node, const char *name)
{
	struct device_node *property = dmd_tree_find(node, name, false), **at = &node->children;

	if (!property)
		return;
	while (*at != property)
		at = &(*at)->next;
	*at = property->next;
	property->next = NULL;
	dmd_tree_free(property);
}

/* A node that is opened again may replace its properties. */
static int take_property(struct parser *parser, struct device_node *node, const char *name,
			 const char *braces)
{
	struct device_node *property = dmd_tree_add(node, name, false);

	if (!property)
		return -ENOMEM;
	if (property->set_in == braces)
		return refuse(parser, "%s is given twice", name);
	property->set_in = braces;
	property->length = 0;
	return take(parser, "=") ? take_value(parser, property) : 0;
}

static int take_contents(struct parser *parser, struct device_node *node, unsigned int depth)
{
	const char *braces = parser->at, *end;
	char name[DMD_TREE_NAME_SIZE];
	struct device_node *child;
	int ret;

	if (depth > MAX_DEPTH)
		return refuse(parser, "the nodes are over %u deep", MAX_DEPTH);
	while (skip_space(parser), depth ? !take(parser, "}") : *parser->at) {
		bool deletes = take(parser, "/delete-property/");

		ret = take_name(parser, name);
		if (ret)
			return ret;
		if (deletes) {
			delete_property(node, name);
		} else if (take(parser, "{")) {
			child = dmd_tree_add(node, name, true);
			ret = child ? take_contents(parser, child, depth + 1) : -ENOMEM;
		} else if (depth) {
			ret = take_property(parser, node, name, braces);
		} else {
			ret = refuse(parser, "'%s' begins no node; %s", name,
				     "a description is what 'dmdctl describe' prints");
		}
		if (ret)
			return ret;

		/* The fault is at the end of this line, and not in the next. */
		for (end = parser->at; strchr(" \t\r\n", end[-1]); end--)
			;
		if (!take(parser, ";")) {
			parser->at = end;
			return refuse(parser, "%s does not end with ';'", name);
		}
	}
	return 0;
}

int dmd_tree_parse(struct device_node *root, const char *text)
{
	return take_contents(&(struct parser) { text, text }, root, 0);
}

/* Windows PowerShell's ">" writes UTF-16, with its mark. */
static int decode_utf16(char *bytes, size_t *size, char *text)
{
	iconv_t converter = iconv_open("UTF-8", "UTF-16");
	size_t room = 2 * *size;
	char *end = text;

	if (converter == (iconv_t)-1)
		return dmd_fail(-EINVAL, "this system cannot read UTF-16; save it as UTF-8");
	iconv(converter, &bytes, size, &end, &room);
	iconv_close(converter);
	if (*size)
		return dmd_fail(-EINVAL, "it begins as UTF-16, but is damaged");
	*size = end - text;
	return 0;
}

static int decode(char *bytes, size_t size, char *text)
{
	int ret = 0;

	if (size > DMD_TREE_MAX_BYTES)
		return dmd_fail(-EINVAL, "it is over %u KiB, the greatest size of a description",
				DMD_TREE_MAX_BYTES >> 10);
	if (!memcmp(bytes, "\xd0\x0d\xfe\xed", 4))
		return dmd_fail(-EINVAL, "it is a compiled device tree; %s",
				"give what 'dmdctl describe' prints on the board");
	if (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2))
		ret = decode_utf16(bytes, &size, text);
	else
		memcpy(text, bytes, size);
	if (!ret && strlen(text) < size)
		return dmd_fail(-EINVAL, "it is not text in UTF-8, or in UTF-16 with its mark");
	return ret;
}

int dmd_tree_read_file(const char *path, char **text)
{
	char *bytes = calloc(1, DMD_TREE_MAX_BYTES + 1);
	FILE *file = bytes ? fopen(path, "rbe") : NULL;
	size_t size = file ? fread(bytes, 1, DMD_TREE_MAX_BYTES + 1, file) : 0;
	int ret;

	*text = file && !ferror(file) ? calloc(2, size + 1) : NULL;
	ret = *text ? decode(bytes, size, *text) : dmd_fail_errno("cannot read it");
	if (file)
		fclose(file);
	free(bytes);
	return ret;
}
