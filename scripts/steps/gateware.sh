# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The gateware, compiled by Verilator or synthesized by Yosys. DESIGN is
# "dlpc410" for the whole DLP7000 design, or a part of fpga/parts.txt for the
# core alone; PARAMETERS adds NAME=VALUE words.

# Sets top and parameters.
choose_design() {
	# Only a simulation or an estimate is made here, so the level harms nothing.
	local row=PWR_FLOAT_LEVEL=0

	top=dmd_dlp7000
	if [ "${DESIGN:=dlpc410}" != dlpc410 ]; then
		top=dmd_serializer
		row=$(awk -v part="$DESIGN" '$1 == part { $1 = ""; print }' "$TOP/fpga/parts.txt")
		[ -n "$row" ] || die "DESIGN is '$DESIGN', not dlpc410 or a part of fpga/parts.txt"
	fi
	[[ ${PARAMETERS-} != *PWR_FLOAT_LEVEL=* ]] || row=
	read -ra parameters <<<"$row ${PARAMETERS-}"
}

design_key() {
	key_of "$TOP"/fpga/{core,dlpc410} "$TOP/scripts/steps/gateware.sh" "$top" \
		"${parameters[*]}" "$@"
}

verilate() {
	verilator --cc -Wall --language 1364-2005 -O3 --prefix Vtop --Mdir . \
		-y "$TOP/fpga/core" -y "$TOP/fpga/dlpc410" -v "$bench/primitives.v" \
		--top-module "$top" "${parameters[@]/#/-G}" "$bench/probes.vlt" \
		"$TOP"/fpga/*/"$top.v"
	sed -nE -e 's/^ *VL_(IN|OUT)\w*\((\w+),([0-9]+),.*/PORT("\2", \2, \3)/p' \
		-e 's/.*\*([0-9]+):0\*\/ (\w+_serdes__DOT__(\w+));/PORT("serdes.\3", \2, \1)/p' \
		-e 's/.* (\w+(serializer|core)__DOT__access);/PORT("access", \1, 0)/p' \
		Vtop___024root.h >ports.h

	# One translation unit compiles several times sooner than Verilator's many.
	local include
	include=$(verilator --getenv VERILATOR_ROOT)/include
	printf '#include "%s"\n' "$include"/verilated{,_threads,_dpi}.cpp Vtop*.cpp \
		"$bench/gateware.cpp" >all.cc
	g++ -O2 -shared -fPIC -fno-semantic-interposition -Wl,-Bsymbolic -pthread \
		-I. -I"$include" -I"$include/vltstd" -o gateware.so all.cc
	rm -f Vtop* all.cc
}

need_gateware() {
	local top parameters dir bench=$TOP/tests/fpga/bench

	choose_design
	dir=$CACHE/gateware-$(design_key "$bench"/{gateware.cpp,primitives.v,probes.vlt} \
		"$(verilator --version)")
	step "compile the gateware for $DESIGN" "$dir" verilate
	publish GATEWARE "$dir/gateware.so"
}

# The model's functions are left for whoever loads it to provide.
compile_bench() {
	gcc -std=gnu11 -O2 -Wall -Werror -shared -fPIC -fno-semantic-interposition \
		-I"$TOP/tests/board/model" -o bench.so "$TOP"/tests/fpga/bench/*.c
}

need_gateware_bench() {
	local dir
	dir=$CACHE/gateware-bench-$(key_of "$TOP"/tests/{fpga/bench,board/model/*.h} \
		"$TOP/scripts/steps/gateware.sh")

	step "compile the gateware's test bench" "$dir" compile_bench
	publish GATEWARE_BENCH "$dir/bench.so"
}

verilate_port_bench() {
	verilator --binary --assert -Wno-PINMISSING -Wno-WIDTH --x-initial unique --Mdir objects \
		-MAKEFLAGS OPT_FAST=-O1 -y "$TOP/fpga/core" "$TOP/tests/fpga/bench/port.sv" -o ../port
	rm -r objects
}

need_port_bench() {
	local dir
	dir=$CACHE/port-bench-$(key_of "$TOP"/{fpga/core,tests/fpga/bench/port.sv} \
		"$TOP/scripts/steps/gateware.sh" "$(verilator --version)")

	step "compile the data port's test bench" "$dir" verilate_port_bench
	publish PORT_BENCH "$dir/port"
}

synthesize() {
	local parameter settings=

	for parameter in "${parameters[@]}"; do
		settings+=" -set ${parameter/=/ }"
	done
	# Yosys's scripts cannot quote a path.
	cp "$TOP"/fpga/{core,dlpc410}/* .
	nice yosys -q -p "read_verilog -defer $(echo ./*.v); ${settings:+chparam$settings $top;}
		synth_xilinx -family xcup -top $top -flatten -noiopad -noclkbuf
		check -assert; tee -q -o cells.txt stat"
	rm ./*.v ./*.vh
}

need_synthesis() {
	local top parameters dir

	choose_design
	dir=$CACHE/synthesis-$(design_key "$(yosys -V)")
	step "synthesize the gateware for $DESIGN" "$dir" synthesize
	publish SYNTHESIS "$dir/cells.txt"
}
