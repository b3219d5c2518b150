# SPDX-License-Identifier: GPL-2.0-only
"""dmdctl's reason for a dark or dim DMD, and its test cards, against the model's light."""

import json
import re

import numpy as np
import pytest

import long_sets
from harness import Board
from harness.view import read_pfm
from system.kms_shell import MODESET, Client
from system.light import is_light, light_of, linear

SWITCHED, CHIPSET, CONTROLLER, CABLE = range(4)
EVERY_WIRING = [SWITCHED, CHIPSET, CONTROLLER]
PLAIN = {"white": 1, "black": 0, "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1),
         "grey10-raw": linear(np.array(10 / 255))}
SIZES = [(768, 1024), (1080, 1920), (800, 1280)]
OVERLAY = """
    &dmd2 { rotation = <180>; };
    &dmd3 { dmd-drm,boot-hold-ms = <0>; };"""
WORLD = {"controller-start-us": 1_500_000, "interface-minor": 1, "ambient-celsius": 15}


@pytest.fixture(scope="module")
def board():
    with Board(["dlp7000", "dlp470te", "dlp651le", "dlp651le"], "stock", OVERLAY, world=WORLD,
               wiring=["switched", "chipset", "controller", "controller"],
               extras=["3:hdmi", "3:signal-line"]) as board:
        yield board


def why(board, head, reason, *words, fault=False):
    """Text, JSON and --check must agree."""
    status = f"dmdctl status --device dmd-{head}"
    result = board.run(f"{status} --json; echo ===; {status} --check", check=False)
    printed, text = result.stdout.split("===\n")
    answer, = json.loads(printed)["heads"]
    assert answer["reason"] == reason, answer["why"]
    assert result.returncode == fault and bool(result.stderr) == fault
    for sentence in answer["why"], text.splitlines()[1]:
        assert all(it in sentence for it in words), sentence
    return answer


def show(board, head, options):
    """Returns once it is lit."""
    board.run(f"""rm -f /tmp/log; dmdctl show --device dmd-{head} {options} >/tmp/log 2>&1 &
        echo $! >/tmp/pid; until grep -qs ^Showing /tmp/log; do kill -0 $! || exit; sleep .1; done
        """)
    return board.run("cat /tmp/log").stdout


def end(board):
    board.run("kill $(</tmp/pid); while [ -e /proc/$(</tmp/pid)/exe ]; do sleep .05; done")


def card(board, head, name, options=""):
    """The light at the instant when --run's command starts, and what dmdctl said."""
    result = board.run(f"dmdctl show --device dmd-{head} --card {name} {options} "
                       f"--run 'boardctl --head {head} capture card.pfm'")
    assert not result.stderr
    light = read_pfm((board.share / "card.pfm").read_bytes())
    # The tree says that this one's optics turn the picture over.
    return light[::-1, ::-1] if head == CONTROLLER else light, result.stdout


def test_with_no_client(board):
    for head in SWITCHED, CHIPSET:
        assert why(board, head, "no-client", "dmdctl play")["serializer_version"] == "1.1"
    assert "serializer_version" not in why(board, CONTROLLER, "no-client", "dmdctl show")
    why(board, CABLE, "no-signal", "cable")
    assert not any(board.report(head)["light_on"] for head in range(4))


@pytest.mark.parametrize("head", EVERY_WIRING)
def test_grey_10_is_that_share_of_the_light(board, head):
    light, said = card(board, head, "grey10")
    assert light.shape[:2] == SIZES[head] and is_light(light, np.full(light.shape, 10 / 255))
    assert light.mean(dtype=float) == pytest.approx(10 / 255, rel=0.01)
    assert ("accepts no bright" in said) == (head != SWITCHED)


@pytest.mark.parametrize("head", EVERY_WIRING if long_sets.FULL else [SWITCHED])
@pytest.mark.parametrize("name", PLAIN if long_sets.FULL else ["white"])
def test_the_plain_cards(board, head, name):
    light, said = card(board, head, name)
    assert is_light(light, np.broadcast_to(PLAIN[name], light.shape))
    assert head != SWITCHED or ("10 mirrors" in said) == (name in ("white", "black"))


