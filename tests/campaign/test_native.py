# SPDX-License-Identifier: GPL-2.0-only
"""The supervisor's own code against the model, without QEMU. NATIVE_CASES runs more."""

import json
import os
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

import long_sets
from campaign.native import PROGRAMS, SERIALIZER, SUPERVISOR, TOP, Build, Planted

SHORT = 4000

# A file, some text in it, what is put in its place, and what the campaign must then say
PLANTED = {
    "voffset-falls-with-vbias": (
        "power/dmd_switched.c", "BIT(DMD_RAIL_VBIAS) | BIT(DMD_RAIL_VRESET)", "DMD_HIGH_RAILS",
        "a rule is broken"),
    "no-wait-for-the-chipset": (
        "power/dmd_chipset.c", "dmd_power_settle(power, ramp_us)", "dmd_power_settle(power, 0)",
        "chipset"),
    "light-before-ready": (
        "power/dmd_controller.c", "ready == -ENODEV ? due : ready", "ready >= 0", "controller"),
    "a-slowed-sensor-is-believed": (
        "hw/dmd_tmp411.c", "rate < TMP411_RATE_2_HZ", "rate < 0", " a fault"),
    "no-verdict-on-dew": (
        "judge/dmd_air.c", "if (!air->has_humidity)\n", "if (air->has_humidity)\n",
        "booted under a fault"),
    "no-riding-through": (
        "machine/dmd_reader.h", "GAP_MS\t1000", "GAP_MS\t0", "it has not recovered"),
    "no-wait-for-a-first-result": (
        "machine/dmd_reader.c", "reader->ops->sleep(reader, clamp", "return -ESTALE; (clamp",
        "it has not recovered"),
    "patterns-resume": (
        "machine/dmd_machine.h", " && !m->patterns;", ";", "no video was wanted"),
    "no-picture-after-a-retry": (
        "machine/dmd_state.c", "port->ops->redraw(port)", "", "brought the video back"),
    "no-settling-time": (
        "engine/dmd_control.c", "dmd_settle_ticks(target)", "0", "a rule is broken"),
    "a-halt-does-nothing": (
        "engine/dmd_control.c", "DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, false);\n\t\treturn",
        "0, false);\n\t\treturn", "light-interlock"),
    "no-limit-on-density": (
        "judge/dmd_light_source.c", "\t*level = allowed;\n", "", "power-density"),
    "infrared-is-like-any-light": (
        "judge/dmd_light_source.c", "> DMD_INVISIBLE_PPM", "> DMD_PPM", "uv-ir-temperature"),
    "wear-is-not-rated": (
        "judge/dmd_wear.c", "dmd_wear_worse(least, most)", "most", "worn mirrors are too warm"),
    "the-demand-is-taken-for-the-light": (
        "machine/dmd_level.c", "min(light->kind->get_least_ppm(light),",
        "max(light->kind->get_least_ppm(light),", "a pattern that waited is too warm"),
    "no-overload-while-patterns-play": (
        "machine/dmd_level.c", "return dmd_check_overload(m, &m->demand);\n}\n\n",
        "return DMD_FAULT_NONE;\n}\n\n", "a pattern that"),
    "no-dimming": (
        "judge/dmd_heat.c", "if (ceiling > down_to)", "if (false)", "are too warm"),
    "no-going-dark": (
        "machine/dmd_level.c", "dmd_full_light_fits(m) ? DMD_LEVEL_FULL : 0", "DMD_LEVEL_FULL",
        "video is too warm"),
    "no-stopping-the-controller": (
        "machine/dmd_level.c", "return dmd_judge_unswitched_light(m);", "return DMD_FAULT_NONE;",
        "video is too warm"),
    "the-sign-of-the-hot-trip": (
        "judge/dmd_heat.c", "= spec->absolute_max_mc - DMD", "= spec->absolute_max_mc + DMD",
        "powered while too hot"),
    "no-watchdog-in-the-supervisor": (
        "machine/dmd_monitor.c", "age_ms > power", "0 > power",
        "outlived the sensor's thread"),
    "no-watchdog-in-the-serializer": (
        "power/dmd_power.c", "power->times->watchdog_ms", "0", "outlived the"),
    "the-light-ignores-the-signal": (
        "machine/dmd_signal.c", "\t\tdmd_step_back(m);\n", "", "on with no signal"),
    "no-wait-for-a-steady-signal": (
        "machine/dmd_signal.c", "STEADY_MS\t300", "STEADY_MS\t0", "makes it flash"),
    "the-boot-picture-blinks": (
        "machine/dmd_state.c", "m->boot_level ? 0 : dmd_now_ms", "dmd_now_ms", "has gone dark"),
    "the-boot-picture-stays": (
        "machine/dmd_monitor.c", "m->ticked_ms >= m->hold_end_ms", "false", "nobody has claimed"),
    "parking-before-the-shutter-has-closed": (
        "power/dmd_beam.c", "left_us = power->beam.light.close_us", "left_us = 0", "light-parked"),
    "idling-before-the-shutter-has-closed": (
        "machine/dmd_ungated.c", "dmd_beam_falls(beam) || READ_ONCE", "open || READ_ONCE",
        "light-idle"),
    "the-shutter-opens-on-idle-mirrors": (
        "machine/dmd_ungated.c", "power->port->ops->set_dark(power->port, dark);",
        "power->port->ops->set_dark(power->port, false);", "light-idle"),
    "a-stuck-shutter-goes-unnoticed": (
        "power/dmd_beam.c", "beam->error : !closed", "beam->error : false",
        "stuck shutter is not named"),
    "parking-behind-a-stuck-shutter": (
        "machine/dmd_state.c", "m->held = dmd_must_stay_off(m)", "m->held = false",
        "light-parked"),
    "heat-before-the-lock": (
        "machine/dmd_level.c", "!m->wheel.status.locked", "false", "the wheel has no lock"),
    "the-wheel-may-seek-for-ever": (
        "machine/dmd_wheel.c", "wheel->sought_ms >= timeout_ms", "false", "wheel"),
    "the-wheel-spins-on": (
        "engine/dmd_motor.h", "dmd_write(io, DMD_WHEEL_TICKS, 0);", "", "wheel"),
    "a-modeset-ends-the-interlock": (
        "machine/dmd_interlock.c", "if (before && !m->interlock)", "if (false)",
        "returned after the interlock"),
    "drive-is-taken-for-light": (
        "machine/dmd_state.c", "if (m->config->has_curves)", "if (false)", ", at "),
    "a-lamp-is-cold-at-first": (
        "power/dmd_lamp.c", "times };\n\tdmd_lamp_cool(lamp, now_ms);", "times };", "lamp-hot"),
    "a-fan-that-stops-with-the-lamp": (
        "power/dmd_lamp.c", "COOLING && now_ms >= lamp->ends_ms", "COOLING", "lamp-run-on"),
    "strikes-without-end": (
        "power/dmd_lamp.c", "++lamp->failures < times->tries", "true", "dead lamp is not named"),
    "no-delay-after-parking": (
        "power/dmd_beam.c", "power->part->power.park_delay_us", "0", "float-time"),
}


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    return Build(tmp_path_factory.mktemp("campaign"))


