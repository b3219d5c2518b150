// SPDX-License-Identifier: GPL-2.0-only
// The read half of a head's AXI4 master, in the store's clock. Asked for a slot,
// it fetches and checks it, answers, and goes on to pour its rows into the row
// FIFO. It only asks for what it has room for, so it never stalls the memory.
`include "dmd_slot.vh"

module dmd_store_reader #(
	parameter COLUMNS = 1024,
	parameter ROWS = 768,
	parameter GROUP_ROWS = 192,
	parameter TICK_KHZ = 100000,
	parameter STORE_KIB = 1024,
	parameter BEAT_WORDS = 1,
	parameter FIFO_LOG2 = 9
) (
	input wire clk,
	input wire reset,

	// A fence fetches nothing, and is answered once the store is left alone.
	input wire fetch_pending,
	input wire fetch_fence,
	input wire [31:6] fetch_address,
	output wire fetch_done,
	output reg [`SLOT_BITS-1:0] slot,
	output reg slot_good,
	output reg slot_lost,		// not good because of a bus error
	input wire abandon,		// ask for no more rows

	input wire peek_pending,
	input wire [31:2] peek_address,
	output wire peek_done,
	output reg [31:0] peek_data,

	output reg push,
	output reg [256*BEAT_WORDS-1:0] push_data,
	input wire [FIFO_LOG2:0] pushed,
	input wire [FIFO_LOG2:0] popped,
	output reg hungry,		// rows are wanted soon: writes should wait

	output reg [1:0] arid,
	output reg [31:5] arword,
	output reg [7:0] arlen,
	output reg arvalid,
	input wire arready,
	input wire [1:0] rid,
	input wire [255:0] rdata,
	input wire rerror,
	input wire rlast,
	input wire rvalid
);
	localparam [31:0] ROW_WORDS = (COLUMNS + 255) / 256;
	localparam [31:0] ROW_BEATS = (ROW_WORDS + BEAT_WORDS - 1) / BEAT_WORDS;
	localparam [31:0] DEPTH = 1 << FIFO_LOG2;
	localparam [31:0] ROOM_LIMIT = DEPTH - ROW_BEATS, PLENTY = DEPTH / 2;

	localparam [1:0] ID_ROW = 0, ID_SLOT = 1, ID_PEEK = 2;
	localparam [2:0] REST = 0, READ_SLOT = 1, CHECK = 2, ASK_ROW = 3, ASK_TAIL = 4;

	reg [2:0] state;
	reg [2:0] check_cycles;
	reg reserved_zero, peeking;
	reg read_failed;			// from a bus error until the next fence
	reg [31:5] row_word, stride;
	reg [15:0] rows_left;
	reg [7:0] tail_words;
	reg [FIFO_LOG2:0] ordered;		// counts like "pushed"
	reg [FIFO_LOG2+1:0] row_bursts;		// asked for and not yet complete
	reg [31:0] word_in_row;

	wire checked_good;
	wire [31:0] slot_address = slot[`SLOT_ADDRESS];
	wire [31:0] slot_stride = slot[`SLOT_STRIDE];
	wire unused = &{slot_address[4:0], slot_stride[4:0]};

	dmd_slot_check #(
		.COLUMNS(COLUMNS), .ROWS(ROWS), .GROUP_ROWS(GROUP_ROWS),
		.TICK_KHZ(TICK_KHZ), .STORE_KIB(STORE_KIB)
	) check (.clk(clk), .enable(state == CHECK), .slot(slot), .good(checked_good));

	// No burst may cross 4 KiB, so a row that does is asked for in two. This and the
	// FIFO's room take a cycle to work out, so rows are asked for in every other at most.
	reg [7:0] page_words;
	reg split, room, last_row;
	wire [FIFO_LOG2:0] claimed = ordered - popped;
	wire [FIFO_LOG2:0] level = pushed - popped;

	wire can_ask = !arvalid || arready;
	wire wants_slot = state == REST && fetch_pending && !fetch_fence;
	wire wants_row = state == ASK_ROW && !abandon && room;
	wire ask_slot = can_ask && wants_slot;
	wire ask_row = can_ask && wants_row;
	wire ask_tail = can_ask && state == ASK_TAIL;
	wire ask_peek = can_ask && peek_pending && !peeking && !ask_slot && !ask_row && !ask_tail;

	wire got_row = rvalid && rid == ID_ROW;
	wire got_slot = rvalid && rid == ID_SLOT;
	wire judged = state == CHECK && check_cycles == 5;
	wire accepted = checked_good && reserved_zero && !read_failed;
	wire fenced = state == REST && fetch_pending && fetch_fence && row_bursts == 0 && !push;

	assign fetch_done = judged || fenced;
	assign peek_done = rvalid && rid == ID_PEEK;

	always @(posedge clk) begin
		page_words <= 8'd128 - {1'b0, row_word[11:5]};
		split <= {1'b0, row_word[11:5]} > 8'd128 - ROW_WORDS[7:0];
		room <= claimed <= ROOM_LIMIT[FIFO_LOG2:0] && !ask_row;
		last_row <= rows_left == 1;
	end

	// The address changes even if nothing is asked, which keeps its enable shallow.
	always @(posedge clk) begin
		if (can_ask) begin
			arvalid <= ask_slot || ask_row || ask_tail || ask_peek;
			if (state == ASK_TAIL) begin
				arword <= {arword[31:12] + 20'd1, 7'b0};
				arlen <= tail_words - 1;
			end else if (wants_slot) begin
				arid <= ID_SLOT;
				arword <= {fetch_address, 1'b0};
				arlen <= 1;
			end else if (wants_row) begin
				arid <= ID_ROW;
				arword <= row_word;
				arlen <= split ? page_words - 1 : ROW_WORDS[7:0] - 1;
			end else begin
				arid <= ID_PEEK;
				arword <= peek_address[31:5];
				arlen <= 0;
			end
		end
		if (reset)
			arvalid <= 0;
	end

	always @(posedge clk) begin
		case (state)
		REST:
			if (ask_slot)
				state <= READ_SLOT;
		READ_SLOT: begin
			check_cycles <= 0;
			if (got_slot && !rlast)
				slot[255:0] <= rdata;
			if (got_slot && rlast) begin
				slot[`SLOT_BITS-1:256] <= rdata[`SLOT_BITS-257:0];
				reserved_zero <= rdata[255:`SLOT_BITS-256] == 0;
				state <= CHECK;
			end
		end
		CHECK: begin
			check_cycles <= check_cycles + 1;
			row_word <= slot_address[31:5];
			stride <= slot_stride[31:5];
			rows_left <= slot[`SLOT_ROWS];
			if (judged) begin
				slot_good <= accepted;
				slot_lost <= read_failed;
				state <= accepted && !slot[`SLOT_FILL] && slot[`SLOT_ROWS] != 0 ?
					ASK_ROW : REST;
			end
		end
		ASK_ROW:
			if (abandon) begin
				state <= REST;
			end else if (ask_row) begin
				row_word <= row_word + stride;
				rows_left <= rows_left - 1;
				tail_words <= ROW_WORDS[7:0] - page_words;
				state <= split ? ASK_TAIL : last_row ? REST : ASK_ROW;
			end
		default:
			if (ask_tail)
				state <= rows_left == 0 ? REST : ASK_ROW;
		endcase
		if (reset)
			state <= REST;
	end

	integer word;
	wire row_ends = word_in_row == ROW_WORDS - 1;

	always @(posedge clk) begin
		// After a bus error nothing more is pushed, so the loader runs dry.
		push <= got_row && !rerror && !read_failed &&
			(row_ends || word_in_row % BEAT_WORDS == BEAT_WORDS - 1);
		if (got_row) begin
			for (word = 0; word < BEAT_WORDS; word = word + 1)
				if (word_in_row % BEAT_WORDS == word)
					push_data[256*word +: 256] <= rdata;
			word_in_row <= row_ends ? 0 : (word_in_row + 1) % (1 << $clog2(ROW_WORDS));
		end
		if ((got_row || got_slot) && rerror)
			read_failed <= 1;

		if (ask_row)
			ordered <= ordered + ROW_BEATS[FIFO_LOG2:0];
		if ((ask_row || ask_tail) != (got_row && rlast))
			row_bursts <= ask_row || ask_tail ? row_bursts + 1 : row_bursts - 1;
		hungry <= row_bursts != 0 && level < PLENTY[FIFO_LOG2:0];
		if (fenced) begin
			ordered <= pushed;
			read_failed <= 0;
		end

		if (ask_peek)
			peeking <= 1;
		if (peek_done) begin
			peeking <= 0;
			peek_data <= rerror ? 0 : rdata[32*peek_address[4:2] +: 32];
		end

		if (reset) begin
			push <= 0;
			word_in_row <= 0;
			read_failed <= 0;
			ordered <= 0;
			row_bursts <= 0;
			peeking <= 0;
		end
	end
endmodule