@pytest.mark.parametrize("head, flip", [(SWITCHED, ""), (CONTROLLER, "x")])
def test_the_grid(board, head, flip):
    light = card(board, head, "grid", flip and f"--flip {flip}")[0][:, ::-1 if flip else 1]
    (height, width), cell = SIZES[head], SIZES[head][0] // 12
    red, white, green = (np.all(np.abs(light - it) < 0.01, 2)
                         for it in [(1, 0, 0), (1, 1, 1), (0, 1, 0)])
    assert red.sum() == 2 * (width + height - 2) and not red[1:-1, 1:-1].any()
    for axis, size in enumerate([height, width]):
        lines = 1 + np.flatnonzero(white[1:-1, 1:-1].all(1 - axis))
        assert list(lines) == [it for it in range(1, size - 1) if (it - size // 2) % cell == 0]
    y, x = np.nonzero(white & ~white[1:-1].all(0) & ~white[:, 1:-1].all(1)[:, None])
    assert len(x) > 25 * cell
    assert np.abs(np.hypot(x - width // 2, y - height // 2) - 5 * cell).max() < 0.6
    y, x = np.nonzero(green)
    letter = green[y.min():y.max() + 1:cell // 8, x.min():x.max() + 1:cell // 8]
    assert letter.tolist() == [[1, 1, 1], [1, 0, 0], [1, 1, 0], [1, 0, 0], [1, 0, 0]]


def test_the_focus_card_has_lines_of_one_mirror_in_nine_places(board):
    light = card(board, SWITCHED, "focus")[0]
    assert is_light(light, light.round())
    y, x = np.indices((64, 64))
    target = np.block([[x & 1, y & 1], [(x ^ y) & 1, (x ^ y) >> 2 & 1]])
    for top in 0, 320, 640:
        for left in 0, 448, 896:
            assert np.array_equal(light[top:top + 128, left:left + 128, 1].round(), target)
    turn = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    ring = light[(384 + 200 * np.sin(turn)).astype(int), (512 + 200 * np.cos(turn)).astype(int), 1]
    assert np.count_nonzero(np.diff(ring.round(), append=ring[:1].round())) == 72


def test_the_ramps_have_every_code(board):
    smooth, steps = np.arange(256).repeat(4), np.arange(0, 256, 17).repeat(64)
    strips = [np.outer(codes, colour) for colour in [(1, 1, 1), *np.eye(3, dtype=int)]
              for codes in (smooth, steps)]
    assert is_light(card(board, SWITCHED, "ramps")[0], light_of(np.array(strips).repeat(96, 0)))


@pytest.mark.parametrize("head", EVERY_WIRING if long_sets.FULL else [CONTROLLER])
def test_the_backlight_heat_and_a_fault(board, head):
    backlight = f"/sys/class/backlight/dmd-{head}"
    show(board, head, "--card white")
    why(board, head, "none", "full light")
    board.run(f"echo 16384 >{backlight}/brightness; sleep .1")
    why(board, head, "backlight", "dim", "25%", f"{backlight}/brightness")
    assert board.report(head)["level"] == pytest.approx(16384, abs=66)
    board.run(f"echo 65535 >{backlight}/brightness; echo 4 >{backlight}/bl_power; sleep .1")
    why(board, head, "backlight-off", f"0 to {backlight}/bl_power")
    assert not board.report(head)["light_on"]
    board.run(f"echo 0 >{backlight}/bl_power")

    board.set("ceramic-celsius", [54, 64, 36][head], head)
    board.sleep(6)
    answer = why(board, head, *[("heat", "61.5 C"), ("heat", "69.5 C"), (
        "wear", "The light is limited by an assumed wear of 100/0", "40 C")][head])
    said = float(re.search(r"to ([\d.]+)%", answer["why"])[1])
    assert 1 < said < 99 and said == pytest.approx(board.report(head)["level"] / 655.35, abs=2)

    board.set("ceramic-celsius", 95, head)
    board.sleep(1.5)
    why(board, head, "fault", "fault too-hot", "fan", fault=True)
    assert board.run("dmdctl status --check", check=False).returncode == 1
    assert board.run("dmdctl status").returncode == 0
    assert "too-hot" in board.run("cat /tmp/log").stdout
    board.set("ceramic-celsius", 20, head)
    board.sleep(2)
    board.run(f"dmdctl show --device dmd-{head} --card black --for 1ms")
    why(board, head, "no-client")


def test_patterns_that_wait(board):
    board.run("dmdctl play --device dmd-0 --trigger-in software --quiet --for 1s - "
              "< <(echo P4 1024 768; head -c 98304 /dev/zero) --run 'dmdctl status --json >json'")
    assert json.loads((board.share / "json").read_text())["heads"][0]["reason"] == "trigger"


def test_a_controller_that_starts(board):
    board.sleep(6)
    board.run("dmdctl show --device dmd-2 --card white --for 1ms &>/dev/null & sleep 1")
    why(board, CONTROLLER, "starting", "controller starts")
    assert not board.report(CONTROLLER)["light_on"]
    board.sleep(2)


def test_a_card_at_the_end_of_a_cable(board):
    result = board.run("dmdctl show --device dmd-3 --card white", check=False)
    assert result.returncode == 1 and "VGA-1" in result.stderr and "--output" in result.stderr
    light, said = card(board, CABLE, "green", "--output VGA-1")
    assert "on VGA-1" in said and is_light(light, np.broadcast_to((0, 1, 0), light.shape))
    board.sleep(0.5)
    why(board, CABLE, "no-signal")


@pytest.fixture(scope="module")
def console():
    """A board whose console takes over what a client leaves."""
    with Board(["dlp7000"], "stock", fbdev=True) as board:
        yield board


def white_corner(board):
    client = Client(board)
    client.do("fb", 0, int.from_bytes(b"XR24", "little"), 1024, 768, 4096, 0, 0)
    client.do("fill", 0, 0, 0, 8, 8, 0xffffff)
    client.modeset(0)
    return client


def test_what_a_client_does_to_the_display(console):
    with white_corner(console) as client:
        client.do("dpms", 3)
        why(console, 0, "dpms", "LVDS-1")
        client.do("dpms", 0)
        client.commit("plane", -1, 0, 0, flags=MODESET)
        why(console, 0, "no-picture", "kms-shell")
        assert not console.report()["light_on"]
        client.commit("mode", -1, flags=MODESET)
        why(console, 0, "disabled", f"kms-shell (process {client.pid})", "LVDS-1")


def test_a_table_or_a_matrix_that_the_last_client_left(console):
    ramp = np.linspace(0, 1, 256)
    tables = {name: (np.outer(curve, [1, 1, 1, 0]) * 65535).round().astype("<u2").tobytes()
              for name, curve in {"same": ramp, "half": ramp / 2, "steep": ramp ** 2}.items()}
    matrix = np.array([1 << 31, 0, 0, 1 << 63 | 1 << 31, 1 << 32, 0, 0, 0, 1 << 31], "<u8")

    with white_corner(console) as client:
        client.commit("GAMMA_LUT", client.file("table", tables["same"]))
        why(console, 0, "none")
        client.commit("GAMMA_LUT", client.file("table", tables["steep"]))
        why(console, 0, "gamma", "middle grey down to 24%")
        for reason, settings in {
            "matrix": ["GAMMA_LUT", client.file("none", b""),
                       "CTM", client.file("matrix", matrix.tobytes())],
            "gamma": ["GAMMA_LUT", client.file("table", tables["half"]), "CTM", "none"],
        }.items():
            client.commit(*settings)
            white = console.capture(region=(0, 0, 8, 8)).mean()
            why(console, 0, reason, "kms-shell", f"white down to {white:.0%}")

    # Opening the card would make it DRM master now, so it must do without.
    console.run("mv /dev/dri /dev/hidden")
    try:
        sentence = why(console, 0, "gamma", "the last client left", "21%")["why"]
    finally:
        console.run("mv /dev/hidden /dev/dri")
    console.run(re.search("'(.*)'", sentence)[1])
    why(console, 0, "none")
