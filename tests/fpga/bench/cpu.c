// SPDX-License-Identifier: GPL-2.0-only
/* An AXI4-Lite master that offers address and data, and takes answers, at random times. */
#include "bench.h"

#define PATIENCE_TICKS	10000

enum channel { AW, W, AR, B, R, CHANNELS };

struct cpu {
	struct bench *bench;
	struct port ours[CHANNELS], theirs[CHANNELS];
	struct port awaddr, wdata, wstrb, araddr, bresp, rresp, rdata;
	u32 to_do, raised;
	u64 answer;
};

struct cpu *cpu_new(struct bench *bench)
{
	static const char * const names[CHANNELS][2] = {
		{ "s_axi_awvalid", "s_axi_awready" }, { "s_axi_wvalid", "s_axi_wready" },
		{ "s_axi_arvalid", "s_axi_arready" }, { "s_axi_bready", "s_axi_bvalid" },
		{ "s_axi_rready", "s_axi_rvalid" },
	};
	struct cpu *cpu = vb_zalloc(sizeof(*cpu));

	cpu->bench = bench;
	for (int channel = 0; channel < CHANNELS; channel++) {
		cpu->ours[channel] = bench_port(bench, names[channel][0]);
		cpu->theirs[channel] = bench_port(bench, names[channel][1]);
		put(cpu->ours[channel], 0);
	}
	cpu->awaddr = bench_port(bench, "s_axi_awaddr");
	cpu->wdata = bench_port(bench, "s_axi_wdata");
	cpu->wstrb = bench_port(bench, "s_axi_wstrb");
	cpu->araddr = bench_port(bench, "s_axi_araddr");
	cpu->bresp = bench_port(bench, "s_axi_bresp");
	cpu->rresp = bench_port(bench, "s_axi_rresp");
	cpu->rdata = bench_port(bench, "s_axi_rdata");
	return cpu;
}

void cpu_sample(struct cpu *cpu)
{
	u32 unsent = cpu->to_do & (VB_BIT(AW) | VB_BIT(W) | VB_BIT(AR));

	for (int channel = cpu->to_do ? AW : B; channel < CHANNELS; channel++) {
		if (!get(cpu->theirs[channel]))
			continue;
		if (channel >= B && (unsent || !(cpu->to_do & VB_BIT(channel))))
			bench_fault(cpu->bench, "AXI4-Lite: an answer without a question");
		if (!(cpu->raised & VB_BIT(channel)))
			continue;
		cpu->to_do &= ~VB_BIT(channel);
		if (channel == B)
			cpu->answer = get(cpu->bresp) << 32;
		if (channel == R)
			cpu->answer = get(cpu->rresp) << 32 | get(cpu->rdata);
	}
}

void cpu_drive(struct cpu *cpu)
{
	if (!cpu->to_do && !cpu->raised)
		return;
	cpu->raised = cpu->to_do & (cpu->raised | bench_random(cpu->bench, VB_BIT(CHANNELS)));
	for (int channel = 0; channel < CHANNELS; channel++)
		put(cpu->ours[channel], cpu->raised >> channel & 1);
}

u64 cpu_access(struct cpu *cpu, u32 address, u32 value, u32 strobes)
{
	put(strobes ? cpu->awaddr : cpu->araddr, address);
	put(cpu->wdata, value);
	put(cpu->wstrb, strobes);
	cpu->to_do = strobes ? VB_BIT(AW) | VB_BIT(W) | VB_BIT(B) : VB_BIT(AR) | VB_BIT(R);
	cpu->answer = ~0ULL;
	for (int tick = 0; cpu->to_do && tick < PATIENCE_TICKS; tick++)
		bench_run(cpu->bench, 1);
	return cpu->answer;
}
