"""Messages quote the units that the user wrote, or asked for."""

import re
from contextvars import Context

import pytest
from beachmark.config.quoting import quote_as_changed, quote_as_written, quoting
from support import cli, settings

OVERLOAD = {"simulation__faults": [{"kind": "overload", "cycle": 20}], "loading__max_stress": None}


def stop_of(folder, *options, **changes):
    test = settings(folder, "sn", **changes)
    return cli("run", test, "-o", folder / "a.h5", "--json", *options, status=3).json["stop"]["message"]


@pytest.mark.parametrize(
    ("options", "limits", "unit", "highest"),
    [
        ((), "-1 to 4.6 kip", "kip", 4.6),
        (("--units", "kgf"), "-453.59 to 2086.5 kgf", "kgf", 2086.5),
        (("--emulate", "analog"), "-1 to 4.6 kip", "kip", 4.6),
    ],
)
def test_a_limit_is_quoted_as_it_was_written(tmp_path, options, limits, unit, highest):
    changes = OVERLOAD | {"loading__max_load": "20 kN", "limits__load": ["-1 kip", "4.6 kip"]}
    said = stop_of(tmp_path, *options, **changes)
    reached = re.search(rf"reached ([\d.]+) {unit}, outside its limits of {limits}\.", said)
    assert reached and highest < float(reached[1]) < 1.5 * highest, said


def test_a_command_is_quoted_in_the_unit_of_its_level_after_a_resume_too(tmp_path):
    changes = OVERLOAD | {"loading__max_load": "2000 kgf", "limits__load": ["-2 kN", "90 kN"]}
    changes["simulation__faults"] = [{"kind": "stall", "cycle": 5}, {"kind": "overload", "cycle": 90}]
    stop_of(tmp_path, **changes)
    said = cli("resume", tmp_path / "a.h5", "--json", status=3).json["stop"]["message"]
    assert "do not follow the command, 200 and 2000 kgf." in said


def test_each_limit_keeps_the_unit_of_its_own_file():
    def quoted():
        rig = '[limits]\nload = ["-50 kN", "20 kN"]\ntemperature = ["32 °F", "212 °F"]'
        quote_as_written('[limits]\nload = ["-1 tf", "9 tf"]', rig)
        yield from (quoting("load", limit).text(limit) for limit in (-9806.65, 20_000))
        yield from (quoting("temperature", 100).text(110), quoting("strain").text(0.012))
        quote_as_changed('[limits]\nload = ["-120000 N", "120000 N"]')
        yield from (quoting("load").text(120_000), quoting("load", 20_000).text(20_000))

    assert Context().run(list, quoted()) == ["-1 tf", "20 kN", "230 °F", "1.2 %", "120000 N", "20 kN"]
