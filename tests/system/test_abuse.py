# SPDX-License-Identifier: GPL-2.0-only
"""Seeded abuse on the debug kernel. DMD_ABUSE=full runs the long counts."""

import errno
import os
import random
from collections import Counter
from itertools import permutations

import numpy as np
import pytest

import long_sets
from harness import Board
from system.kms_shell import MODESET, PANEL, SERIALIZER, Client, bound_to, rebind

FULL = long_sets.FULL or os.environ.get("DMD_ABUSE") == "full"
WIDTH, HEIGHT = 1024, 768
R8 = int.from_bytes(b"R8  ", "little")
# Sends whole frames until it is stopped. The first is on the screen when this returns.
# They are bright, which assert_projects() would notice if the next client inherited it.
START = (f"exec 5<>/tmp/load; kms-shell >&5 2>/dev/null <<<$'fb 0 {R8} {WIDTH} {HEIGHT} {WIDTH} 0 0"
         f"\\ncommit {MODESET} mode 0 plane 0 0 0 picture 2\\nflips 0 0 1000000' & load=$!")
LOAD = f"{START}; read -u 5 && read -u 5"
LIT = "[[ $(boardctl report) =~ light_on.:\\ *true ]]"
STOP_LOAD_IF_LIT = f"{LIT}; lit=$?; kill $load; wait $load; exit $lit"


def times(short, full):
    return full if FULL else short


@pytest.fixture(scope="module")
def board():
    with Board(parts=["dlp7000"], kmemleak=True, timeout=times(900, 3600)) as board:
        board.run("mkfifo /tmp/load")
        yield board
        # Linux 6.12 leaks a regmap's MMIO context if the rest of the regmap cannot be allocated.
        leaks = [leak for leak in board.leaks().split("unreferenced object")
                 if leak and "regmap_mmio_gen_context" not in leak]
        assert not leaks, "".join(leaks)


def assert_projects(board):
    with Client(board) as client:
        picture = client.picture(0, seed=7)
        client.modeset(0)
        assert client.shows(picture)


def kernel_kib(board):
    """The kernel's live objects by cache, and its vmalloc, shared and CMA memory.

    Shrinking a cache takes its objects out of KASAN's quarantine, and makes its count exact.
    """
    text = board.run("""
        set -e; sleep 1; echo 3 >/proc/sys/vm/drop_caches; sleep 1; cd /sys/kernel/slab
        for cache in $(awk 'NR > 2 && $2 * $4 > 16384 { print $2, $1 }' /proc/slabinfo |
                       sort -rn | cut -d' ' -f2); do
            echo 1 >$cache/shrink; read objects _ <$cache/objects; read size <$cache/object_size
            echo $cache $((objects * size / 1024))
        done
        grep -E '^(VmallocUsed|Shmem|CmaFree):' /proc/meminfo""").stdout
    kib = Counter({row[0]: int(row[1]) for row in map(str.split, text.splitlines())})
    kib["CmaFree:"] *= -1
    return kib


def repeat_without_growth(board, count, action):
    action(0)
    before = kernel_kib(board)
    for round_ in range(1, count):
        action(round_)
    growth = kernel_kib(board)
    growth.subtract(before)
    summary = f"{count} rounds: {growth.total():+} KiB, most in {growth.most_common(3)}"
    print(summary)
    # A thread's stack takes 32 KiB, and idle workers come and go. kmemleak finds what is smaller.
    assert growth.total() < 256, summary


def test_growth_would_be_seen(board):
    def hoard(round_):
        # Each name takes a dentry and an inode.
        board.run(f"mkdir -p /tmp/hoard; for it in {{1..{400 * round_}}}; do >/tmp/hoard/$it; done")

    with pytest.raises(AssertionError, match="shmem_inode_cache"):
        repeat_without_growth(board, 2, hoard)
    board.run("rm -r /tmp/hoard")


def test_flips_with_random_damage(board):
    with Client(board) as client:
        client.picture(0)
        client.picture(1)
        client.modeset(0)

        def flips(seed):
            # The bright mode has more planes, so no row that the store kept may be used again.
            for mode in 2, seed % 2:
                client.commit("picture", mode)
                client.do("churn", 1, 0, times(25, 250), 3 * seed + mode)
            client.do("dump", 0, "painted")
            painted = np.fromfile(board.share / "painted", np.uint8).reshape(HEIGHT, WIDTH, 4)
            assert client.shows(painted[..., 2::-1])

        repeat_without_growth(board, times(4, 20), flips)


