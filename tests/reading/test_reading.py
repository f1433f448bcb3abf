"""What the reader makes of awkward files: the right rows, or a message that says what to do."""

import contextlib
import datetime
import io
import pickle
import re
import warnings
import zipfile
from pathlib import Path

import ipywidgets
import numpy as np
import openpyxl
import pandas as pd
import pytest
from answers import book, lines
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import altkit as alt

INF = np.inf
PLAIN = b"Time (h),Status,Temp (C)\n10,F,85\n20,S,60\n"
ONE_EACH = [(10, 10), (20, INF)]
STEPS = alt.Steps([2, 3], [15])


def read(text, **arguments):
    """Read a table written on one line, with " // " between its rows."""
    return alt.read_life_data(lines(text), **arguments)


def bounds(data):
    return list(zip(data.lower, data.upper, strict=True))


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "named wrongly.xlsx"
    path.write_bytes(PLAIN)
    upload = ipywidgets.FileUpload()
    item = {"name": "a.csv", "type": "", "size": 1, "content": memoryview(PLAIN)}
    upload.value = (item | {"last_modified": datetime.datetime(2024, 1, 1)},)
    frame = pd.read_csv(path)
    with path.open() as opened:
        streams = [opened, io.BytesIO(PLAIN), io.StringIO(PLAIN.decode())]
        frames = [frame, frame.convert_dtypes(), frame.set_index("Time (h)")]
        for source in [path, str(path), upload, upload.value, upload.value[0], *streams, *frames]:
            data = alt.read_life_data(source)
            assert (bounds(data), data.time_unit, data.stress_unit) == (ONE_EACH, "h", "°C")
        assert not opened.closed
    assert path.read_bytes() == PLAIN and frame.equals(pd.read_csv(path))


