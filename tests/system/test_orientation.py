# SPDX-License-Identifier: GPL-2.0-only
"""Every client comes out the same way up on every mounting, and what it draws later arrives."""

import contextlib
import itertools
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import long_sets
from harness import Board
from system.compositors import COMMANDS, prepare
from system.kms_shell import MODESET, REFLECT_X, ROTATE_0, SERIALIZER, Client, bound_to
from system.light import xrgb

WIDTH, HEIGHT = 1024, 768
HEADS = range(4)
AS_IS, ACROSS, DOWN, TURNED = (1, 1), (1, -1), (-1, 1), (-1, -1)
UPSIDE_DOWN = "panel_orientation=upside_down"

# Whether there is a console. Then for each head: its mounting, its video=, and how it is flipped.
SETUPS = {
    "mixed": (True, [("front", UPSIDE_DOWN, TURNED), ("rear", "", ACROSS),
                     ("front", "1024x768,reflect_y", DOWN),
                     ("ceiling", "1024x768,rotate=180", AS_IS)]),
    "tree": (True, [("front", "", AS_IS), ("rear", "", ACROSS),
                    ("rear-ceiling", "", DOWN), ("ceiling", "", TURNED)]),
    "no-console": (False, [("front", "1024x768,rotate=180", TURNED), ("rear", UPSIDE_DOWN, DOWN),
                           ("rear-ceiling", UPSIDE_DOWN, ACROSS),
                           ("front", f"1024x768,{UPSIDE_DOWN},rotate=180,reflect_x", ACROSS)]),
}
SHORT = not long_sets.FULL

# A picture is four quarters, each of a colour with a bit for red, green and blue. No two
# pictures have the same colours, so that one client's cannot pass for the next one's.
PICTURES = itertools.cycle(itertools.combinations([1, 2, 4, 5, 6, 7], 4))


@pytest.fixture(scope="module", params=["mixed"] if SHORT else SETUPS)
def board(request):
    console, heads = SETUPS[request.param]
    overlay = "/dts-v1/; /plugin/;" + "".join(
        f'&dmd{head} {{ dmd-drm,mounting = "{it[0]}"; }};' for head, it in enumerate(heads))
    cmdline = " ".join(f"video=LVDS-{head + 1}:{it[1]}" for head, it in enumerate(heads) if it[1])
    with Board(["dlp7000"] * 4, "stock", overlay, fbdev=console, timeout=300,
               cmdline=f"{cmdline} vt.global_cursor_default=0") as board:
        board.has_console, board.flips = console, [it[2] for it in heads]
        prepare(board)
        yield board


@pytest.fixture
def console(board):
    if not board.has_console:
        pytest.skip("this boot has no console")


