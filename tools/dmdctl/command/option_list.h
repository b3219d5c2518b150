/* SPDX-License-Identifier: GPL-2.0-only */
/* Each option's id, name, value, groups and help. Whoever includes this defines OPT_ROW(). */
OPT_ROW(OPT_DEVICE, "--device", "NAME", GROUP_HEAD,
	"a card, a DMD's device or hwmon; sim:PART or sim:FILE")
OPT_ROW(OPT_CONNECTOR, "--connector", "NAME", GROUP_HEAD, "the DMD, such as LVDS-2")
OPT_ROW(OPT_MODE, "--mode", "WxH[@HZ]", GROUP_MODE, "the video mode")
OPT_ROW(OPT_PICTURE_MODE, "--picture-mode", "NAME", GROUP_MODE,
	"smooth for motion, or full or bright for light")
OPT_ROW(OPT_CARD, "--card", "NAME", GROUP_SHOW, "a test card: grey10, white, grid, focus, ramps...")
OPT_ROW(OPT_OUTPUT, "--output", "NAME", GROUP_SHOW, "the SoC's connector that feeds a controller")
OPT_ROW(OPT_FRAME_SIGNAL, "--frame-signal", "KIND", GROUP_SHOW,
	"on the trigger output: none, pulse or stereo")
OPT_ROW(OPT_SHARES, "--shares", "R,G,B", GROUP_SHOW | GROUP_BALANCE,
	"the colours' percentages of the lit time")
OPT_ROW(OPT_WHITE_POINT, "--white-point", "X,Y|KELVIN", GROUP_SHOW | GROUP_BALANCE,
	"the white that is wanted, such as 6500K")
OPT_ROW(OPT_RED, "--red", "x,y,Y", GROUP_BALANCE, "a colorimeter's reading of the red card")
OPT_ROW(OPT_GREEN, "--green", "x,y,Y", GROUP_BALANCE, "of the green card")
OPT_ROW(OPT_BLUE, "--blue", "x,y,Y", GROUP_BALANCE, "of the blue card")
OPT_ROW(OPT_FOR, "--for", "TIME", GROUP_PROJECT, "stop after this long")
OPT_ROW(OPT_DEAD_MAN, "--dead-man", "TIME", GROUP_PROJECT,
	"end the light if dmdctl hangs for this long")
OPT_ROW(OPT_RUN, "--run", "COMMAND", GROUP_PROJECT, "run this once started, and stop when it ends")
OPT_ROW(OPT_FLIP, "--flip", "x|y|xy", GROUP_PROJECT | GROUP_PLAN,
	"mirror left to right (x) or top to bottom (y)")
OPT_ROW(OPT_SHARE, "--share", NULL, GROUP_PROJECT, "let other programs drive the card's other DMDs")
OPT_ROW(OPT_QUIET, "--quiet", NULL, GROUP_PROJECT, "print only warnings and errors")
OPT_ROW(OPT_EXPOSURE, "--exposure", "TIME", GROUP_PATTERNS, "how long each pattern is lit")
OPT_ROW(OPT_DARK, "--dark", "TIME", GROUP_PATTERNS, "dark time after each pattern")
OPT_ROW(OPT_RATE, "--rate", "N|max", GROUP_PATTERNS, "patterns a second (default: 10)")
OPT_ROW(OPT_HOLD, "--hold", NULL, GROUP_PATTERNS, "keep each pattern lit until the next")
OPT_ROW(OPT_REPEAT, "--repeat", "N|forever", GROUP_PATTERNS,
	"passes (default: 1; forever with --for or --run)")
OPT_ROW(OPT_LIST, "--list", "FILE", GROUP_PATTERNS,
	"a CSV of file, exposure, dark, channel, level, invert")
OPT_ROW(OPT_ORDER, "--order", "LIST|@FILE", GROUP_PATTERNS,
	"patterns to play, from 0, such as 0-9,4,9-0")
OPT_ROW(OPT_NO_SORT, "--no-sort", NULL, GROUP_PATTERNS, "play numbered files in the order given")
OPT_ROW(OPT_STREAM, "--stream", NULL, GROUP_PATTERNS, "stream even a set that would fit")
OPT_ROW(OPT_MEMORY, "--memory", "MIB", GROUP_PATTERNS, "for the patterns, at most (default: 512)")
OPT_ROW(OPT_DEPTH, "--depth", "BITS", GROUP_PATTERNS, "1 to 12 (default: as in the files)")
OPT_ROW(OPT_WHITE, "--white", "VALUE", GROUP_PATTERNS, "the files' value for full light")
OPT_ROW(OPT_PLANES, "--planes", NULL, GROUP_PATTERNS, "each RGB image holds 24 bits of patterns")
OPT_ROW(OPT_PACKED, "--packed", NULL, GROUP_PATTERNS, "arrays hold bits from numpy.packbits()")
OPT_ROW(OPT_INVERT, "--invert", NULL, GROUP_PATTERNS, "show each pattern's complement")
OPT_ROW(OPT_ROTATE, "--rotate", "90|180|270", GROUP_PATTERNS, "rotate each image clockwise")
OPT_ROW(OPT_PLACE, "--place", "centre|X,Y", GROUP_PATTERNS, "where a smaller image goes")
OPT_ROW(OPT_SCALE, "--scale", "N", GROUP_PATTERNS, "make each pixel N by N mirrors")
OPT_ROW(OPT_MASK, "--mask", "FILE", GROUP_PATTERNS, "multiply each pattern by this image")
OPT_ROW(OPT_ROWS, "--rows", "FIRST-LAST", GROUP_PATTERNS, "load only these rows, which is faster")
OPT_ROW(OPT_SCROLL, "--scroll", "ROWS", GROUP_PATTERNS,
	"move down the patterns in steps of this many rows")
