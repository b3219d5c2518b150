// SPDX-License-Identifier: GPL-2.0-only
/* PROGRAM [CASE]: runs the KUnit cases that are linked in, or the one that is named. */

#include <kunit/test.h>
#include <linux/random.h>

static struct kunit_suite *suites;
static const char *case_name, *param_name;

u32 get_random_u32(void)
{
	return mrand48();
}

void kunit_register(struct kunit_suite *suite)
{
	suite->next = suites;
	suites = suite;
}

int kunit_add_action_or_reset(struct kunit *test, void (*action)(void *data), void *data)
{
	test->earlier = memcpy(malloc(sizeof(*test)), test, sizeof(*test));
	test->action = action;
	test->action_data = data;
	return 0;
}

void *kunit_kzalloc(struct kunit *test, size_t size, int flags)
{
	void *memory = calloc(1, size);

	kunit_add_action_or_reset(test, free, memory);
	return memory;
}

void kunit_check(bool good, const char *file, int line, const char *format, ...)
{
	va_list args;

	if (good)
		return;
	fprintf(stderr, "%s:%d: %s(%s): ", file, line, case_name, param_name);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	exit(1);
}

static void run(const struct kunit_case *test_case, const void *param)
{
	struct kunit test = { .param_value = param };

	srand48(1);
	test_case->run(&test);
	while (test.action) {
		struct kunit *earlier = test.earlier;

		test.action(test.action_data);
		test = *earlier;
		free(earlier);
	}
	KUNIT_EXPECT_EQ_MSG(&test, host_memory.live, 0, "blocks of memory");
	printf("ok %s(%s)\n", case_name, param_name);
}

static void run_each_param(const struct kunit_case *test_case)
{
	const void *param;

	case_name = test_case->name;
	param_name = "";
	if (!test_case->param)
		run(test_case, NULL);
	for (size_t i = 0; test_case->param && (param = test_case->param(i, &param_name)); i++)
		run(test_case, param);
}

int main(int argc, char **argv)
{
	for (const struct kunit_suite *suite = suites; suite; suite = suite->next)
		for (const struct kunit_case *it = suite->test_cases; it->run; it++)
			if (argc < 2 || !strcmp(argv[1], it->name))
				run_each_param(it);
	if (case_name)
		return 0;
	fprintf(stderr, "there is no such case\n");
	return 2;
}
