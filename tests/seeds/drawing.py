"""What happens in a seed's run."""

import random
from dataclasses import dataclass, field

from support import KINDS

from .procedures import add_procedure

FAULTS = {
    "dead": 3,
    "saturated": 2,
    "dropout": 1,
    "weak-pump": 1,
    "overload": 2,
    "stall": 2,
    "overrun": 2,
    "emergency-stop": 2,
    "link-lost": 1,
}
BREAKS = 0.6
"""The share of the runs with faults in which one is a break. That is what makes every other fault dangerous."""
STUMBLES = 0.3
LENGTHS = {"short pause": (0.2, 2.7), "long pause": (3.2, 12), "kill": (0, 0), "freeze": (0, 0)}
"""In seconds, about the default allowance of three."""
FURNACE_FAULTS = {"thermocouple": 4, "overheat": 3, "furnace-silent": 2, "cold-spell": 4}
HOT = {
    "conditions": {
        "temperature": "80 °C",
        "tolerance": "3 K",
        "heating_rate": "60000 K/min",
        "soak": "0.1 s",
    },
    "simulation__furnace_lag": "0.15 s",
}
SPECTRUM_FILE, SPECTRUM = "spectrum.csv", [[0.1], [1.0], [0.4], [0.7], [0.2], [0.9], [0.4], [0.8]]
"""Only a streamed command can play one."""
BEND = {"specimen__shape": "bend", "specimen__span": "200 mm", "crack__position": None}


@dataclass(frozen=True)
class Act:
    """Of the operator, or of fate."""

    what: str
    after: str
    """The start, the first cycle, the stop, or the beginning of "step 3"."""
    delay: float
    lasts: float = 0.0


@dataclass
class Scenario:
    seed: int
    kind: str
    start: str = ""
    """The test's starting file, and `changes` to it."""
    changes: dict = field(default_factory=dict)
    ending: str = ""
    hertz: float = 0.0
    channels: tuple = ("load", "position")
    faults: list = field(default_factory=list)
    acts: list = field(default_factory=list)
    message_seconds: float = 0.001
    hesitation: float = 0.0
    """The longest that one message in a hundred takes."""
    tick: float = 0.0

    @property
    def switches_mode(self):
        return self.kind.startswith("instron")

    @property
    def hot(self):
        return "conditions" in self.changes


def _stress_life(run, dice):
    run.start, run.hertz = "sn", dice.choice([0.4, 2, 5, 5, 10, 20])
    run.ending = dice.choice(["run-out", "run-out", "rule", "break", "limit"])
    run.changes = {"loading__ratio": dice.choice([-1, 0.1, 0.1, 0.5]), "limits__load": ["-30 kN", "30 kN"]}
    span = 300 * (1 - run.changes["loading__ratio"])
    if run.ending in ("rule", "break"):
        run.changes["simulation__stress_life"] = {
            "range": f"{span} MPa",
            "cycles": int(4 * run.hertz) + 1,
            "slope": 5,
        }
    if run.ending == "rule":
        run.changes |= {"stop__displacement_rise": "3 %", "simulation__failure": "gradual"}
    if run.ending == "limit":
        run.changes["limits__position"] = ["-5 mm", "0.13 mm"]
    if (programme := dice.random()) < 0.15:
        run.changes["loading__blocks"] = [{"cycles": 6}, {"max_stress": "200 MPa", "cycles": 6}]
    elif programme < 0.35 and run.kind == "analog" and run.ending != "rule":
        run.changes |= {"loading__spectrum": SPECTRUM_FILE, "loading__ratio": None}
    if dice.random() < 0.3:
        run.changes |= HOT


def _strain_life(run, dice):
    run.start, run.hertz = "lcf", dice.choice([0.5, 2, 2, 4])
    run.ending, run.channels = dice.choice(["run-out", "rule", "limit"]), ("load", "position", "strain")
    run.changes = {
        "loading__strain_rate": None,
        "loading__strain_range": dice.choice(["0.5 %", "1 %", "2 %"]),
        "loading__ratio": dice.choice([-1, -1, 0]),
        "limits": {"position": ["-5 mm", "5 mm"]},
        "simulation__failure": dice.choice(["gradual", "outside-gauge", "outside-gauge"]),
    }
    if run.ending == "rule":
        run.changes |= {"stop__drop_to": "97 %", "simulation__hardening": "-30 %"}
    if run.ending == "limit":
        run.changes["limits"]["load"] = ["-18 kN", "60 kN"]
    if run.hertz == 0.5 and dice.random() < 0.5:
        run.changes["loading__hold_at_max"] = "0.3 s"
    if run.switches_mode and dice.random() < 0.3:
        run.changes |= HOT