@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        ("t,failed // 10,1 // 20,0", {}, ONE_EACH),
        ("t,censored // 10,0 // 20,1", {}, ONE_EACH),
        ("t,censored // 10,F // 20,T", {}, ONE_EACH),
        ("t,failed // 10,T // 20,F", {}, ONE_EACH),
        ("t,Censor // 10,no // 20,yes", {}, ONE_EACH),
        ("t,Censor // 10,yes // 20,no", {"failed": "Censor"}, ONE_EACH),
        ("t,Censor // 10,0 // 20,1", {"censored": "censor"}, ONE_EACH),
        ("t,status // 10,2 // 20,1.0", {"codes": {2: "failed", 1: "running"}}, ONE_EACH),
        ("t;Censored (0 = censored, 1 = failed) // 10;1 // 20;0", {}, ONE_EACH),
        ("t,Status (1=failed) // 10,1 // 20,0", {}, ONE_EACH),
        ("Time of last inspection,Failure time // 5,9", {}, [(5, 9)]),
        ("t,status // ---,--- // 10,Ｆ // 20,S", {}, ONE_EACH),
        ("t,status // 10,S // 20,left", {}, [(10, INF), (0, 20)]),
        ("t,status // 10,F // 20,S", {"failed": True}, [(10, 10), (20, 20)]),
        ("Start,End // *,10 // 10,20 // 20,*", {}, [(0, 10), (10, 20), (20, INF)]),
        ("Last Inspected,State F or S,State End Time // 5,F,9 // 5,S,9", {}, [(5, 9), (9, INF)]),
        ('t,x // "1,234",a // "2,000.5",b', {}, [(1234, 1234), (2000.5, 2000.5)]),
        ("t;x // 1,234;a // 2,5;b", {}, [(1.234, 1.234), (2.5, 2.5)]),
        ("t;x // 1.234;a // 1 002,5;b", {}, [(1234, 1234), (1002.5, 1002.5)]),
        ("t;x // 1,234;a", {"decimal": "."}, [(1234, 1234)]),
        ("t,x // 1.234,a // 5,b", {}, [(1.234, 1.234), (5, 5)]),
        ("Time to failure // 12,5 // 13,5", {}, [(12.5, 12.5), (13.5, 13.5)]),
        ("Time to failure   Unit state // 10   F // 20   Still running", {}, ONE_EACH),
        ("Time (h) Status // 10 F // 20 S", {}, ONE_EACH),
        ("10,F // 20,S", {"header": 0, "time": "column A", "status": "column B"}, ONE_EACH),
        ("t,t,status // 1,10,F // 2,20,S", {"time": "t (column B)"}, ONE_EACH),
        ("t,status // 10,F // ?,? // 20,S", {"skip": [3]}, ONE_EACH),
        ('t,status,note // 10,F,"two // lines" // 20,S', {}, ONE_EACH),
        ("Operator,Max // Lot,7 // t,status // 10,F // 20,S // Mean,15 // ---", {}, ONE_EACH),
        ("id,t,status // a,10,F // Total,10, // b,20,S", {}, ONE_EACH),
        ("Who,t,status // Max,10,F // Min,20,S", {}, ONE_EACH),
        ("Date,Hours,status // 2024-01-01,10,F // 2024-01-02,20,S", {}, ONE_EACH),
        ("Elapsed (min),status // 0:10:00,F // 0:20:00,S", {}, ONE_EACH),
        (
            "Date,Time,State // 1.3.24,18:00,F // 2.3.24,4:00,S",
            {"start": "1.3.2024 8:00"},
            ONE_EACH,
        ),
        ("Start date,Failure date // 1 Mar 2024,2 Mar 2024", {}, [(24, 24)]),
        ("time,x // 2024-03-31T04:00+02:00,a", {"start": "2024-03-31T00:00Z"}, [(2, 2)]),
        ("time,x // 01/02/2024,a", {"start": "2024-01-01", "dayfirst": False}, [(24, 24)]),
        ("time,x // 01/02/2024,a", {"start": "2024-01-01", "dayfirst": True}, [(744, 744)]),
    ],
)
def test_read_rightly(text, arguments, expected):
    data = read(text, stress=1, **arguments)
    assert bounds(data) == expected
    assert bounds(read(text, **data.report.arguments)) == expected


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("t,status,V // 10,1,5 // 20,0,6", {}, "row 2.*failed='status'.*censored='status'"),
        ("t,Censor,V // 10,1,5 // 20,0,6", {}, "does not say"),
        ("t,censored,V // 10,1,5", {"failed": "censored"}, "disagree"),
        ("t,status,V // 10,F,5 //  // 20,odd,6", {}, "row 4 is 'odd'.*codes="),
        ("t,status,V // 10,F,5 // 20,,6", {}, "'status' in row 3 is empty"),
        ("t,status,V // 10,interval,5", {}, "lower= and upper="),
        ("t,Tila,V // 10,F,5 // 20,S,6", {}, "status='Tila'"),
        ("t,flag,V // 10,1,5 // 20,0,6", {}, "status='flag'"),
        ("t,Notes,V // 10,,5 // 20,taken off still running,6", {}, "status='Notes'"),
        ("t,Failure mode,V // 10,crack,5 // 20,,6", {}, "status='Failure mode'"),
        ("t,failed,censored,V // 10,1,0,5", {}, "could be the status"),
        ("t,Failures,V // 10,3,5", {}, "count='Failures'"),
        ("t,Weight,V // 10,3.2,5", {}, r"count='Weight'.*ignore=\['Weight'\]"),
        ("lower,upper,status,V // 5,9,censored,5", {}, "row 2.*'running'.*'interval'"),
        ("lower,upper,status,V // 5,,failed,5", {}, "row 2.*status=False"),
        ("lower,upper,V // 5,9,5 // *,*,5", {}, "row 3.*neither"),
        ("lower,upper,V // 5,9,5 // 5,nine,5", {}, "row 3 is 'nine'"),
        ("lower (h),upper (min),V // 5,9,5", {}, "different units"),
        ("start,end,hours,V // 5,9,4,5", {}, "time='hours'.*lower='start', upper='end'"),
        ("t;V // 1,234;5", {}, "row 2 is '1,234'.*decimal="),
        ("t\tV // 950\t5 // 1.234\t5", {}, "row 3 is '1.234'.*decimal="),
        ("t;V // 1.5;5 // 2,5;5", {}, "row 3 is '2,5'"),
        ("t,V // 12,5,85 // 13,85", {}, "3 cells in row 2"),
        ("t,V,note // 12,5,85, // 13,85,", {}, "4 cells in row 2"),
        ("lower upper V id // 5 9 30 1 // 9 30 2 // 5 9 30 3", {}, "3 cells in row 3"),
        ('t,V,note // 10,5,"a // 20,6,b // 30,7,c', {}, '" in row 2'),
        ("t,V // 10,5 // 1_0,5", {}, "row 3 is '1_0'"),
        ("t,V // 10,5 // nan,5", {}, "row 3 is 'nan'"),
        ("t,V // 10,5 // more than 1000 h,", {}, r"row 3.*with a \+ after it.$"),
        ("id,t,V // a,10,5 // b,,", {}, "'t' in row 3 is empty"),
        ("t,t,V // 1,2,5", {}, r"'t \(column A\)', 't \(column B\)'"),
        ("t,t,V // 1,2,5", {"time": "t"}, "must name one of"),
        ("9,5 // t,V // 10,5", {}, "data in row 1.*header="),
        ("10,5 // 20,6", {}, "no header"),
        ("Title //  // t,V // 10,5 //  // 0,5", {}, "failure at time 0 in row 6"),
        ("Title // t,count,V // 10,1,5 // 20,-1,5", {}, "count is negative in row 4"),
        ("t,Temp,V // 10,85,5", {}, "could be the stress"),
        ("t,Voltage at failure // 10,2", {}, "stress changed"),
        ("t,V // 1,2 // 2,2 // 3,3 // 4,3", {}, "only rises with time"),
        ("time,V // 01/02/2024,5", {"start": "2024-01-01"}, "dayfirst="),
        ("time,V // 13/02/2024,5 // 02/14/2024,5", {"start": "2024-01-01"}, "row 3"),
        ("time,V // 2024-02-01,5", {}, "start="),
        ("time,V // 2024-02-01,5", {"start": "soon"}, "must be a date"),
        ("time,V // 2024-02-01T00:00Z,5", {"start": "2024-01-01"}, "time zone"),
        ("time,V // 455.5,5", {"start": "2024-01-01"}, "there are none"),
        ("Time (h),Rate (V/s) // 10,5", {}, "rate_scale="),
        ("Breakdown,Rate // 10,5 // 10,0", {}, "row 3.*cannot be 0"),
        ("t,Temp,Ramp rate // 10,85,5 // 20,60,5", {}, "no ramp, give rate=False"),
        ("t,x // 10,a", {"schedule": lines("Time,V // 9,2 // 20,3")}, "timing="),
        ("t,x // 10,a", {"schedule": lines("From,To,V // 0,5,2 // 6,20,3")}, "row 2.*last one"),
        ("Hours,x // 10,a", {"schedule": lines("Start (min),V // 0,2")}, "one unit"),
        ("t,x // 1,a // 10,a", {"log": lines("t,V // 0,2 // 5,3")}, "its log in row 3"),
        ("t,x // 1,a", {"log": lines("t,V // 0,2 // 5,3 // 4,3")}, "row 4.*increase"),
        ("t,V // 10,5", {"sheet": "Data"}, "no sheet='Data'"),
        ("t,V // 10,5", {"dayfirst": "no"}, "dayfirst= takes bool"),
        ("", {}, "no rows"),
    ],
)
def test_refused_with_the_cause(text, arguments, message):
    with pytest.raises(alt.AltError, match=message):
        read(text, **arguments)


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("t,V // 10,6 // 20,5 // 20,5", {}, "share the longest time"),
        ("t,V // 10,2 // 20,2.5", {"stress": STEPS}, "'V' in row 3 is 2.5"),
        ("Time,V // 14:30:00,5", {}, "times of day"),
        ("time,V // 12:30,5", {}, "times of day.*time_format='m:ss'"),
        ("t,x // 30,a", {"schedule": lines("Until,V // 9,2 // 20,3")}, "past the end"),
        ("Breakdown (kV),Rate (V/s) // 41,10", {}, "units of 1000 s"),
    ],
)
def test_doubts_warn(text, arguments, message):
    with pytest.warns(alt.AltWarning, match=message):
        data = read(text, **arguments)
    again = read(text, **data.report.arguments)  # any warning is an error here
    assert again.to_frame().equals(data.to_frame()) and again.time_unit == data.time_unit


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("no such file.csv", "Cannot read"),
        ((), "0 files"),
        (7, "not a int"),
        (b"\xd0\xcf\x11\xe0", "no sound workbook.*no password"),
        (b"PK\x03\x04 cut short", "no sound workbook"),
        (b"\x89PNG\r\n\x1a\n\0 picture", "not text"),
        (pd.DataFrame({"t": [1, -1], "V": 5}, index=[70, 30]), "row 30"),
    ],
)
def test_bad_sources(source, message):
    with pytest.raises(alt.AltError, match=message):
        alt.read_life_data(source)


