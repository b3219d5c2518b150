// SPDX-License-Identifier: GPL-2.0-only
// Verilated gateware behind three C functions. Nothing else is compiled with it,
// so that a change to the bench or the model does not cost a Verilator build.
#include <cstring>

#include "Vtop.h"
#include "Vtop___024root.h"

struct gateware {
	VerilatedContext context;
	Vtop *top;
};

// Whatever has no reset starts with random bits.
extern "C" gateware *gateware_new(int seed)
{
	gateware *g = new gateware;

	g->context.threads(1);
	g->context.randReset(2);
	g->context.randSeed(seed + 1);
	g->top = new Vtop(&g->context);
	return g;
}

extern "C" void gateware_free(gateware *g)
{
	delete g->top;
	delete g;
}

extern "C" void gateware_eval(gateware *g)
{
	g->top->eval_step();
}

extern "C" void *gateware_port(gateware *g, const char *name, unsigned int *bits)
{
#define PORT(label, member, msb) \
	if (!strcmp(name, label)) { \
		*bits = (msb) + 1; \
		return &g->top->rootp->member; \
	}
#include "ports.h"
	return nullptr;
}