def test_modesets(board):
    rng = random.Random(1)
    with Client(board) as client:
        picture = client.picture(0)

        def modeset(round_):
            if rng.random() < 0.5:
                client.commit("mode", -1, flags=MODESET)
                # Before, around and after the end of the mirrors' rest
                board.sleep(rng.choice([0, rng.uniform(1.99, 2.08), 3]))
            client.modeset(0, "picture", (round_ + 1) % 3, mode=round_ % 2)
            assert board.report()["light_on"]

        repeat_without_growth(board, times(9, 501), modeset)
        assert client.shows(picture)


def test_suspend_under_load(board):
    def suspend(_):
        board.run(f"{LOAD}; rtcwake -m freeze -s 2 && {STOP_LOAD_IF_LIT}")

    repeat_without_growth(board, times(3, 100), suspend)
    assert_projects(board)


def test_unbind_under_load(board):
    rng = random.Random(2)
    names = {driver: bound_to(board, driver)[0] for driver in (SERIALIZER, PANEL)}

    def unbind(round_):
        driver = PANEL if round_ % 2 else SERIALIZER
        before = board.report()["stream_bytes"]
        board.run(f"{LOAD}; sleep {rng.uniform(0, .04):.4f}; "
                  f"echo {names[driver]} >{driver}/unbind; wait $load")
        report = board.report()
        assert report["mirrors"] == "parked" and report["stream_bytes"] > before
        rebind(board, driver, names[driver])

    repeat_without_growth(board, times(4, 100), unbind)
    assert_projects(board)


def test_module_reload(board):
    def reload(_):
        board.run(f"{LOAD}; kill $load; wait $load; sleep .1; modprobe -r dmd-drm panel-ti-dmd")
        assert board.report()["mirrors"] == "parked"
        board.run("modprobe dmd-drm; sleep .5")

    repeat_without_growth(board, times(3, 100), reload)
    assert_projects(board)


def test_clients_killed_in_mid_commit(board):
    rng = random.Random(3)
    board.set("dma-mb-per-second", 100)

    def kill(_):
        # In the modeset, or in a flip
        load = rng.choice([f"{START}; read -u 5", LOAD])
        board.run(f"{load}; sleep {rng.uniform(0, .1):.4f}; kill -9 $load; wait $load; sleep .2")
        assert not board.report()["light_on"]

    repeat_without_growth(board, times(6, 100), kill)
    board.set("dma-mb-per-second", 1600)
    assert_projects(board)


def fail_within(board, modules, knobs):
    text = board.run(f"grep -E '\\[({modules})' /proc/kallsyms | grep ' [tT] '").stdout
    code = [int(line.split()[0], 16) for line in text.splitlines()]
    knobs = {"require-start": min(code), "require-end": max(code) + 4096, **knobs}
    board.run("cd /sys/kernel/debug; " + "; ".join(
        f"echo {value} >{kind}/{name}"
        for name, value in knobs.items() for kind in ("failslab", "fail_page_alloc")))


@pytest.fixture
def failing(board):
    """Lets fail-nth fail what the project's modules allocate, directly or through a helper.

    Deeper in the kernel are error paths that crash in 6.12 whatever the driver does,
    such as drm_dev_init()'s.
    """
    core = board.run("grep -A1 -w drm_dev_init /proc/kallsyms").stdout.splitlines()
    board.run("echo 0 >/sys/kernel/debug/fail_page_alloc/min-order")
    fail_within(board, "dmd_|panel_ti_dmd", {
        "verbose": 0, "ignore-gfp-wait": 0, "stacktrace-depth": 9,
        "reject-start": int(core[0].split()[0], 16), "reject-end": int(core[1].split()[0], 16)})


def test_each_allocation_of_a_commit_fails(board, failing):
    with Client(board) as client:
        first, second = client.picture(0, seed=0), client.picture(1, seed=1)
        client.commit("mode", -1, flags=MODESET)
        assert client.do("starve", MODESET, "mode", 0, "plane", 0, 0, 0)[0] >= 5
        assert client.shows(first)
        assert client.do("starve", 0, "plane", 1, 0, 0)[0] >= 2
        assert client.do("starve", 0, "picture", 1)[0] >= 4
        assert client.shows(second)

        # A pipelined flip's descriptors are a worker's, out of fail-nth's reach.
        fail_within(board, "xilinx_dma", {})
        slab = "/sys/kernel/debug/failslab"
        for _ in range(8):
            board.run(f"echo 1 >{slab}/times; echo 100 >{slab}/probability")
            client.commit("plane", 0, 0, 0)
            left = board.run(f"sleep .3; echo 0 >{slab}/probability; cat {slab}/times").stdout
            assert int(left) == 0 and client.shows(first)
            client.commit("plane", 1, 0, 0)
            assert client.shows(second)


