// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl serve: libdmd's calls for a program at the other end of a pipe. */
#include <unistd.h>

#include "command.h"
#include "serve/link.h"

#define MAX_SILENCE_NS	(3600 * NS_PER_S)

int command_serve(int count, char **operands)
{
	u64 silence_ns = option_time_ns(OPT_SILENCE, MAX_SILENCE_NS, LINK_SILENCE_NS);

	if (silence_ns < DMD_MIN_DEAD_MAN_NS)
		die_usage("--silence must be at least %s",
			  dmd_format_time(DMD_MIN_DEAD_MAN_NS).text);
	if (isatty(STDIN_FILENO) || isatty(STDOUT_FILENO))
		die("serve speaks to a program through a pipe, and a terminal would alter %s",
		    "its bytes; with ssh, use -T");
	if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
		die("serve needs a little-endian processor");
	return link_serve(option_text(OPT_SERVED), silence_ns);
}