OPT_ROW(OPT_CHANNEL, "--channel", "rgb", GROUP_PATTERNS, "the lights to use: any of r, g and b")
OPT_ROW(OPT_LEVEL, "--level", "N%", GROUP_PATTERNS, "their level (default: 100%)")
OPT_ROW(OPT_RESET, "--reset", "global|phased", GROUP_PATTERNS,
	"default: global, unless the rate needs phased")
OPT_ROW(OPT_GREY, "--grey", "time|level", GROUP_PATTERNS,
	"what weights the bits of grey (default: time)")
OPT_ROW(OPT_COMPLEMENT, "--complement", "WHEN", GROUP_PATTERNS,
	"against wear: dark (default), waits too, or never")
OPT_ROW(OPT_TRIGGER_IN, "--trigger-in", "EDGE", GROUP_PATTERNS,
	"rising, falling or software; or a level: high, low")
OPT_ROW(OPT_WAIT, "--wait", "each|first", GROUP_PATTERNS,
	"which patterns of a pass wait (default: each)")
OPT_ROW(OPT_IN_DELAY, "--in-delay", "TIME", GROUP_PATTERNS, "from the edge to the pattern")
OPT_ROW(OPT_DROP_EARLY, "--drop-early", NULL, GROUP_PATTERNS,
	"do not keep edges that come too early")
OPT_ROW(OPT_TRIGGER_OUT, "--trigger-out", "high|low", GROUP_PATTERNS,
	"send a pulse with each exposure")
OPT_ROW(OPT_OUT_DELAY, "--out-delay", "[-]TIME", GROUP_PATTERNS, "from the light to the pulse")
OPT_ROW(OPT_OUT_WIDTH, "--out-width", "TIME", GROUP_PATTERNS,
	"the pulse's width (default: the exposure's)")
OPT_ROW(OPT_OUT_EVERY, "--out-every", "N", GROUP_PATTERNS,
	"send a pulse only with each Nth exposure")
OPT_ROW(OPT_STOP_AT, "--stop-at", "now|exposure|pass", GROUP_PLAY,
	"what Ctrl-C and --for let end (default: now)")
OPT_ROW(OPT_PAUSE_AT, "--pause-at", "exposure|pass", GROUP_PLAY,
	"where SIGUSR2 pauses; SIGCONT goes on")
OPT_ROW(OPT_BETWEEN, "--between", "COMMAND", GROUP_PLAY, "run this in the dark between exposures")
OPT_ROW(OPT_FIRST, "--from", "N", GROUP_PLAY, "begin at this exposure, from 0")
OPT_ROW(OPT_ALREADY_LIT, "--already-lit", "TIME", GROUP_PLAY, "how much of its light it has had")
OPT_ROW(OPT_LINES, "--json", NULL, GROUP_PLAY, "print a line of JSON for each exposure")
OPT_ROW(OPT_CERAMIC, "--ceramic", "CELSIUS", GROUP_SIM, "a simulated DMD's temperature (25)")
OPT_ROW(OPT_WORN, "--wear", "PERCENT", GROUP_SIM, "its worst mirror's duty cycle (50%)")
OPT_ROW(OPT_TRIGGER_EVERY, "--trigger-every", "TIME", GROUP_PLAY,
	"send pulses to a simulated trigger input")
OPT_ROW(OPT_SAVE_LIGHT, "--save-light", "FOLDER", GROUP_PROJECT,
	"save the light that leaves a simulated DMD")
OPT_ROW(OPT_PART, "--part", "NAME", GROUP_PART, "this part on the example board; no device")
OPT_ROW(OPT_SOURCE, "--light", "KIND", GROUP_PART, "with --part, its kind of light (gated)")
OPT_ROW(OPT_MIN_PULSE, "--min-pulse", "TIME", GROUP_PART,
	"with --part, the light's shortest pulse (1us)")
OPT_ROW(OPT_COUNT, "--count", "N", GROUP_PLAN, "plan for this many patterns, without files")
OPT_ROW(OPT_SVG, "--svg", "FILE", GROUP_PLAN, "draw the timeline")
OPT_ROW(OPT_PREVIEW, "--preview", "FILE.png", GROUP_PLAN, "draw the patterns, in order")
OPT_ROW(OPT_JSON, "--json", NULL, GROUP_JSON, "print JSON")
OPT_ROW(OPT_CHECK, "--check", NULL, GROUP_STATUS, "exit with status 1 if a DMD has a fault")
OPT_ROW(OPT_FROM, "--from", "FILE", GROUP_WEAR, "draw a saved file's map, without a device")
OPT_ROW(OPT_EVERY, "--every", "TIME", GROUP_WEAR, "save now, this often, and when stopped")
OPT_ROW(OPT_SERVED, "--device", "NAME", GROUP_SERVE, "the DMD for a client that names none")
OPT_ROW(OPT_SILENCE, "--silence", "TIME", GROUP_SERVE,
	"end the light after so long a silence (700ms)")
OPT_ROW(OPT_HELP, "--help", NULL, ~0U, "print this text")
#undef OPT_ROW
