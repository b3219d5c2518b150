/* SPDX-License-Identifier: GPL-2.0-only */
/* Enough of KUnit to run its cases on the host. The first failure ends the program. */
#ifndef CAMPAIGN_KUNIT_TEST_H
#define CAMPAIGN_KUNIT_TEST_H

#include <linux/device.h>
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/string.h>

struct kunit {
	const void *param_value;
	void (*action)(void *data);
	void *action_data;
	struct kunit *earlier;
};

struct kunit_case {
	void (*run)(struct kunit *test);
	const char *name;
	/* The parameter at @index and its name, or NULL past the last */
	const void *(*param)(size_t index, const char **name);
};

struct kunit_suite {
	const char *name;
	const struct kunit_case *test_cases;
	struct kunit_suite *next;
};

void kunit_register(struct kunit_suite *suite);
int kunit_add_action_or_reset(struct kunit *test, void (*action)(void *data), void *data);
void *kunit_kzalloc(struct kunit *test, size_t size, int flags);
__printf(4, 5)
void kunit_check(bool good, const char *file, int line, const char *format, ...);

#define KUNIT_CASE(run)			KUNIT_CASE_PARAM(run, NULL)
#define KUNIT_CASE_PARAM(run, param)	{ run, #run, param }
#define KUNIT_ARRAY_PARAM_DESC(prefix, array, member)					\
	static const void *prefix##_gen_params(size_t i, const char **text)		\
	{										\
		__auto_type all = &(array);						\
											\
		*text = i < ARRAY_SIZE(*all) ? (*all)[i].member : NULL;			\
		return *text ? &(*all)[i] : NULL;					\
	}
#define kunit_test_suite(suite) \
	static __attribute((constructor)) void add_##suite(void) { kunit_register(&(suite)); }
#define MODULE_DESCRIPTION(...)
#define MODULE_LICENSE(...)

#define KUNIT_EXPECT_TRUE_MSG(test, good, ...) \
	((void)(test), kunit_check(good, __FILE__, __LINE__, __VA_ARGS__))
#define KUNIT_EXPECT_TRUE(test, good)	KUNIT_EXPECT_TRUE_MSG(test, good, "not %s", #good)
#define KUNIT_EXPECT_FALSE(test, bad)	KUNIT_EXPECT_TRUE(test, !(bad))
#define KUNIT_EXPECT_NULL		KUNIT_EXPECT_FALSE
#define KUNIT_EXPECT_NOT_NULL		KUNIT_EXPECT_TRUE

#define KUNIT_COMPARE(test, a, op, b, format, ...) ({					\
	__auto_type _left = (a);							\
	__auto_type _right = (b);							\
											\
	KUNIT_EXPECT_TRUE_MSG(test, _left op _right, "not %s: %.12g and %.12g " format,	\
			      #a " " #op " " #b, (double)_left, (double)_right,		\
			      ##__VA_ARGS__);						\
})
#define KUNIT_EXPECT_EQ_MSG(test, a, b, ...)	KUNIT_COMPARE(test, a, ==, b, __VA_ARGS__)
#define KUNIT_EXPECT_LE_MSG(test, a, b, ...)	KUNIT_COMPARE(test, a, <=, b, __VA_ARGS__)
#define KUNIT_EXPECT_GE_MSG(test, a, b, ...)	KUNIT_COMPARE(test, a, >=, b, __VA_ARGS__)
#define KUNIT_EXPECT_EQ(test, a, b)		KUNIT_COMPARE(test, a, ==, b, "")
#define KUNIT_EXPECT_NE(test, a, b)		KUNIT_COMPARE(test, a, !=, b, "")
#define KUNIT_EXPECT_LT(test, a, b)		KUNIT_COMPARE(test, a, <, b, "")
#define KUNIT_EXPECT_LE(test, a, b)		KUNIT_COMPARE(test, a, <=, b, "")
#define KUNIT_EXPECT_GT(test, a, b)		KUNIT_COMPARE(test, a, >, b, "")
#define KUNIT_EXPECT_GE(test, a, b)		KUNIT_COMPARE(test, a, >=, b, "")

#define KUNIT_EXPECT_STREQ(test, a, b) ({						\
	const char *_text = (a);							\
											\
	KUNIT_EXPECT_TRUE_MSG(test, !strcmp(_text, b), "%s is '%s'", #a, _text);	\
})
#define KUNIT_EXPECT_STRNEQ(test, a, b)		KUNIT_EXPECT_TRUE(test, strcmp(a, b))
#define KUNIT_EXPECT_MEMEQ(test, a, b, size)	KUNIT_EXPECT_FALSE(test, memcmp(a, b, size))

#define KUNIT_ASSERT_TRUE	KUNIT_EXPECT_TRUE
#define KUNIT_ASSERT_NOT_NULL	KUNIT_EXPECT_NOT_NULL
#define KUNIT_ASSERT_EQ		KUNIT_EXPECT_EQ
#define KUNIT_ASSERT_LE		KUNIT_EXPECT_LE
#define KUNIT_ASSERT_GE		KUNIT_EXPECT_GE

/* The kernel's takes any type. */
#define abs(x)	({ __auto_type _value = (x); _value < 0 ? -_value : _value; })

#endif