@pytest.mark.parametrize("driver", [SERIALIZER, PANEL])
def test_each_allocation_of_a_probe_fails(board, failing, driver):
    name = bound_to(board, driver)[0]
    step = times(17, 1)
    result = board.run(f"""
        exec 2>/dev/null
        n=1 refused=0
        while :; do
            echo {name} >{driver}/unbind
            exec 3>{driver}/bind 4<>/proc/self/fail-nth
            echo $n >&4
            echo {name} >&3 || refused=$((refused + 1))
            read left </proc/self/fail-nth
            echo 0 >&4
            [ $left = 0 ] || break
            n=$((n + {step}))
        done
        echo $n $refused""")
    print("allocations, refused probes:", result.stdout)
    assert int(result.stdout.split()[1]) > 20 // step
    board.run(f"echo {name} >{driver}/unbind", check=False)
    rebind(board, driver, name)
    assert_projects(board)


def test_an_unbind_without_memory(board, failing):
    """The commit that turns the CRTC off fails, and the file is closed only afterwards."""
    name = bound_to(board, SERIALIZER)[0]
    knobs = "/sys/kernel/debug/failslab"
    with Client(board) as client:
        client.picture(0)
        client.modeset(0)
        board.run(f"exec 3>{SERIALIZER}/unbind 4>{knobs}/probability; echo -1 >{knobs}/times; "
                  f"echo 100 >&4; echo {name} >&3; echo 0 >&4")
        assert "Disabling all crtc's during unload failed" in board.console()
        assert board.report()["mirrors"] == "parked"
    rebind(board, SERIALIZER, name)
    assert_projects(board)


def test_probe_orders(board):
    # In the order in which they can be unbound
    drivers = [SERIALIZER, PANEL, "/sys/bus/platform/drivers/xilinx-vdma",
               "/sys/bus/platform/drivers/reg-fixed-voltage", "/sys/bus/i2c/drivers/lm90"]
    names = {driver: bound_to(board, driver) for driver in drivers}
    orders = list(permutations(drivers))

    def each(driver, command):
        return f"for it in {' '.join(names[driver])}; do {command}; done"

    def hold_back(driver, word):
        """A supplier's probe would bring ours along before its turn."""
        ours = driver in (SERIALIZER, PANEL)
        return f"echo {word} >{driver}/../../devices/$it/driver_override" if ours else ":"

    for order in orders if FULL else random.Random(4).sample(orders, 3):
        unbind = [each(driver, f"echo $it >{driver}/unbind; {hold_back(driver, 'none')}")
                  for driver in drivers]
        # The write to drivers_probe fails if the probe is deferred.
        bind = [each(driver, f"test ! -e /dev/dri/card0; {hold_back(driver, '')}; "
                     f"echo $it >{driver}/../../drivers_probe || :") +
                "; read -t .3 <>/tmp/load || :" for driver in order]
        # A deferred probe runs in the background, and waits for the sensor's first reading.
        card = "for it in {1..30}; do [ -e /dev/dri/card0 ] || sleep .1; done; ls /dev/dri/card0"
        board.run("; ".join(["set -e", *unbind, *bind, card, "set +e", LOAD, STOP_LOAD_IF_LIT]))


def test_a_picture_stays_its_clients_own(board):
    with Client(board) as client:
        client.picture(0)
        client.modeset(0)
        steal = "chmod 666 /dev/dri/card0; echo steal | setpriv --reuid {} kms-shell"
        assert int(board.run(steal.format(0)).stdout) == 0
        assert int(board.run(steal.format(1000)).stdout) == -errno.EACCES

    # The store still holds that picture, and the next client claims to change one row.
    with Client(board) as client:
        picture = client.picture(0, seed=1)
        board.record("frames", 100)
        client.modeset(0, *client.damage((0, 0, 1, 1)))
        client.flip(0, *client.damage((0, 0, 1, 1)))
        assert client.shows(picture)
        assert len({frame["crc"] for frame in board.frames() if frame["whole"]}) == 1
