// SPDX-License-Identifier: GPL-2.0-only
// A head's store as the tick sees it. Every crossing between the tick and the
// store's clock is in this file.
`include "dmd_slot.vh"

module dmd_store #(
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

	// Slots. The address must stand still until slot_here, and the slot does from
	// two ticks before that until the next fetch. Its rows follow through the FIFO.
	input wire fetch,
	input wire [31:6] fetch_address,
	output reg slot_here,
	output wire [`SLOT_BITS-1:0] slot,
	output wire slot_good,
	output wire slot_lost,
	input wire flush,		// forget the slot and all rows
	output wire flushing,
	output wire drain,

	input wire pop,
	output wire [256*BEAT_WORDS-1:0] pop_data,
	output wire [FIFO_LOG2:0] level,

	input wire peek,
	input wire [31:2] peek_address,
	output wire peek_busy,
	output wire [31:0] peek_data,

	input wire stream_reset,
	output wire stream_failed,
	output reg [31:5] stream_words,

	input wire store_clk,
	input wire store_reset,
	input wire [255:0] tdata,
	input wire tvalid,
	output wire tready,
	output wire restart_pending,
	output wire [31:5] awword,
	output wire [7:0] awlen,
	output wire awvalid,
	input wire awready,
	output wire [255:0] wdata,
	output wire wlast,
	output wire wvalid,
	input wire wready,
	input wire berror,
	input wire bvalid,
	output wire [1:0] arid,
	output wire [31:5] arword,
	output wire [7:0] arlen,
	output wire arvalid,
	input wire arready,
	input wire [1:0] rid,
	input wire [255:0] rdata,
	input wire rerror,
	input wire rlast,
	input wire rvalid
);
	// A flush lets a fetch finish, sends a fence, and empties the FIFO.
	localparam [2:0] FLUSHED = 0, FINISH = 1, FENCE = 2, LAST_ROWS = 3, DRAIN = 4;

	reg [2:0] state;
	reg fetched, fence, abandon;
	wire fetch_busy, fetch_pending, fetch_done, abandon_seen;
	wire send_fence = state == FINISH && !fetch_busy;

	assign flushing = state != FLUSHED;
	assign drain = state == DRAIN;

	always @(posedge clk) begin
		if (fetch || send_fence) begin
			fetched <= fetch;
			fence <= send_fence;
		end
		slot_here <= fetched && !fetch_busy && !fetch;
		abandon <= flushing;
		case (state)
		FLUSHED:
			if (flush && (fetched || fetch))
				state <= FINISH;
		FINISH:
			if (send_fence)
				state <= FENCE;
		FENCE:
			if (!fetch_busy)
				state <= LAST_ROWS;
		LAST_ROWS:		// the FIFO's count crosses a little behind the answer
			state <= DRAIN;
		default:
			if (level == 0)
				state <= FLUSHED;
		endcase
		if (reset) begin
			state <= FLUSHED;
			fetched <= 0;
		end
	end

	wire peek_pending, peek_done, push, hungry, fence_seen, read_good, read_lost;
	wire [`SLOT_BITS-1:0] read_slot;
	wire [31:6] fetch_address_seen;
	wire [31:2] peek_address_seen;
	wire [31:0] peeked;
	wire [256*BEAT_WORDS-1:0] push_data;
	wire [FIFO_LOG2:0] pushed, popped;

	dmd_handshake fetch_crossing (
		.ask_clk(clk), .ask_reset(reset), .send(fetch || send_fence), .busy(fetch_busy),
		.answer_clk(store_clk), .answer_reset(store_reset),
		.pending(fetch_pending), .done(fetch_done));
	dmd_sync abandon_crossing (.clk(store_clk), .in(abandon), .out(abandon_seen));
	dmd_handshake peek_crossing (
		.ask_clk(clk), .ask_reset(reset), .send(peek), .busy(peek_busy),
		.answer_clk(store_clk), .answer_reset(store_reset),
		.pending(peek_pending), .done(peek_done));
	dmd_capture #(1 + 26 + 30) question_crossing (
		.clk(store_clk), .in({fence, fetch_address, peek_address}),
		.out({fence_seen, fetch_address_seen, peek_address_seen}));
	dmd_capture #(`SLOT_BITS + 2 + 32) answer_crossing (
		.clk(clk), .in({read_slot, read_good, read_lost, peeked}),
		.out({slot, slot_good, slot_lost, peek_data}));
	dmd_row_fifo #(.BITS(256 * BEAT_WORDS), .DEPTH_LOG2(FIFO_LOG2)) row_crossing (
		.write_clk(store_clk), .write_reset(store_reset), .push(push),
		.push_data(push_data), .pushed(pushed), .popped_seen(popped),
		.read_clk(clk), .read_reset(reset), .pop(pop), .pop_data(pop_data), .level(level));

	dmd_store_reader #(
		.COLUMNS(COLUMNS), .ROWS(ROWS), .GROUP_ROWS(GROUP_ROWS), .TICK_KHZ(TICK_KHZ),
		.STORE_KIB(STORE_KIB), .BEAT_WORDS(BEAT_WORDS), .FIFO_LOG2(FIFO_LOG2)
	) reader (
		.clk(store_clk), .reset(store_reset),
		.fetch_pending(fetch_pending), .fetch_fence(fence_seen),
		.fetch_address(fetch_address_seen), .fetch_done(fetch_done), .slot(read_slot),
		.slot_good(read_good), .slot_lost(read_lost), .abandon(abandon_seen),
		.peek_pending(peek_pending), .peek_address(peek_address_seen),
		.peek_done(peek_done), .peek_data(peeked),
		.push(push), .push_data(push_data), .pushed(pushed), .popped(popped),
		.hungry(hungry),
		.arid(arid), .arword(arword), .arlen(arlen), .arvalid(arvalid), .arready(arready),
		.rid(rid), .rdata(rdata), .rerror(rerror), .rlast(rlast), .rvalid(rvalid));

	// The writer reports its count and its failures over and over. A report
	// that set out before a restart is stale, so restarts are counted too.
	wire restart_busy, restart_done, failed, report_busy, report_here;
	wire failure_seen, restarts_seen;
	wire [31:5] words_stored, words_seen;
	reg [31:5] report_words;
	reg failure_waits, report_failure, restarts_asked, restarts_done, report_restarts;

	dmd_handshake restart_crossing (
		.ask_clk(clk), .ask_reset(reset), .send(stream_reset), .busy(restart_busy),
		.answer_clk(store_clk), .answer_reset(store_reset),
		.pending(restart_pending), .done(restart_done));
	dmd_handshake report_crossing (
		.ask_clk(store_clk), .ask_reset(store_reset), .send(1'b1), .busy(report_busy),
		.answer_clk(clk), .answer_reset(reset), .pending(report_here), .done(1'b1));
	dmd_capture #(27 + 2) count_crossing (
		.clk(clk), .in({report_words, report_failure, report_restarts}),
		.out({words_seen, failure_seen, restarts_seen}));

	always @(posedge store_clk) begin
		if (!report_busy) begin
			report_words <= words_stored;
			report_failure <= failure_waits;
			report_restarts <= restarts_done;
		end
		failure_waits <= !store_reset && !restart_done &&
			(failed || (failure_waits && report_busy));
		restarts_done <= !store_reset && restarts_done != restart_done;
	end

	wire restart = stream_reset && !restart_busy;
	wire report_fresh = report_here && restarts_seen == restarts_asked;

	assign stream_failed = report_fresh && failure_seen;

	always @(posedge clk) begin
		restarts_asked <= !reset && restarts_asked != restart;
		if (reset || restart)
			stream_words <= 0;
		else if (report_fresh)
			stream_words <= words_seen;
	end

	dmd_store_writer #(.STORE_KIB(STORE_KIB)) writer (
		.clk(store_clk), .reset(store_reset),
		.tdata(tdata), .tvalid(tvalid), .tready(tready),
		.restart_pending(restart_pending), .restart_done(restart_done), .failed(failed),
		.words_stored(words_stored), .hold(hungry),
		.awword(awword), .awlen(awlen), .awvalid(awvalid), .awready(awready),
		.wdata(wdata), .wlast(wlast), .wvalid(wvalid), .wready(wready),
		.berror(berror), .bvalid(bvalid));
endmodule