def campaign(build):
    program = build.link("campaign")
    return lambda first, count: subprocess.run([program, str(first), str(count)],
                                               capture_output=True, text=True)


@pytest.mark.parametrize("program", [it for it in PROGRAMS if it != "campaign"])
def test_cases(build, program):
    subprocess.run([build.link(program)], check=True)


def test_two_faults_at_random_instants(build):
    run = campaign(build)
    first = int(os.environ.get("NATIVE_SEED", 0))
    cases = long_sets.size(SHORT, 1_000_000, "NATIVE_CASES")
    step = -(-cases // os.cpu_count())
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda at: run(first + at, min(step, cases - at)),
                             range(0, cases, step)))

    assert [it.stderr for it in runs if it.returncode] == []
    shares = [json.loads(it.stdout) for it in runs]
    counts = sum(map(Counter, shares), Counter())
    print(shares)
    if cases >= SHORT:
        assert min(it.pop("kinds") for it in shares) >= 8, "some kind of fault never comes"
        assert counts["gave_up"] > cases / 400 and counts["came_back"] > cases / 40
        assert counts["wheels"] > cases / 100
        assert counts["wiggled"] > cases / 40 and counts["stuck"] > cases / 100
        assert counts["lamps"] > cases / 60 and counts["dead_lamps"] > cases / 300
        mixes = {"lamp_lids", "wheel_lids", "constant_lids", "shuttered_lamps"}
        assert min(counts[it] for it in mixes) > cases / 400
        assert min(counts[it] for it in shares[0].keys() - mixes - {"lamps", "dead_lamps"} -
                   {"wheels", "gave_up", "came_back", "stuck", "wiggled"}) > cases / 20


@pytest.mark.parametrize("file, old, new, says", PLANTED.values(), ids=PLANTED)
def test_a_planted_fault_is_caught(build, tmp_path, file, old, new, says):
    file = f"{SERIALIZER if file.startswith('engine/') else SUPERVISOR}/{file}"
    text = (TOP / file).read_text()
    assert text.count(old) == 1

    done = campaign(Planted(tmp_path, build, file, text.replace(old, new)))(0, SHORT)
    print(done.stderr)
    assert done.returncode == 1 and says in done.stderr
