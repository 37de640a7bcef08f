"""The judge, on signals that are written down from the mechanics and not simulated."""

import numpy as np
import pytest
from beachmark.analysis import Evidence, judge
from beachmark.analysis.base import last_seconds, middle_mean

TIME = np.arange(1200) / 100
WAVE = np.sin(2 * np.pi * TIME)
GONE = TIME >= 8.25
AFTER = np.maximum(TIME - 8.25, 0)
LOAD, STIFFNESS = 10e3, 50e3


def verdict(load, position, seed, mode="load", symptom="load-lost", **more):
    noise = np.random.default_rng(seed).normal
    reach = LOAD if mode == "load" else 0.002
    samples = {
        "time": TIME,
        "cycle": np.floor(TIME) + 1,
        "load": load + noise(0, 5, len(TIME)),
        "position": position + noise(0, 5e-4, len(TIME)),
        "low": np.full(len(TIME), -reach),
        "high": np.full(len(TIME), reach),
    }
    return judge(Evidence(samples | more, 11.5, mode, symptom, 50e3))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("wiring", [1, -1])
@pytest.mark.parametrize(
    ("load", "position", "cause"),
    [
        (LOAD * WAVE * ~GONE, np.where(GONE, 0.2 + 5 * AFTER, 0.2 * WAVE), "fracture"),  # it runs away
        (
            LOAD * np.where(GONE, np.minimum(WAVE, 0), WAVE),
            0.2 * WAVE + GONE * (WAVE > 0),
            "fracture",
        ),  # halves touch
        (LOAD * WAVE * ~GONE, 0.2 * WAVE, "dead-channel"),  # only the reading is gone
        (LOAD * WAVE, 0.2 * WAVE + 0.15 * GONE, "unexplained"),  # a grip settled, and nothing was lost
    ],
)
def test_under_load_control(load, position, cause, wiring, seed):
    assert verdict(load, 3 + wiring * position, seed).cause == cause


def test_a_break_is_dated_by_the_samples_and_not_by_the_trip():
    assert verdict(LOAD * WAVE * ~GONE, np.where(GONE, 0.2 + 5 * AFTER, 0.2 * WAVE), 0).cycle == 9


def test_a_load_that_is_only_shifted_may_be_a_slip():
    load = LOAD * (WAVE - 1.05 * GONE)
    found = verdict(load, load / STIFFNESS, 0, "strain", strain=0.002 * WAVE)
    assert (found.cause, found.suspected) == ("unexplained", ("fracture", "slip"))


@pytest.mark.parametrize(
    ("load", "position", "symptom"),
    [
        (LOAD * WAVE * (1 + GONE), 0.2 * WAVE * (1 + GONE), "limit"),
        (np.where(GONE, 50e3, LOAD * WAVE), 0.2 * WAVE, "saturated"),
        (
            LOAD * WAVE * np.exp(-3 * AFTER),
            0.2 * WAVE * np.exp(-3 * AFTER),
            "not-following",
        ),  # the pump stops
    ],
)
def test_a_whole_specimen_leaves_the_symptom_standing(load, position, symptom):
    assert verdict(load, position, 0, symptom=symptom).cause == symptom


@pytest.mark.parametrize("channel", ["load", "position"])
@pytest.mark.parametrize("missing", [[300], [826], [400, 401, 402, 900]])
def test_a_few_missing_samples_do_not_end_judging(channel, missing):
    signals = {"load": LOAD * WAVE * ~GONE, "position": np.where(GONE, 0.2 + 5 * AFTER, 0.2 * WAVE)}
    signals[channel][missing] = np.nan
    found = verdict(*signals.values(), 0)
    assert (found.cause, found.cycle) == ("fracture", 9)


def test_a_witness_that_is_lost_for_long_is_left_out():
    assert verdict(LOAD * WAVE * ~GONE, np.where(GONE, np.nan, 0.2 * WAVE), 0).cause == "unexplained"


def test_a_load_that_vanishes_at_rest_is_doubted_even_without_a_trip():
    assert verdict(LOAD * ~GONE, 0 * TIME, 0, symptom="").cause == "unexplained"
    assert (
        verdict(LOAD * np.clip(1 - AFTER, 0, 1), 0.2 * np.clip(1 - AFTER, 0, 1), 0, symptom="").reason == ""
    )


