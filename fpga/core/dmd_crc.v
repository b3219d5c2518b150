// SPDX-License-Identifier: GPL-2.0-only
// The CRC of each pass's rows, taken as they leave the row FIFO.
module dmd_crc #(
	parameter COLUMNS = 1024,
	parameter BEAT_BITS = 256
) (
	input wire clk,
	input wire cut,			// a pass ends before this cycle's beat
	input wire valid,
	input wire last,		// of its row, and so perhaps not full
	input wire [BEAT_BITS-1:0] data,
	output reg [31:0] pass_crc
);
	localparam LAST_BITS = (COLUMNS - 1) % BEAT_BITS + 1;

	reg [31:0] running;
	wire [31:0] so_far = cut ? ~32'b0 : running;
	wire [31:0] after_full, after_last;

	dmd_crc_step #(BEAT_BITS) full (.crc(so_far), .data(data), .result(after_full));

	generate
		if (LAST_BITS == BEAT_BITS) begin : even
			assign after_last = after_full;
		end else begin : ragged
			dmd_crc_step #(LAST_BITS) part (
				.crc(so_far), .data(data[LAST_BITS-1:0]), .result(after_last));
		end
	endgenerate

	always @(posedge clk) begin
		running <= !valid ? so_far : last ? after_last : after_full;
		if (cut)
			pass_crc <= ~running;
	end
endmodule