def test_counts_are_told_from_numbering():
    assert read("N,t,V // 1,9,5 // 2,8,5 // 3,7,6 // 4,6,6").n_units == 4
    assert read("Weight,t,V // 30,6,5 // 1,8,5 // 1,7,6 // 1,9,6").n_units == 33
    assert read("t,Frequency (Hz) // 9,50 // 8,60").stress.tolist() == [50, 60]


def test_ramps_with_their_own_starts_and_a_second_stress():
    text = "Start voltage,Rate (V/s),Breakdown (V),Temp // 5,2,25,85 // 0,4,80,60"
    data = read(text, stress={"volts": "Rate", "temp": "Temp"})
    assert data.time.tolist() == [10, 20] and data.time_unit == "s"
    assert data.stress["volts"] == [alt.Ramp(5, 2), alt.Ramp(0, 4)]
    assert read("kV // 41 // 43", stress=alt.Ramp(1, 2)).time.tolist() == [20, 21]


def test_stress_at_failure_is_checked_against_the_schedule():
    plan = [["Start", "Voltage (V)"], [0, 2], [15, 3]]
    data = alt.read_life_data(book(Plan=plan, Lot=[["t", "Voltage"], [10, 2], [20, 3]]))
    assert (data.stress, data.stress_unit) == (STEPS, "V")
    wrong = book(Plan=plan, Lot=[["t", "Voltage"], [10, 3], [20, 2]])
    with pytest.raises(alt.AltError, match="row 2 of sheet 'Lot'"):
        alt.read_life_data(wrong)
    assert alt.read_life_data(wrong, sheet="Lot", schedule=False).stress.tolist() == [3, 2]


