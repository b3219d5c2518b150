# SPDX-License-Identifier: GPL-2.0-only
"""What structured_illumination.py must have saved and printed, on any back end."""

from pathlib import Path

import numpy as np

from harness import TOP

SCRIPT = TOP / "tools/examples/structured_illumination.py"
PAGE = TOP / "Documentation/structured-illumination.rst"


def check(saved: Path, printed: str) -> None:
    frames, times = np.load(saved)["frames"], np.load(saved)["times"]
    assert frames.shape == (9, 96, 96) and np.allclose(np.diff(times), 0.02, rtol=0, atol=2e-5)
    # Each mirror has had all of the 5 ms or nothing, and half of them each.
    on = frames > 0
    assert np.allclose(frames, 5e-3 * on, rtol=0, atol=1e-7) and set(on.mean((1, 2))) == {0.5}

    y, x = np.indices((96, 96))
    for three, (across, down), angle in zip(frames.reshape(3, 3, 96, 96),
                                            [(8, 0), (4, 7), (-4, 7)], [0, 60, 120]):
        turns = (across * x + down * y) / 48
        for phase, frame in enumerate(three):
            assert np.array_equal(frame > 0, (turns + phase / 3 + 1e-9) % 1 < 0.5)

        # As a reconstruction does: phases a third of a turn apart separate the first order.
        order = np.tensordot(np.exp(-2j * np.pi * np.arange(3) / 3), three, 1)
        spectrum = np.fft.fft2(order)
        peak = np.unravel_index(np.abs(spectrum).argmax(), spectrum.shape)
        wave = complex(*np.fft.fftfreq(96, 1)[[peak[1], peak[0]]])
        assert abs(np.angle(wave, deg=True) - angle) < 0.5 and abs(1 / abs(wave) - 6) < 0.05
        assert abs(spectrum[-peak[0], -peak[1]]) < 1e-5 * abs(spectrum[peak])
        phases = np.fft.fft2(three)[:, peak[0], peak[1]]
        assert np.allclose(np.angle(phases[1:] / phases[:-1], deg=True), 120, rtol=0, atol=0.01)

    assert len(printed.splitlines()) == 10
    assert "".join(f"    {line}\n" for line in printed.splitlines()) in PAGE.read_text()
