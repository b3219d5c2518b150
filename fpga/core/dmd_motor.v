// SPDX-License-Identifier: GPL-2.0-only
// The loop that steers a colour wheel. It has a whole turn for each step, so it adds
// one term and shifts by one bit in a tick.
module dmd_motor (
	input wire clk,
	input wire running,
	input wire slow,
	input wire measured,

	input wire [23:0] turn_ticks,
	input wire [24:0] period,
	input wire signed [23:0] phase,
	input wire [3:0] gain,
	output reg [15:0] speed
);
	localparam CHANGE = 0, WEIGH = 1, ADD_PHASE = 2, SHIFT = 3, LIMIT = 4;

	reg [4:0] step;			// one-hot
	reg [3:0] shifts;
	reg [25:0] slip, last_slip, change;
	reg [34:0] term;
	reg [35:0] total;
	reg [31:0] sum;

	// A term whose top two bits differ takes the sum to its limit as it is.
	wire shifting = step[SHIFT] && shifts != 0 && term[34] == term[33];

	always @(posedge clk) begin
		if (!shifting)
			step <= {step[SHIFT:CHANGE], measured};
		shifts <= step[SHIFT] ? shifts - 1 : gain;
		slip <= {1'b0, period} - {2'b0, turn_ticks};
		change <= slip - last_slip;
		total <= {4'b0, sum} + {term[34], term};

		if (step[CHANGE])
			last_slip <= slip;
		if (step[WEIGH])
			term <= {change, 9'b0} + {{4{last_slip[25]}}, last_slip, 5'b0};
		if (step[ADD_PHASE])
			term <= term + {{11{phase[23]}}, phase};
		if (shifting)
			term <= term << 1;
		if (step[LIMIT])
			sum <= total[35] ? 0 : total[34:32] != 0 ? ~32'b0 : total[31:0];

		if (slow) begin
			step <= 0;
			sum <= ~32'b0;
			last_slip <= {3'b0, turn_ticks[23:1]};
		end
		speed <= running ? sum[31:16] : 0;
	end
endmodule