def _crack(run, dice):
    run.start, run.hertz = dice.choice(["growth", "growth", "threshold"]), dice.choice([5, 10, 20])
    run.ending = dice.choice(["run-out", "run-out", "break"])
    gauge = dice.choice(["compliance", "compliance", "potential", "optical"])
    run.changes = {"precrack": None, "crack__gauge": gauge, "limits": {"position": ["-5 mm", "5 mm"]}}
    run.channels += ("opening",) * (gauge == "compliance")
    if gauge != "compliance":
        run.changes["crack__position"] = None
    if run.start == "growth" and gauge == "compliance" and dice.random() < 0.3:
        run.changes |= BEND
    if run.ending == "break":
        run.changes["simulation__growth"] = {"C": 1e-9, "m": 3, "toughness": "12 MPa*m^0.5"}


def _tension(run, dice):
    run.start, run.channels = "tensile", ("load", "position", "strain")
    run.ending = dice.choice(["rule", "break"])
    run.changes = {"loading__strain_rate": "5 %/s", "stop__strain": "5 %" if run.ending == "rule" else "8 %"}
    run.changes["simulation__tensile"] = {"uniform_elongation": "4 %"}
    run.changes["simulation__failure"] = dice.choice(["gradual", "outside-gauge"])


def _moment(dice, after_stop):
    """Many come within the first tenth of a second of the stop, and some at any time of it."""
    if dice.random() < after_stop:
        return "stop", dice.choice([0.12, 0.6, 1.5, 3.0]) * dice.random()
    return dice.choice([("start", 6 * dice.random()), *[("cycling", 1.5 * dice.random())] * 3])


def _fault(run, dice, kind, after_stop):
    after, delay = _moment(dice, after_stop)
    when = {"cycle": 1} if after == "cycling" and run.hertz else {"after": after.replace("cycling", "start")}
    delay += 3 * (after == "cycling" and not run.hertz)
    return {"kind": kind, "channel": dice.choice(run.channels), "delay": f"{delay:.3f} s"} | when


def _faults(run, dice):
    weights = FAULTS | (FURNACE_FAULTS if run.hot else {}) | ({"slip": 2} if run.start == "lcf" else {})
    kinds = dice.choices(list(weights), list(weights.values()), k=dice.choice([0, 1, 1, 1, 2, 2, 2, 3, 3]))
    if kinds and dice.random() < BREAKS:
        kinds[dice.randrange(len(kinds))] = "fracture"
    return [
        _fault(run, dice, kind, 0.7 if place or len(kinds) == 1 else 0.3) for place, kind in enumerate(kinds)
    ]


def _stumbles(run, dice):
    """Pauses of the whole PC, and the end of the run's own process. Half of them come with nothing else wrong."""
    if dice.random() > STUMBLES:
        return
    if dice.random() < 0.5:
        run.faults.clear()
        run.acts[:] = [act for act in run.acts if act.what in ("stop", "hold")]
    for what in dice.choices(list(LENGTHS), [4, 2, 2, 1], k=dice.choice([1, 1, 2])):
        run.acts.append(Act(what, *_moment(dice, 0.2), dice.uniform(*LENGTHS[what])))


def draw(seed):
    dice = random.Random(seed)
    run = Scenario(seed, KINDS[seed % len(KINDS)])
    dice.choice([_stress_life] * 4 + [_strain_life] * 3 + [_crack] * 2 + [_tension])(run, dice)
    if run.hertz:
        seconds = dice.uniform(0.5, 2) if run.ending == "run-out" else 6
        run.changes |= {
            "loading__frequency": f"{run.hertz} Hz",
            "stop__max_cycles": 1 + int(seconds * run.hertz),
        }
    if dice.random() < 0.25:
        run.changes |= {"simulation__frame": "used", "simulation__halves_touch": dice.random() < 0.5}
    else:
        run.changes["simulation__halves_touch"] = dice.choice([None, True, False])
    run.faults = run.changes["simulation__faults"] = _faults(run, dice)
    chances = {
        "stop": 0.25,
        "hold": 0.15,
        "exception": 0.2,
        "books fail": 0.05,
        "cancel": 0.03,
        "silence": 0.05,
    }
    # Only a slow wave shows whether its last cycle was cut short.
    if 0 < run.hertz < 1 and dice.random() < 0.5:
        run.acts.append(Act("stop", "cycling", 2 * dice.random()))
        del chances["stop"]
        if dice.random() < 0.5:  # any other cause would cut it short too
            run.faults.clear()
            chances.clear()
    for what, chance in chances.items():
        if dice.random() < chance:
            run.acts.append(Act(what, *_moment(dice, 0.1 if what == "hold" else 0.5), dice.uniform(0.1, 4)))
    run.message_seconds = dice.choice([0.0005, 0.001, 0.002, 0.003])
    run.hesitation = dice.choice([0, 0, 0.03, 0.1])
    run.tick = dice.choice([0.0, *[0.0156] * 4])  # Linux, or the Windows that most users have
    _stumbles(run, dice)
    add_procedure(run, Act)
    return run