def test_sheets_are_chosen_by_name():
    source = book(A=[["t", "V"], [1, 5]], B=[["t", "V"], [2, 5]])
    with pytest.raises(alt.AltError, match="'A', 'B' could be the sheet"):
        alt.read_life_data(source)
    assert alt.read_life_data(source, sheet="b").time.tolist() == [2]


def test_a_formula_with_no_value_is_not_a_survivor():
    with pytest.raises(alt.AltError, match="row 3 of sheet 'A'.*formula"):
        alt.read_life_data(book(A=[["lower", "upper", "V"], [1, 2, 5], [2, "=A3+1", 5]]))


@pytest.mark.parametrize("form", ["[h]:mm:ss", "h:mm"])
def test_excel_durations(form):
    rows = [["Time", "V"], [0.5, 5], [1.5, 5], [100.25, 5]]
    data = alt.read_life_data(book(dict.fromkeys(["A2", "A3", "A4"], form), A=rows))
    assert (data.time.tolist(), data.time_unit) == ([12, 36, 2406], "h")


def test_the_report():
    data = read("Lot 7 // <b>id,Time,State,Temp // ,h,,°C // a,10,F,85 // b,20,S,60 // Total,30")
    report = pickle.loads(pickle.dumps(data)).report
    assert report.skipped == {1: "above the header", 3: "units", 6: "a summary: Total"}
    assert list(report.columns.values()) == ["ignored", "time", "status", "stress"]
    assert "1 failed and 1 still running. Unit of time: h" in repr(report)
    assert "&lt;b&gt;id" in report.as_html() and "<b>id" not in report.as_html()
    with pytest.raises(AttributeError):
        data.report = None


def test_limits():
    with pytest.raises(alt.AltError, match="5,000,000 rows"):
        alt.read_life_data(b"t\n" + b"1\n" * 5_000_001)
    with (
        zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
        big.open("sheet.xml", "w") as member,
    ):
        for _ in range(201):
            member.write(bytes(1_000_000))
    with pytest.raises(alt.AltError, match="unpacks to more"):
        alt.read_life_data(stream)


HEADERS = "time|Hours|status|failed|Start|End|count|N|V|Temp (C)|Rate|Breakdown|Date|Step|"
CELLS = '1|0|2.5|7|40|1,234|-3|1e999|F|S|left|*||"|Total|2024-03-01|1/2/24|30:00:00|=A1|é'


def seeded(examples):
    """A failing example is not shrunk: for a workbook that takes minutes."""
    options = {"derandomize": True, "deadline": None, "database": None}
    return settings(max_examples=examples, phases=[Phase.generate], **options)


def reads_or_refuses(content, **arguments):
    with contextlib.suppress(alt.AltError), warnings.catch_warnings():
        warnings.simplefilter("ignore", alt.AltWarning)
        data = alt.read_life_data(content, **arguments)
        assert np.isfinite(data.time).all() and (data.lower <= data.upper).all()
        assert (data.lower >= 0).all() and (data.count >= 0).all() and np.isfinite(data.n_units)


@seeded(300)
@given(
    st.lists(st.sampled_from(HEADERS.split("|")), min_size=1, max_size=4, unique=True),
    st.lists(st.lists(st.sampled_from(CELLS.split("|")), min_size=4, max_size=4), max_size=4),
    st.sampled_from(",;\t "),
    st.sampled_from([{}, {"stress": 5}, {"stress": STEPS}, {"start": "2024-01-01"}]),
    st.just(b"") | st.binary(max_size=6),
)
def test_it_reads_or_raises_alt_error(header, rows, sep, arguments, tail):
    text = "\n".join(sep.join(row[: len(header)]) for row in [header, *rows])
    reads_or_refuses(text.encode() + tail, **arguments)


