// SPDX-License-Identifier: GPL-2.0-only
// The core behind a data port, fed by a stand-in for a PL330 that runs Linux's program: for each
// burst a flush, a wait for the request, and the store. Its delays are random.
//   +request=level|arm|ack|none   how it is asked; with none, it writes regardless
//   +flush=0                      as with arm,pl330-broken-no-flushp
//   +beats=N                      32-bit words in a burst
module port;
	localparam STORE_WORDS = 16384, PACKETS = 6;
	localparam [14:0] COMMAND = 'h1024, ERROR = 'h102c, STREAM_BYTES = 'h1098;
	localparam [31:0] STREAM_RESET = 8;
	localparam [1:0] BURST = 1, FLUSH = 2, OKAY = 0, SLVERR = 2;

	bit clk, slow_clk, resetn;
	string kind;
	int flush = 1, beats = 32;

	always #5 clk = !clk;
	always #7 slow_clk = !slow_clk;

	function automatic bit chance(int percent);
		return $urandom % 100 < percent;
	endfunction

	task automatic pause(int most);
		repeat ($urandom % (most + 1)) @(negedge clk);
	endtask

	// The registers
	bit [14:0] address;
	bit [31:0] written;
	bit writing, reading;
	wire [31:0] read;
	wire write_taken, write_done, read_taken, read_done;

	task automatic access(bit write, bit [14:0] offset, inout bit [31:0] value);
		@(negedge slow_clk);
		{address, written, writing, reading} = {offset, value, write, !write};
		while (!write_taken && !read_taken) @(negedge slow_clk);
		@(negedge slow_clk) {writing, reading} = 0;
		while (!write_done && !read_done) @(negedge slow_clk);
		value = read;
	endtask

	// The store, which stands still for long enough to fill the port
	bit [31:0] store [STORE_WORDS], expected [STORE_WORDS];
	bit [31:0] at;
	bit open, awake, answer;
	wire [31:0] store_address;
	wire [255:0] store_data;
	wire store_awvalid, store_wvalid, store_wlast;

	always @(posedge clk) begin
		if ($urandom % (awake ? 300 : 1500) == 0)
			awake <= !awake;
		answer <= 0;
		if (store_awvalid && !open)
			{open, at} <= {1'b1, store_address / 32'd4};
		if (store_wvalid && open && awake) begin
			for (int i = 0; i < 8; i++)
				store[at + i] <= store_data[32*i +: 32];
			{open, answer, at} <= {!store_wlast, store_wlast, at + 32'd8};
		end
		if (!resetn)
			{open, answer} <= 0;
	end

	wire [255:0] tdata;
	wire tvalid, tready, restart, request;

	dmd_serializer #(.STORE_KIB(STORE_WORDS / 256)) core (
		.resetn, .bus_clk(slow_clk), .tick_clk(slow_clk), .store_clk(clk),
		.s_axi_awaddr(address), .s_axi_awvalid(writing), .s_axi_awready(write_taken),
		.s_axi_wdata(written), .s_axi_wstrb(4'hf), .s_axi_wvalid(writing),
		.s_axi_bvalid(write_done), .s_axi_bready(1'b1),
		.s_axi_araddr(address), .s_axi_arvalid(reading), .s_axi_arready(read_taken),
		.s_axi_rdata(read), .s_axi_rvalid(read_done), .s_axi_rready(1'b1),
		.s_axis_tdata(tdata), .s_axis_tvalid(tvalid), .s_axis_tready(tready),
		.stream_restart(restart),
		.m_axi_awaddr(store_address), .m_axi_awvalid(store_awvalid), .m_axi_awready(!open),
		.m_axi_wdata(store_data), .m_axi_wlast(store_wlast), .m_axi_wvalid(store_wvalid),
		.m_axi_wready(open && awake), .m_axi_bvalid(answer), .m_axi_bresp(OKAY),
		.m_axi_rvalid(1'b0), .m_axi_arready(1'b0), .link_ready(1'b0), .parked(1'b1),
		.reset_refused(1'b0), .reset_lost(1'b0), .power_fail(1'b0),
		.interlock_open(1'b0));

	bit [11:0] awid;
	bit [31:0] wdata;
	bit [3:0] wstrb;
	bit awvalid, wvalid, wlast, bready;
	wire [11:0] bid;
	wire [1:0] bresp;
	wire awready, wready, bvalid;

	dmd_port data_port (
		.clk, .resetn, .request, .restart,
		.s_axi_awid(awid), .s_axi_awvalid(awvalid), .s_axi_awready(awready),
		.s_axi_wdata(wdata), .s_axi_wstrb(wstrb), .s_axi_wlast(wlast),
		.s_axi_wvalid(wvalid), .s_axi_wready(wready), .s_axi_bid(bid),
		.s_axi_bresp(bresp), .s_axi_bvalid(bvalid), .s_axi_bready(bready),
		.m_axis_tdata(tdata), .m_axis_tvalid(tvalid), .m_axis_tready(tready));

	bit drready, davalid, ack;
	bit [1:0] datype;
	wire [1:0] drtype;
	wire drvalid, drlast, daready, req;

	dmd_request_arm arm (.*);
	dmd_request_ack four_edges (.*);

	// The controller's side of both handshakes
	int requests, flushes_owed, waits, longest_wait;
	bit [1:0] offered;
	bit offer_waits, req_was, ack_was;

	always @(posedge clk) if (resetn) begin
		drready <= chance(40);
		{offer_waits, offered} <= {drvalid && !drready, drtype};
		{req_was, ack_was} <= {req, ack};
		assert (!offer_waits || (drvalid && drtype == offered));
		assert (!req_was || req || ack_was);
		if (drvalid && drready) begin
			assert (!drlast && (drtype == FLUSH ? flushes_owed == 1 : drtype == BURST));
			if (drtype == FLUSH)
				flushes_owed = 0;
			else if (flushes_owed == 0)
				requests++;
			assert (requests <= 1);
		end
		waits = wvalid && !wready && !restart ? waits + 1 : 0;
		if (waits > longest_wait)
			longest_wait = waits;
	end

	task automatic tell(bit [1:0] what);
		{davalid, datype} = {1'b1, what};
		assert (daready);
		@(negedge clk) davalid = 0;
	endtask

	// The level allows this many bursts, as it does for a controller with a deep queue.
	int allowed;

	task automatic wait_for_request;
		if (kind == "level") begin
			while (allowed == 0 && !request) @(negedge clk);
			allowed = allowed == 0 ? 2560 / 4 / beats : allowed - 1;
		end
		if (kind == "arm" && flush != 0) begin
			{requests, flushes_owed} = {32'd0, 32'd1};
			tell(FLUSH);
		end
		while ((kind == "arm" && requests == 0) || (kind == "ack" && !req)) @(negedge clk);
	endtask

	task automatic acknowledge;
		if (kind == "arm") begin
			requests--;
			tell(BURST);
		end
		if (kind == "ack") begin
			ack = 1;
			while (req) @(negedge clk);
			pause(6);
			assert (!req);
			ack = 0;
		end
	endtask

	bit [31:0] queue [$];

	// Word "narrow" of the burst, if it has one, lacks a byte.
	task automatic burst(int count, int narrow);
		{awvalid, awid} = {1'b1, 12'($urandom)};
		while (!awready) @(negedge clk);
		@(negedge clk) awvalid = 0;
		for (int i = 0; i < count; i++) begin
			if (chance(10))
				pause(3);
			wdata = i == narrow ? $urandom : queue.pop_front();
			{wvalid, wlast, wstrb} = {1'b1, i == count - 1, i == narrow ? 4'h7 : 4'hf};
			while (!wready) @(negedge clk);
			@(negedge clk) wvalid = 0;
		end
		pause(3);
		assert (bvalid && bid == awid && bresp == (narrow < count ? SLVERR : OKAY));
		bready = 1;
		@(negedge clk) bready = 0;
	endtask

	task automatic send;
		while (queue.size() != 0) begin
			int count = queue.size() < beats ? queue.size() : beats;

			wait_for_request();
			pause(10);
			burst(count, chance(5) ? $urandom % count : count);
			acknowledge();
		end
	endtask

	// Queues a packet of "words", of which only "sent" follow the header.
	function automatic void packet(int first, int words, int sent);
		queue.push_back('h504d4444);
		queue.push_back(4 * first);
		queue.push_back(4 * words);
		repeat (5) queue.push_back(0);
		for (int i = 0; i < sent; i++) begin
			expected[first + i] = $urandom;
			queue.push_back(expected[first + i]);
		end
	endfunction

	initial begin
		bit [31:0] value;
		int words, first;

		void'($value$plusargs("request=%s", kind));
		void'($value$plusargs("flush=%d", flush));
		void'($value$plusargs("beats=%d", beats));
		repeat (40) @(negedge clk);
		resetn = 1;
		repeat (60) @(negedge clk);

		repeat (8) begin
			// An upload that is broken off within a word, with data still in the port
			packet(0, 2048, 8 * ($urandom % 200) + 1 + $urandom % 7);
			send();
			value = STREAM_RESET;
			access(1, COMMAND, value);
			access(0, STREAM_BYTES, value);
			assert (value == 0);
			@(negedge clk) first = 0;

			repeat (PACKETS) begin
				words = 8 * (1 + $urandom % (STORE_WORDS / 8 / PACKETS));
				packet(first, words, words);
				first += words;
			end
			send();
			while (value != 4 * first)
				access(0, STREAM_BYTES, value);
			for (int i = 0; i < first; i++)
				assert (store[i] == expected[i]);
			access(0, ERROR, value);
			assert (value == 0);
			@(negedge clk);
		end
		$display("the bus waited for at most %0d cycles", longest_wait);
		$finish;
	end

	int quiet;

	always @(posedge clk) begin
		quiet <= wvalid && wready ? 0 : quiet + 1;
		assert (quiet < 30000) else $fatal(1, "the upload is stuck");
	end
endmodule
