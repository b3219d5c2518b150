# SPDX-License-Identifier: GPL-2.0-only
"""Fuzzes the sequence compiler. FUZZ_SECONDS=120 makes it a real campaign."""

import re
import struct
import subprocess

import long_sets
from host.sequence_build import HERE, build

XRGB8888, RGB565, R8, R1 = 0, 3, 4, 5


def seeds():
    # A DLP670RE of 1,856 columns, and one of 8,192 rows on four lanes of 10 MHz
    yield struct.pack("<60xHBB", 0, 3, 0)
    yield struct.pack("<12x2I40xHBB", 10**8 ^ 10**9, 400000 ^ 10000, 1200 ^ 8192, 0, 32 ^ 4)
    # Ten hours of light on a DLP7000 with fast ticks: more ticks times level than fit a double
    yield (struct.pack("<2B10xI48x", 3, R1, 1 << 28) + struct.pack("<4I48x", 1, 0, 1, 1)
           + struct.pack("<QQIiIHH8x", 2**45 + 10**5, 0, 0, 0, 0, 0xffff, 2))
    # Group resets of 660 us leave a dark time of 10 ms no room for the whole complement.
    yield (struct.pack("<B31xI28x", 3, 0xa0000) + struct.pack("<5I44x", 1, 1, 1, 1, 4800)
           + struct.pack("<QQIiIHH8x", 10**4, 10**7, 1, 3, 1, 0x8000, 7))
    # A dark time that is as long as its exposure of 1,000 s, and so just too short
    yield (struct.pack("<2B62x", 3, R8) + struct.pack("<5I44x", 1, 0, 1, 8, 4800)
           + struct.pack("<QQIiIHH8x", 10**12, 10**12, 0, 0, 0, 0xffff, 2))
    # Through a wheel: at 60 Hz, bright with half a turn, and with no gates
    yield struct.pack("<4B60x72x", 1, 0, 4, 0)
    yield struct.pack("<4B4xI52x72x", 1, 2, 4, 0, 16666667 ^ 20000000)
    yield struct.pack("<4B4xI52x72x", 3, 0, 6, 0, 16666667 ^ 20000000)
    for part in range(5):
        yield struct.pack("<4B60x", part, 0, 0, 0)
        yield struct.pack("<4B60x", part, 0, 0, 1)
        # Under constant light: video, and entries that wait, pulse before their light and hold
        yield struct.pack("<4B60x", part, 0, 2, part % 2)
        for pixels, depth, entry_flags in (R1, 1, 14), (R8, 6, 6):
            yield (struct.pack("<4B60x", part, pixels, 2, 0)
                   + struct.pack("<9Ii24x", 1, 0, 2, depth, 4800, 0, 0, 0, 0, -1000)
                   + struct.pack("<QQIiIHH8x", 10**7, 0, 0, 0, entry_flags, 0xffff, 7)
                   + struct.pack("<QQIiIHH8x", 10**10, 10**7, 1, 3, 1, 0xffff, 7))
        for pixels, depth, flags, exposure_ns in [
                (R1, 1, 0, 10**5), (XRGB8888, 1, 1, 10**4), (R8, 8, 3, 10**6),
                (RGB565, 12, 0, 10**7), (R8, 2, 0, 10**11)]:
            yield (struct.pack("<4B60x", part, pixels, 0, 0)
                   + struct.pack("<11I20x", 1, flags, 2, depth, 4800, 0, 0, 0, 0, 0, 1000)
                   + struct.pack("<QQIiIHH8x", exposure_ns, 0, 0, 0, 6, 0xffff, 2)
                   + struct.pack("<QQIiIHHI4x", exposure_ns, 10**7, 1, 3, 1, 0x8000, 7, depth // 2))


def test_fuzzer_finds_nothing(tmp_path):
    fuzzer = tmp_path / "sequence_fuzz"
    build(fuzzer, "clang", "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all",
          f"-fsanitize-coverage-ignorelist={HERE}/sequence_fuzz.ignore",
          "-fno-sanitize-coverage=stack-depth", HERE / "wheel_check.c")
    for number, seed in enumerate(seeds()):
        (tmp_path / str(number)).write_bytes(seed)
    names = ",".join(map(str, range(number + 1)))

    seconds = long_sets.size(0, 120, "FUZZ_SECONDS")
    # The short run tries the same inputs each time. So it must not learn from the values that are
    # compared, since some are addresses.
    how = ([f"-max_total_time={seconds}", "-use_value_profile=1"] if seconds else
           ["-seed=1", "-runs=60000", "-reload=0", "-use_cmp=0"])
    run = subprocess.run([fuzzer, *how, "-max_len=512", "-timeout=20", "-print_coverage=1",
                          f"-seed_inputs={names}"],
                         cwd=tmp_path, capture_output=True, text=True)

    # The coverage comes last, and would push the cause out of sight.
    assert run.returncode == 0, run.stderr.partition("COVERAGE:")[0][-4000:]
    print(re.search(r"^Done .*", run.stderr, re.M)[0])
    # These run only on accepted input, so the fuzzer got past the validator.
    for function in ("check_patterns", "check_video", "check_rest", "dmd_ungated_plan",
                     "dmd_mono_write", "check_wheel_video"):
        assert re.search(rf"^COVERED_FUNC: .* {function} ", run.stderr, re.M)