MARKS = [b"", b"PK\x03\x04", b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff", b"\xff\xfe\0\0", PLAIN]


@seeded(100)
@given(st.sampled_from(MARKS), st.binary(max_size=200))
def test_any_bytes_read_or_raise_alt_error(start, rest):
    reads_or_refuses(start + rest)


ROOT = Path(__file__).parents[2]
TEMPLATES = ROOT / "notebooks" / "templates"
OF_LIVES = sorted(set(TEMPLATES.glob("*.csv")) - set(TEMPLATES.glob("degradation_*")))
REAL = [*OF_LIVES, ROOT / "data/device_a.csv", ROOT / "data/ic_device.csv"]
SCRAPS = st.sampled_from([*CELLS.encode().split(b"|"), b",", b";", b"\n", b"\r", b"\0", b"\t"])
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 12), SCRAPS | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)


def damaged(content, edits):
    """Each edit cuts some bytes out at one place, and puts others in."""
    for place, cut, scrap in edits:
        place %= len(content) + 1
        content = content[:place] + scrap + content[place + cut :]
    return content


@pytest.mark.parametrize("path", REAL, ids=lambda path: path.stem)
def test_a_damaged_csv_reads_or_raises_alt_error(path):
    content = path.read_bytes()
    assert alt.read_life_data(content).n_failures > 0  # so that the damage is all that is wrong

    @seeded(30)
    @given(EDITS)
    def check(edits):
        reads_or_refuses(damaged(content, edits))

    check()


ODD_CELLS = st.sampled_from(
    [None, True, 0, -1, 2.5, 1e308, 1e-320, "", " ", "F", "#N/A", "=A1", "1,5", "Total", "Time (h)"]
    + [datetime.datetime(2024, 3, 1, 8), datetime.date(1900, 1, 1), datetime.time(8, 30)]
    + [datetime.timedelta(hours=30), datetime.timedelta(hours=-1)]
)
FORMATS = st.sampled_from(["General", "yyyy-mm-dd", "[h]:mm:ss", "h:mm", "0%", "@"])
PLACES = st.tuples(st.integers(0, 1), st.integers(1, 8), st.integers(1, 4))


@seeded(40)
@given(
    st.lists(st.tuples(PLACES, ODD_CELLS, FORMATS), min_size=1, max_size=3),
    st.sampled_from([None, None, None, "A1:B1", "A2:A4", "B3:C5"]),
    st.sampled_from([{}, {"start": "2024-01-01"}]),
)
def test_an_odd_workbook_reads_or_raises_alt_error(cells, merged, arguments):
    workbook = openpyxl.load_workbook(TEMPLATES / "step_stress.xlsx")
    for (sheet, row, column), value, form in cells:
        cell = workbook.worksheets[sheet].cell(row, column)
        cell.value, cell.number_format = value, form
    if merged:
        workbook.worksheets[0].merge_cells(merged)
    workbook.save(stream := io.BytesIO())
    reads_or_refuses(stream.getvalue(), **arguments)


@seeded(60)
@given(st.integers(0, 100), EDITS, st.sampled_from(["archive", "part", "value", "missing"]))
def test_a_damaged_workbook_reads_or_raises_alt_error(which, edits, where):
    content = (TEMPLATES / "step_stress.xlsx").read_bytes()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = list(parts)[which % len(parts)]
    if where == "missing":
        del parts[name]
    elif where == "part":
        parts[name] = damaged(parts[name], edits)
    elif where == "value":  # the XML stays well formed, as a rule, and says something else
        name = f"xl/worksheets/sheet{1 + which % 2}.xml"
        pieces = re.split(rb'((?<==")[^"]*|(?<=<v>)[^<]*)', parts[name])
        for place, _, scrap in edits:
            pieces[2 * (place % (len(pieces) // 2)) + 1] = scrap
        parts[name] = b"".join(pieces)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    reads_or_refuses(damaged(content, edits) if where == "archive" else stream.getvalue())


def test_a_workbook_without_a_sheet_is_refused():
    content = io.BytesIO()
    with (
        zipfile.ZipFile(TEMPLATES / "step_stress.xlsx") as old,
        zipfile.ZipFile(content, "w") as new,
    ):
        for name in old.namelist():
            if "worksheets/" not in name:
                new.writestr(name, old.read(name))
    with pytest.raises(alt.AltError, match="no sheet of cells"):
        alt.read_life_data(content.getvalue())