def pixels(quarters, width=WIDTH, height=HEIGHT):
    colours = (255 * (quarters[..., None] >> np.arange(3) & 1)).astype(np.uint8)
    return colours.repeat(height // 2, 0).repeat(width // 2, 1)


def new_picture(board):
    quarters = np.reshape(next(PICTURES), (2, 2))
    Image.fromarray(pixels(quarters)).save(board.share / "picture.png")
    return quarters


def colour_at(board, head, x, y):
    lit = board.capture(head, (x, y, 4, 4)).mean((0, 1)) > 0.2
    return int(lit @ [1, 2, 4])


def expect(board, quarters, heads=HEADS, mounted=True):
    """Waits until the mirrors of each head show the picture, flipped for its mounting."""
    for head in heads:
        down, across = board.flips[head] if mounted else AS_IS
        wanted = quarters[::down, ::across].tolist()
        for _ in range(30):
            seen = [[colour_at(board, head, x, y) for x in (WIDTH // 4, WIDTH * 3 // 4)]
                    for y in (HEIGHT // 4, HEIGHT * 3 // 4)]
            if seen == wanted:
                break
            board.sleep(0.25)
        assert seen == wanted, f"head {head}"


@contextlib.contextmanager
def running(board, command):
    pid = board.run(f"{command} >client.log 2>&1 & echo $!").stdout.strip()
    try:
        yield
    finally:
        board.run(f"kill {pid}; while [ -e /proc/{pid}/exe ]; do sleep .2; done; sleep .2",
                  check=False)
        print((board.share / "client.log").read_text())


def test_console(board, console):
    quarters = new_picture(board)
    text = "".join(rf"\033[{row + line};{column}H\033[4{quarters[y, x]}m    "
                   for y, row in enumerate((12, 36)) for x, column in enumerate((31, 95))
                   for line in range(3))
    board.run(rf"printf '{text}\033[m' >/dev/tty1")
    expect(board, quarters)


def test_fb0_a_row_at_a_time(board, console):
    quarters = new_picture(board)
    xrgb(pixels(quarters)).tofile(board.share / "pixels")
    board.run(f"cp pixels /tmp; dd if=/tmp/pixels of=/dev/fb0 bs={4 * WIDTH}")
    expect(board, quarters)


@pytest.mark.parametrize("write", [
    r"os.pwrite(fb, b'\xff' * 64, 4096 * row + 4032)",
    # Here a page is a row.
    r"m[4096 * row + 4032:4096 * (row + 1)] = b'\xff' * 64"], ids=["write", "mmap"])
def test_fb0_at_the_end_of_one_row(board, console, write):
    down, across = board.flips[0]
    place = (range(WIDTH)[::across][-1], range(HEIGHT)[::down][300], 1, 1)
    board.run("dd if=/dev/zero of=/dev/fb0 bs=3M count=1; sleep .2")
    assert board.capture(0, place).max() == 0
    (board.share / "draw.py").write_text(
        "import mmap, os, time\nfb = os.open('/dev/fb0', os.O_RDWR)\n"
        f"m = mmap.mmap(fb, 3 << 20)\nrow = 300\n{write}\ntime.sleep(.3)\n")
    board.run("python3 -S draw.py")
    assert board.capture(0, place).min() > 0.99


@pytest.mark.parametrize("name", ["weston"] if SHORT else ["weston", "sway"])
def test_compositor(board, name):
    quarters = new_picture(board)
    with running(board, COMMANDS[name]):
        expect(board, quarters)


def test_x_goes_on_drawing_however_an_output_is_transformed(board):
    def xrandr(*outputs):
        board.run("DISPLAY=:0 xrandr " + " ".join(f"--output LVDS-{it}" for it in outputs))
        board.sleep(0.5)

    def fill(colour):
        red, green, blue = ("ff" if colour >> bit & 1 else "00" for bit in range(3))
        board.run(f"DISPLAY=:0 xsetroot -solid '#{red}{green}{blue}'")
        return np.full((2, 2), colour)

    def sent(head):
        return board.report(head)["stream_bytes"]

    quarters = new_picture(board)
    with running(board, COMMANDS["xorg"]):
        expect(board, quarters)

        # Beside an output that shows the screen's own framebuffer
        xrandr("1 --reflect x", "2 --same-as LVDS-1", "3 --off", "4 --off")
        expect(board, quarters[:, ::-1], [0])
        expect(board, fill(1), [0, 1])

        # X resizes the screen, and makes no framebuffer of it while no output shows that.
        xrandr("2 --off")
        xrandr("1 --reflect normal --rotate left")
        expect(board, fill(2), [0])
        xrandr("1 --rotate normal --transform 1,0.05,0,0,1,0,0,0.0001,1")
        expect(board, fill(4), [0])

        before = sent(0)
        board.sleep(1)
        assert sent(0) == before


def test_dirtyfb_leaves_an_atomic_client_s_other_heads_alone(board):
    with Client(board) as client:
        for head in (0, 1):
            client.select(head)
            client.do("fb", head, int.from_bytes(b"XR24", "little"), WIDTH, HEIGHT, 4 * WIDTH, 0, 0)
            client.modeset(head)
        before = [board.report(head)["stream_bytes"] for head in (0, 1)]
        client.do("dirty", 1, 0, 0, 8, 8)
        assert [board.report(head)["stream_bytes"] > before[head] for head in (0, 1)] == \
            [False, True]


@pytest.mark.parametrize("head", [0] if SHORT else HEADS)
def test_kmssink_plays_a_film_of_another_size_as_the_manual_says(board, head):
    manual = (Path(__file__).parents[2] / "Documentation/kms.rst").read_text()
    sink = manual.replace("\\\n", "").partition("decodebin !")[2].partition("\n")[0]
    quarters = new_picture(board)
    xrgb(pixels(quarters, 320, 180)).tofile(board.share / "film")
    with running(board, "gst-launch-1.0 filesrc location=<(while cat film; do :; done) ! "
                 f"rawvideoparse format=bgrx width=320 height=180 framerate=1/1 ! {sink} "
                 f"connector-id=$(</sys/class/drm/card0-LVDS-{head + 1}/connector_id)"):
        expect(board, quarters, [head])
        # It keeps its shape, between black bars.
        assert [colour_at(board, head, 8, y) > 0 for y in (90, 98, 666, 674)] == \
            [False, True, True, False]


@pytest.mark.parametrize("head", [0] if SHORT else HEADS)
def test_dmdctl_show(board, head):
    quarters = new_picture(board)
    with running(board, f"dmdctl show picture.png --connector LVDS-{head + 1}"):
        expect(board, quarters, [head])


@pytest.mark.parametrize("head", [0] if SHORT else HEADS)
def test_patterns_are_in_the_mirrors_coordinates(board, head):
    quarters = np.array([[7, 0], [0, 0]])
    Image.fromarray(pixels(quarters)[..., 0]).save(board.share / "pattern.png")
    with running(board, f"dmdctl play pattern.png --connector LVDS-{head + 1} --exposure 10ms "
                 "--repeat forever"):
        expect(board, quarters, [head], mounted=False)


def test_a_client_takes_its_rotation_with_it(board):
    quarters = new_picture(board)
    with Client(board) as first:
        first.fb(0, xrgb(pixels(quarters)), WIDTH)
        first.modeset(0, "rotation", ROTATE_0 | REFLECT_X)
        expect(board, quarters[:, ::-1], [0])
        # While the card is open, no console comes back to reset the plane.
        with running(board, "sleep 999 </dev/dri/card0"):
            board.sleep(0.1)
            first.kill()
            with Client(board) as second:
                second.fb(0, xrgb(pixels(quarters)), WIDTH)
                second.commit("mode", 0, "plane", 0, 0, 0, flags=MODESET)
                expect(board, quarters, [0])


def test_a_rebind_under_an_open_file_keeps_the_mounting(board):
    """The unbind also frees the console's buffer, which a test above has mapped."""
    device, = bound_to(board, SERIALIZER)
    with running(board, "sleep 999 </dev/dri/card0"):
        board.run(f"sleep .2; cd {SERIALIZER}; echo {device} >unbind; echo {device} >bind")
        for head in [3] if SHORT else HEADS:
            test_dmdctl_show(board, head)
