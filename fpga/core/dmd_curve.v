// SPDX-License-Identifier: GPL-2.0-only
// One colour's drive: the level, four ticks later, bent by a table of 64 straight pieces.
module dmd_curve (
	input wire clk,

	input wire write,
	input wire [5:0] index,
	input wire [31:0] write_data,

	input wire enabled,
	input wire [15:0] level,
	output reg [15:0] drive
);
	reg [31:0] pieces [0:63];
	reg [31:0] piece;
	reg [15:0] level_read, base, rise, late_base, part;
	reg [9:0] along;
	wire [15:0] product;
	wire [9:0] unused_fraction;
	wire bends = enabled && level_read != 0;

	assign {product, unused_fraction} = {10'b0, rise} * {16'b0, along};

	always @(posedge clk) begin
		if (write)
			pieces[index] <= write_data;
		piece <= pieces[level[15:10]];
		level_read <= level;

		{rise, base} <= bends ? piece : {16'b0, level_read};
		along <= level_read[9:0];

		part <= product;
		late_base <= base;

		drive <= late_base + part;
	end
endmodule