@pytest.mark.parametrize("lost_at", [2.3, 3.25, 4.8])
@pytest.mark.parametrize("growth", [0.03, 0.1, 0.4])
def test_a_wave_that_is_still_growing_towards_its_command_shows_no_break(lost_at, growth):
    """A controller takes several cycles to follow a new amplitude, and the load cell dies meanwhile."""
    load = LOAD * np.minimum(0.2 + growth * TIME, 1) * WAVE
    assert verdict(load * (lost_at > TIME), load / STIFFNESS, 0).cause != "fracture"


def test_the_cycles_in_which_a_specimen_tears_are_no_measure_of_a_whole_one():
    stretch = 0.2 * np.maximum(1, np.floor(TIME) - 4) * (1 + WAVE)
    assert (
        verdict(LOAD * WAVE * ~GONE, np.where(GONE, 1.25, np.minimum(stretch, 1.25)), 0).cause == "fracture"
    )


def test_under_load_control_a_shorter_travel_shows_no_break():
    assert verdict(LOAD * WAVE * ~GONE, 0.2 * WAVE * (1 - GONE / 2), 0).cause == "unexplained"


@pytest.mark.parametrize("rate", [400, 500, 1000, 2000])
@pytest.mark.parametrize("mains", [50.06, 59.9])
def test_a_reading_at_rest_is_free_of_hum_whenever_it_is_taken(rate, mains):
    """Without a specimen, every newton by which it is wrong drives the actuator."""
    for count in range(rate // 5, rate):
        time = np.arange(1, count) / rate
        samples = {"time": time, "load": 7 + 50 * np.sin(2 * np.pi * mains * time + 0.4)}
        assert middle_mean(last_seconds(samples, 0.1)["load"]) == pytest.approx(7, abs=0.5)


@pytest.mark.parametrize("way", [1, -1])
def test_a_slip_in_a_frame_that_has_been_stopped_is_no_break(way):
    """The strain is held at its peak, and the servo takes the slip up by reversing the load."""
    strain = way * np.where(GONE, 1, WAVE)
    load = LOAD * np.where(GONE, -0.5 * way, strain)
    found = verdict(load, load / STIFFNESS, 0, "strain", "", strain=0.002 * strain)
    assert (found.cause, found.suspected) == ("unexplained", ("fracture", "slip"))


@pytest.mark.parametrize(("strain_goes_on", "cause"), [(True, "unexplained"), (False, "fracture")])
def test_in_a_pull_the_actuator_must_go_further_than_the_strain_explains(strain_goes_on, cause):
    strain = 0.005 * (TIME if strain_goes_on else np.minimum(TIME, 8.25))
    pull = {"strain": strain, "cycle": 0 * TIME}
    assert verdict(LOAD * np.tanh(TIME) * ~GONE, 0.2 * TIME, 0, "strain", **pull).cause == cause


def test_a_spike_on_an_unloading_is_no_loss_wherever_it_falls():
    load = LOAD * np.clip((10 - TIME) / 4, 0, 1)
    for place in range(900, 1000):
        spiked = load + 3500 * np.isin(np.arange(len(TIME)), range(place, place + 3))
        assert verdict(spiked, load / STIFFNESS, 0, symptom="operator").cause == "operator", place


def across_a_gap(last_seen, found_at, found_load):
    """A plastic loop is lost sight of. Five seconds later, the frame is found standing."""
    strain, load = 0.002 * WAVE, LOAD * np.clip(1.5 * np.sin(2 * np.pi * TIME + 0.7), -1, 1)
    later = last_seen < TIME
    strain, load = np.where(later, found_at, strain), np.where(later, found_load, load)
    return verdict(load, 100 * strain, 0, "strain", "", strain=strain, time=TIME + 5 * later)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("strain", [-0.001, 0.0005, 0.0012, 0.0015])
def test_a_specimen_that_is_found_on_its_way_back_after_a_gap_has_lost_no_load(strain, way):
    for last_seen in np.arange(8, 9, 0.05):
        assert across_a_gap(last_seen, way * strain, -0.3 * way * LOAD).reason == "", last_seen


@pytest.mark.parametrize("last_seen", [8.1, 8.25, 8.75])
def test_a_specimen_that_is_found_stretched_and_without_load_after_a_gap_needs_a_person(last_seen):
    found = across_a_gap(last_seen, 0.002, 0)
    assert (found.cause, "no samples" in found.reason) == ("unexplained", True)
