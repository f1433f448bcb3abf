"""One file of each kind that laboratories keep, as it is and with other laboratories' words."""

import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from answers import answer, attempt, clean

import altkit as alt

FOLDER = Path(__file__).parent / "lab-files"
EXPECTED = pd.read_csv(FOLDER / "expected.csv").fillna(np.inf)
KINDS = {Path(name).stem: name for name in EXPECTED["file"]}
GIVEN = {"date_and_clock": {"start": "2026-03-13 08:00"}}
ANSWERS = {"t_is_temperature": ["time='MTTF'", "ignore=['T']"]}


def check(kind, data):
    found = [data.lower, data.upper, data.count, data.stresses.at(data.time)[0], data.entry]
    wanted = EXPECTED[EXPECTED["file"] == KINDS[kind]].drop(columns="file")
    np.testing.assert_allclose(np.transpose(found), wanted, rtol=1e-12)
    assert (data.mode is not None) == (kind == "failure_modes")
    if kind == "failure_modes":
        assert list(data.failures_by_mode.values()) in ([8, 7], [7, 8])
    if kind == "summary_rows":
        assert list(data.report.skipped) == [5, 10, 19]
    if kind in ("two_schedules", "start_stop"):
        assert {alt.Steps([24, 30], [600]), alt.Steps([27, 36], [300])} <= set(data.stress)


FILES = [path for path in sorted(FOLDER.iterdir()) if path.stem in KINDS]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_each_file_gives_its_rows(path):
    check(path.stem, answer(path, *ANSWERS.get(path.stem, []), **GIVEN.get(path.stem, {})))


def test_units_are_kept():
    units = {
        "scaled_header.csv": ("1000 cycles", "MPa"),
        "units_in_cells.csv": ("h", "°C"),
        "durations.csv": ("h", "°C"),
        "readouts_wide.xlsx": ("h", "°C"),
        **{f"percent_cells.{kind}": ("h", "%") for kind in ("xlsx", "xls", "ods")},
    }
    for name, wanted in units.items():
        data = clean(FOLDER / name)
        assert (data.time_unit, data.stress_unit) == wanted


def test_a_t_that_is_a_temperature_can_be_a_second_stress():
    data = answer(FOLDER / "t_is_temperature.csv", "time='MTTF'", "it is a stress")
    assert set(data.stress["t"]) == {125, 140, 155} and data.time.max() == 965


# Each row is a header, a cell or a sheet's name, and what six other laboratories write for it.
LANGUAGES = ["English", "German", "French", "Spanish", "Japanese", "Chinese"]
WORDS = """
Hours | Run time [hrs] | Betriebsstunden | Durée (h) | Horas | 試験時間 (h) | 失效时间(小时)
Time (h) | Life, h | Laufzeit (Std.) | Temps (heures) | Tiempo (h) | 時間 (h) | 时间 (h)
Time | Time on stress | Prüfdauer | Temps | Tiempo | 時間 | 时间
Time (hh:mm) | Elapsed | Dauer (hh:mm) | Durée | Duración | 経過時間 | 时间
Burn-in time | Soak time | Einbrennzeit | Temps de rodage | Tiempo de prueba | 通電時間 | 老化时间
Truncation Hours | Age at entry | Eintrittsalter (h) | Âge d'entrée (h) | Entrada (h) | 観測開始 (h) | 进入时间
Thousands of Cycles | Cycles (x1000) | Tausend Zyklen | Milliers de cycles | Miles de ciclos | 千サイクル | 循环 (千)
Failure date | Day failed | Ausfalldatum | Date de panne | Fecha de fallo | 故障日 | 失效日期
Readout (h) | Read point (hrs) | Auslesung (h) | Relevé (h) | Lectura (h) | 読取時間 (h) | 读点 (h)
Start (h) | tstart | Beginn (h) | Début (h) | Inicio (h) | 開始 (h) | 开始 (h)
End (h) | tstop | Ende (h) | Fin (h) | Fin (h) | 終了 (h) | 结束 (h)
Duration (h) | Step length (h) | Dauer (h) | Durée (h) | Duración (h) | 保持時間 (h) | 持续时间 (h)
Status | Disposition | Zustand | État | Estado | 状態 | 状态
Judgement | Verdict | Befund | Résultat | Resultado | 判定 | 结果
Censoring Indicator | End state | Ergebnis | Statut | Estado | 判定 | 状态
# of units | Qty of parts | Stück | Effectif | Cantidad | 個数 | 数量
Sample size | SS | Stichprobe | Échantillons | Muestras | 試料数 | 样本数
Fail | Rejects | Ausfälle | Défaillants | Fallos | 不良数 | 失效数
Pass | Good | Intakt | Bons | Supervivientes | 良品数 | 合格数
Temp (C) | Oven (°C) | Temperatur [°C] | Température (°C) | Temperatura (°C) | 温度 (℃) | 温度(°C)
Temp | Tj | Temperatur | Température | Temperatura | 温度 | 温度
RH (%) | Moisture | Feuchte | Humidité | Humedad (%) | 湿度 | 湿度 (%)
Volts | Vgs (V) | Spannung | Tension (V) | Tensión (V) | 電圧 (V) | 电压
Voltage (V) | Bias | Prüfspannung (V) | Tension (V) | Voltaje (V) | 電圧 (V) | 电压 (V)
Stress (MPa) | Sa (MPa) | Spannung (MPa) | Contrainte (MPa) | Esfuerzo (MPa) | 応力 (MPa) | 应力 (MPa)
Failure mode | Root cause | Ausfallursache | Mode de défaillance | Modo de fallo | 故障モード | 失效模式
Unit | DUT | Prüfling | Pièce | Pieza | 試料 | 编号
Group | Leg | Gruppe | Groupe | Grupo | グループ | 组别
Results | Raw | Daten | Résultats | Datos | 結果 | 数据
Schedule | Stress table | Ablauf | Paliers | Programa | 条件 | 步进
Example | Demo | Beispiel | Exemple | Ejemplo | 例 | 示例
Average | AVG | Mittelwert | Moyenne | Promedio | 平均 | 平均值
F | Failed | Ausfall | Défaillant | Fallo | 故障 | 失效
S | Survived | läuft noch | Suspendu | Suspendido | 打切り | 未失效
failed | FAIL | ausgefallen | panne | fallo | 故障 | 失效
survived | ok | intakt | survivant | sobrevive | 正常 | 正常
Suspend | R-censored | Durchläufer | Censuré | Censurado | 打ち切り | 截尾
NG | Reject | n.i.O. | NOK | Falla | 不合格 | 不良
OK | Pass | i.O. | OK | OK | 合格 | 合格
"""
TABLE = [row.split(" | ") for row in WORDS.strip().splitlines()]


