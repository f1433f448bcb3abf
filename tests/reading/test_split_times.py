"""The times of the failures stand in one column, and those of the survivors in another."""

import numpy as np
import pytest

import altkit as alt

ROWS = [(410, 410), (1000, np.inf), (200, 200), (800, np.inf), (333, 333), (1000, np.inf)]
BESIDE = ["85,1000,410", "85,1000,", "105,800,200", "105,800,", "105,800,333", "85,1000,"]
APART = ["85,,410", "85,1000,", "105,,200", "105,800,", "105,,333", "85,1000,"]
PAIR = {"time": "Failed at", "last_seen": "Hours"}


def file(header, rows):
    return "\n".join([header, *rows]).encode()


def first_choice(source, **arguments):
    with pytest.raises((alt.AltError, alt.AltWarning)) as caught:  # tests raise their warnings
        alt.read_life_data(source, **arguments)
    return caught.value.questions[0].choices[0].arguments


def rows_of(data):
    return list(zip(data.lower, data.upper, strict=True))


@pytest.mark.parametrize(
    "header, rows",
    [
        ("Temp,Test duration (h),Failed at (h)", BESIDE),
        ("Temp,Test length (h),TTF (h)", BESIDE),
        ("Temp,Dauer,Ausfallzeit", BESIDE),
        ("Temp,Cycles run,Cycles to failure", BESIDE),
        ("Temp,Suspended at (h),Failed at (h)", APART),
    ],
)
def test_the_first_choice_reads_both_columns(header, rows):
    source = file(header, rows)
    data = alt.read_life_data(source, **first_choice(source))
    assert rows_of(data) == ROWS
    assert rows_of(alt.read_life_data(source, **data.report.arguments)) == ROWS


@pytest.mark.parametrize("time", ["Hours", "Failed at"])
def test_neither_column_is_taken_alone_in_silence(time):
    assert first_choice(file("Temp,Hours,Failed at", BESIDE), time=time) == PAIR


def test_a_point_may_mark_the_thousands():
    source = b"Dauer;Ausfallzeit\n2.500;410\n2.500;1.819\n2.500;\n"
    data = alt.read_life_data(source, decimal=",", **first_choice(source))
    assert rows_of(data) == [(410, 410), (1819, 1819), (2500, np.inf)]


def test_dates():
    source = b"Failed on,Removed on\n2025-01-02,\n,2025-01-11\n"
    pair = first_choice(source, time="Failed on", start="2025-01-01")
    data = alt.read_life_data(source, start="2025-01-01", **pair)
    assert rows_of(data) == [(24, 24), (240, np.inf)]


def test_a_status_may_say_that_a_unit_was_taken_off_early():
    source = file("Hours,Failed at,Status", ["1000,410,F", "1000,50,Removed", "1000,,S"])
    assert rows_of(alt.read_life_data(source, **PAIR)) == [(410, 410), (50, np.inf), (1000, np.inf)]


@pytest.mark.parametrize(
    "source, arguments, said",
    [
        (file("Hours,Failed at,Status", ["900,410,F", "900,,F"]), PAIR, "needs a time of failure"),
        (file("Hours,Failed at,Temp", ["900,410,85", ",,85"]), PAIR, "neither of its times"),
        (
            file("Length (days),Failed at (h)", ["90,41", "90,"]),
            {"time": "Failed at (h)", "last_seen": "Length (days)"},
            "different units",
        ),
        (file("Lower,Upper,Hours", ["1,2,9", "3,,9"]), {"last_seen": "Hours"}, "needs time="),
    ],
)
def test_what_does_not_add_up_is_refused(source, arguments, said):
    with pytest.raises(alt.AltError, match=said):
        alt.read_life_data(source, **arguments)


def test_intervals_are_offered_although_a_point_marks_their_thousands():
    source = "Letzte Prüfung [h];Ausfall festgestellt [h]\n500;1.000\n96;250\n2.000;\n".encode()
    with pytest.raises(alt.AltError, match="If each row runs from"):
        alt.read_life_data(source)
