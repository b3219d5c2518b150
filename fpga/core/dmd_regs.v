// SPDX-License-Identifier: GPL-2.0-only
// A head's registers, in the tick's clock: see Documentation/serializer.rst.
module dmd_regs #(
	parameter [31:0] COLUMNS = 1024,
	parameter [31:0] ROWS = 768,
	parameter [31:0] GROUP_ROWS = 192,
	parameter [31:0] LINK_LANES = 32,
	parameter [31:0] LINK_KHZ = 400000,
	parameter [31:0] TICK_KHZ = 100000,
	parameter [31:0] STORE_KIB = 1024,
	parameter STAMPS_LOG2 = 10
) (
	input wire clk,
	input wire reset,
	input wire [31:0] now,

	// An access lasts until the tick of "finished", its second at the soonest.
	input wire access,
	input wire write,
	input wire [11:0] offset,
	input wire [31:0] write_data,
	output reg [31:0] read_data,
	output reg finished,
	output reg irq,

	output reg [5:0] control,
	output reg [7:0] command,	// one tick
	input wire [14:0] status,
	output reg [7:0] error,
	input wire [7:0] error_causes,
	output reg [15:0] level,
	output reg [31:0] watchdog_ticks,
	output reg [31:0] settle_ticks,
	output reg [31:0] phase_ticks,
	output reg [31:0] idle_ticks,
	output reg [31:0] refresh_ticks,
	output reg [1:0] pause,
	output wire pause_written,
	output reg [31:0] next_address,
	output reg [31:0] next_slots,
	output reg [31:0] next_loop,
	output reg [31:0] next_repeat,
	output reg [9:0] next_trigger,
	output reg [31:0] next_delay,
	output reg [31:0] next_start,

	input wire frame,
	input wire switch,
	input wire done,
	input wire marked,
	input wire pausing,
	input wire lit,
	input wire crc_ready,
	input wire [31:0] pass_crc,
	input wire [31:0] slot_started,
	input wire [31:0] early_edges,
	input wire [31:0] dry_edges,
	input wire [31:5] stream_words,

	input wire [31:0] stamp_count,
	input wire [31:0] stamp_first,
	output reg [31:0] stamp_alarm,
	input wire stamp_alarmed,
	output reg [31:0] stamp_index,
	input wire [31:0] stamp_data,

	output reg [23:0] wheel_ticks,
	output reg [23:0] wheel_offset,
	output reg [15:0] wheel_window,
	output reg [3:0] wheel_gain,
	output wire wheel_ticks_written,
	output wire wheel_start_written,
	input wire [24:0] wheel_period,
	input wire [23:0] wheel_phase,
	input wire [15:0] wheel_speed,

	output reg [7:0] curve_index,
	output wire curve_written,

	output wire peek,
	output reg [31:2] peek_asked,
	input wire peek_busy,
	input wire [31:0] peek_data
);
	localparam [11:0]
		R_STORE_KIB = 'h00, GEOMETRY = 'h04, R_LINK_LANES = 'h08, R_LINK_KHZ = 'h0c,
		R_GROUP_ROWS = 'h10, CONTROL = 'h20, COMMAND = 'h24, STATUS = 'h28, ERROR = 'h2c,
		IRQ_STATUS = 'h30, IRQ_ENABLE = 'h34, LEVEL = 'h38, WATCHDOG_TICKS = 'h3c,
		SETTLE_TICKS = 'h40, PHASE_TICKS = 'h44, IDLE_TICKS = 'h48, REFRESH_TICKS = 'h4c,
		NEXT_ADDRESS = 'h60, NEXT_SLOTS = 'h64, NEXT_LOOP = 'h68, NEXT_REPEAT = 'h6c,
		NEXT_TRIGGER = 'h70, NEXT_DELAY = 'h74, NEXT_START = 'h78, FRAME_COUNT = 'h80,
		FRAME_AGE = 'h84, FRAME_CRC = 'h88, SLOT = 'h8c, MARKS = 'h90, EARLY = 'h94,
		STREAM_BYTES = 'h98, FRAME_TIME = 'h9c, PEEK_ADDRESS = 'ha0, PEEK_DATA = 'ha4,
		LIT_TICKS = 'ha8, DRY_EDGES = 'hac, PAUSE = 'h50, STAMP_DEPTH = 'hc0,
		STAMP_COUNT = 'hc4, STAMP_FIRST = 'hc8, STAMP_INDEX = 'hcc, STAMP_DATA = 'hd0,
		STAMP_ALARM = 'hd4, WHEEL_TICKS = 'he0, WHEEL_OFFSET = 'he4, WHEEL_WINDOW = 'he8,
		WHEEL_GAIN = 'hec, WHEEL_START = 'hf0, WHEEL_PERIOD = 'hf4, WHEEL_PHASE = 'hf8,
		WHEEL_SPEED = 'hfc, CURVE_INDEX = 'h100, CURVE_DATA = 'h104;
	localparam CONTROL_CRC = 3, COMMAND_RELEASE = 7, STATUS_PAUSED = 7, STATUS_LOCKED = 13;

	// A dead store must not hang the CPU's bus, so a peek gives up after 40 us.
	localparam [31:0] PEEK_TICKS = TICK_KHZ / 25;

	reg [7:0] irq_status, irq_enable;
	reg [31:0] frame_count, frame_age, frame_time, frame_crc, marks, lit_ticks;
	reg [31:2] peek_address;
	reg [15:0] peek_age;
	reg writes, reads_stamp, peeking, peek_sent, peek_in_store, was_lit, was_locked;

	wire asked = access && !finished && !reset;
	wire peeks = !write && offset == PEEK_DATA;
	wire peek_answered = peek_sent && !peek_busy;
	wire peek_over = peeking &&
		(!peek_in_store || peek_answered || peek_age == PEEK_TICKS[15:0]);

	assign peek = peeking && peek_in_store && !peek_sent && !peek_busy;
	assign pause_written = writes && offset == PAUSE;
	assign wheel_ticks_written = writes && offset == WHEEL_TICKS;
	assign wheel_start_written = writes && offset == WHEEL_START;
	assign curve_written = writes && offset == CURVE_DATA;

	always @(posedge clk) begin
		finished <= asked && (!peeks || peek_over);
		writes <= asked && write;
		reads_stamp <= asked && !write && offset == STAMP_DATA;
		peeking <= asked && peeks && !peek_over;
		peek_in_store <= {10'b0, peek_address[31:10]} < STORE_KIB;
		peek_sent <= peeking && (peek_sent || peek);
		peek_age <= peeking ? peek_age + 1 : 0;
		if (peek)
			peek_asked <= peek_address;
	end

	always @(posedge clk) begin
		command <= writes && offset == COMMAND ? write_data[7:0] : 0;
		if (peek_over)
			peek_address <= peek_address + 1;
		if (reads_stamp)
			stamp_index <= stamp_index + 1;
		if (writes)
			case (offset)
			CONTROL:	control <= write_data[5:0];
			IRQ_ENABLE:	irq_enable <= write_data[7:0];
			LEVEL:		level <= write_data[15:0];
			WATCHDOG_TICKS:	watchdog_ticks <= write_data;
			SETTLE_TICKS:	settle_ticks <= write_data;
			PHASE_TICKS:	phase_ticks <= write_data;
			IDLE_TICKS:	idle_ticks <= write_data;
			REFRESH_TICKS:	refresh_ticks <= write_data;
			PAUSE:		pause <= write_data[1:0];
			NEXT_ADDRESS:	next_address <= write_data;
			NEXT_SLOTS:	next_slots <= write_data;
			NEXT_LOOP:	next_loop <= write_data;
			NEXT_REPEAT:	next_repeat <= write_data;
			NEXT_TRIGGER:	next_trigger <= write_data[9:0];
			NEXT_DELAY:	next_delay <= write_data;
			NEXT_START:	next_start <= write_data;
			PEEK_ADDRESS:	peek_address <= write_data[31:2];
			STAMP_INDEX:	stamp_index <= write_data;
			STAMP_ALARM:	stamp_alarm <= write_data;
			WHEEL_TICKS:	wheel_ticks <= write_data[23:0];
			WHEEL_OFFSET:	wheel_offset <= write_data[23:0];
			WHEEL_WINDOW:	wheel_window <= write_data[15:0];
			WHEEL_GAIN:	wheel_gain <= write_data[3:0];
			CURVE_INDEX:	curve_index <= write_data[7:0];
			CURVE_DATA:	curve_index <= curve_index + 1;
			default:	;
			endcase
		if (reset) begin
			{control, irq_enable, level, next_trigger, peek_address} <= 0;
			{watchdog_ticks, settle_ticks, phase_ticks, idle_ticks, refresh_ticks} <= 0;
			{next_address, next_slots, next_loop, next_repeat, next_delay} <= 0;
			{next_start, pause, stamp_index, stamp_alarm} <= 0;
			{wheel_ticks, wheel_offset, wheel_window, wheel_gain, curve_index} <= 0;
		end
	end

	// An event wins over a write that clears its bit in the same tick.
	wire [7:0] error_written = writes && offset == ERROR ? write_data[7:0] : 0;
	wire [7:0] error_cleared = {error_written[7], command[COMMAND_RELEASE], error_written[5:0]};
	wire [7:0] irq_cleared = writes && offset == IRQ_STATUS ? write_data[7:0] : 0;
	wire unused = error_written[6];

	always @(posedge clk) begin
		error <= error & ~error_cleared | error_causes;
		irq_status <= irq_status & ~irq_cleared | {status[STATUS_LOCKED] != was_locked,
			pausing, marked, stamp_alarmed,
			|(error_causes & ~error), done, switch, frame};
		irq <= |(irq_status & irq_enable);

		if (frame) begin
			frame_count <= frame_count + 1;
			frame_time <= now;
		end
		if (frame)
			frame_age <= 0;
		else if (~&frame_age && !status[STATUS_PAUSED])
			frame_age <= frame_age + 1;
		if (crc_ready && control[CONTROL_CRC])
			frame_crc <= pass_crc;
		if (switch)
			marks <= 0;
		else if (marked)
			marks <= marks + 1;
		was_locked <= status[STATUS_LOCKED];
		was_lit <= lit;
		if (was_lit)
			lit_ticks <= lit_ticks + 1;
		if (reset) begin
			{error, irq_status, marks, lit_ticks, was_lit} <= 0;
			{frame_count, frame_age, frame_time, frame_crc} <= 0;
		end
	end

	always @(posedge clk)
		case (offset)
		R_STORE_KIB:	read_data <= STORE_KIB;
		GEOMETRY:	read_data <= {ROWS[15:0], COLUMNS[15:0]};
		R_LINK_LANES:	read_data <= LINK_LANES;
		R_LINK_KHZ:	read_data <= LINK_KHZ;
		R_GROUP_ROWS:	read_data <= GROUP_ROWS;
		CONTROL:	read_data <= {26'b0, control};
		STATUS:		read_data <= {17'b0, status};
		ERROR:		read_data <= {24'b0, error};
		IRQ_STATUS:	read_data <= {24'b0, irq_status};
		IRQ_ENABLE:	read_data <= {24'b0, irq_enable};
		LEVEL:		read_data <= {16'b0, level};
		WATCHDOG_TICKS:	read_data <= watchdog_ticks;
		SETTLE_TICKS:	read_data <= settle_ticks;
		PHASE_TICKS:	read_data <= phase_ticks;
		IDLE_TICKS:	read_data <= idle_ticks;
		REFRESH_TICKS:	read_data <= refresh_ticks;
		PAUSE:		read_data <= {30'b0, pause};
		NEXT_ADDRESS:	read_data <= next_address;
		NEXT_SLOTS:	read_data <= next_slots;
		NEXT_LOOP:	read_data <= next_loop;
		NEXT_REPEAT:	read_data <= next_repeat;
		NEXT_TRIGGER:	read_data <= {22'b0, next_trigger};
		NEXT_DELAY:	read_data <= next_delay;
		NEXT_START:	read_data <= next_start;
		FRAME_COUNT:	read_data <= frame_count;
		FRAME_AGE:	read_data <= frame_age;
		FRAME_CRC:	read_data <= frame_crc;
		SLOT:		read_data <= slot_started;
		MARKS:		read_data <= marks;
		EARLY:		read_data <= early_edges;
		STREAM_BYTES:	read_data <= {stream_words, 5'b0};
		FRAME_TIME:	read_data <= frame_time;
		PEEK_ADDRESS:	read_data <= {peek_address, 2'b0};
		PEEK_DATA:	read_data <= peek_answered ? peek_data : 0;
		LIT_TICKS:	read_data <= lit_ticks;
		DRY_EDGES:	read_data <= dry_edges;
		STAMP_DEPTH:	read_data <= 1 << STAMPS_LOG2;
		STAMP_COUNT:	read_data <= stamp_count;
		STAMP_FIRST:	read_data <= stamp_first;
		STAMP_INDEX:	read_data <= stamp_index;
		STAMP_DATA:	read_data <= stamp_data;
		STAMP_ALARM:	read_data <= stamp_alarm;
		WHEEL_TICKS:	read_data <= {8'b0, wheel_ticks};
		WHEEL_OFFSET:	read_data <= {8'b0, wheel_offset};
		WHEEL_WINDOW:	read_data <= {16'b0, wheel_window};
		WHEEL_GAIN:	read_data <= {28'b0, wheel_gain};
		WHEEL_PERIOD:	read_data <= {7'b0, wheel_period};
		WHEEL_PHASE:	read_data <= {{8{wheel_phase[23]}}, wheel_phase};
		WHEEL_SPEED:	read_data <= {16'b0, wheel_speed};
		CURVE_INDEX:	read_data <= {24'b0, curve_index};
		default:	read_data <= 0;
		endcase
endmodule