def translated(kind, words):
    """The file of a kind, with each whole cell and each sheet's name looked up in `words`."""
    path = FOLDER / KINDS[kind]
    if path.suffix == ".csv":
        cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False)
        return cells.map(lambda cell: words.get(cell, cell)).to_csv(header=False, index=False).encode()
    workbook = openpyxl.load_workbook(path)
    for sheet in workbook:
        sheet.title = words.get(sheet.title, sheet.title)
        for cell in [cell for row in sheet.iter_rows() for cell in row if cell.value in words]:
            cell.value = words[cell.value]
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("kind", sorted(set(KINDS) - set(ANSWERS)))
def test_each_kind_reads_in_other_words(kind, language):
    words = {row[0]: row[1 + LANGUAGES.index(language)] for row in TABLE}
    if kind == "scaled_header":
        words["Fail"] = words["F"]
    data = clean(translated(kind, words), **GIVEN.get(kind, {}))
    check(kind, data)
    if kind == "scaled_header":
        assert data.time_unit == "1000 cycles"


# Words that no vocabulary has: each is written backwards. These answers must then be enough.
UNKNOWN = {row[0]: re.sub(r"^[^(]+", lambda m: f"Q{m[0].strip()[::-1]}x ", row[0]).strip() for row in TABLE}
HOURS, STATUS = "time='QsruoHx'", "status='QsutatSx'"
CODES = ["'QFx' is a failure", "'QSx' is a unit still running"]
ASKED = {
    "count_header": [HOURS, STATUS, *CODES, "count='Qstinu fo #x'"],
    "status_header": [HOURS, "status='QtnemegduJx'", "'QGNx' is a failure", "'QKOx' is a unit"],
    "failure_modes": [HOURS, STATUS, *CODES, "mode='Qedom eruliaFx'"],
    "late_entry": [HOURS, "entry='QsruoH noitacnurTx'"],
    "summary_rows": [HOURS, "skip=[5, 10, 19]"],
    "plus_survivors": [HOURS],
    "readouts_long": [],
    "readouts_wide": ["tested='Qezis elpmaSx'"],
    "date_and_clock": [],
    "two_schedules": ["sheet='QstluseRx'", "schedule='QeludehcSx'", "how long", STATUS, *CODES],
    "start_stop": [
        "lower='QtratSx (h)'",
        STATUS,
        "'Qdeliafx' is a failure",
        "'Qdevivrusx' is a unit",
    ],
}


@pytest.mark.parametrize("kind", ASKED)
def test_the_cells_lead_to_the_right_rows_in_an_unknown_language(kind):
    check(kind, answer(translated(kind, UNKNOWN), *ASKED[kind], **GIVEN.get(kind, {})))


@pytest.mark.parametrize("kind", sorted(set(KINDS) - set(ANSWERS)))
def test_no_one_unknown_word_changes_the_rows_in_silence(kind):
    original = translated(kind, {})
    for word, unknown in UNKNOWN.items():
        source = translated(kind, {word: unknown})
        if source != original:
            data, doubts = attempt(source, **GIVEN.get(kind, {}))
            if not doubts:
                check(kind, data)
            assert all(doubt.questions for doubt in doubts), doubts
