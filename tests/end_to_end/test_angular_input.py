"""Angular tables as people save them: the same result, or a message that names the cause."""
import gzip
import io
import math
import zipfile

import pytest
from pytest import approx

from support.angular import SIGNED_5_DEG, cos, curve, sloping
from support.program import column

HEADER = ["Angle (°)", "Signal (µV)"]
ROWS = [[f"{a:.1f}", f"{800 * sloping(a) * cos(a):.7f}"] for a in SIGNED_5_DEG]


def text(rows=ROWS, header=HEADER, separator=",", end="\n", cell="{}"):
    return "".join(separator.join(map(cell.format, row)) + end for row in ([header] if header else []) + rows)


def table(header, value, angle=lambda a: a, angles=SIGNED_5_DEG):
    return text([[angle(a), value(a)] for a in angles], header.split(",") if header else None)


def response(angle_deg):
    return sloping(angle_deg) * cos(angle_deg)


def workbook(rows, shared_strings):
    """With a title, and the table from cell B3 on."""
    strings = []

    def cell(place, value):
        if not isinstance(value, str):
            return f'<c r="{place}"><v>{value}</v></c>'
        if not shared_strings:
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        strings.append(f"<si><t>{value}</t></si>")
        return f'<c r="{place}" t="s"><v>{len(strings) - 1}</v></c>'
    sheet = f'<row r="1">{cell("A1", "Head 7")}</row>' + "".join(
        f'<row r="{n}">{cell(f"B{n}", a)}{cell(f"C{n}", b)}</row>' for n, (a, b) in enumerate(rows, 3))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml",
                      '<workbook xmlns:r="r"><sheets><sheet r:id="a"/></sheets></workbook>')
        book.writestr("xl/_rels/workbook.xml.rels",
                      '<Relationships><Relationship Id="a" Target="worksheets/sheet1.xml"/></Relationships>')
        book.writestr("xl/worksheets/sheet1.xml", f"<worksheet><sheetData>{sheet}</sheetData></worksheet>")
        book.writestr("xl/sharedStrings.xml", f"<sst>{''.join(strings)}</sst>")
    return file.getvalue()


SAVED = {
    "plain": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(separator="\t", end="\r\n").encode("utf-16"),
    "UTF-16 big-endian without a mark": text().encode("utf-16-be"),
    "Windows-1252": text().encode("cp1252"),
    "Windows-1251": ("Угловая характеристика пиранометра\n" + text()).encode("cp1251"),
    "gzip": gzip.compress(text().encode()),
    "CR LF": text(end="\r\n"),
    "CR": text(end="\r"),
    "no last line end": text().rstrip(),
    "tabs": text(separator="\t"),
    "blanks": text(separator="   "),
    "semicolons and decimal commas": text(separator=";").replace(".", ","),
    "quoted": text(cell='"{}"'),
    "quoted decimal commas": text(cell='"{}"').replace(".", ","),
    "title": "Head 7, measured 2024-03-01\nLamp: 1000 W, 8.2 A\n\n" + text(),
    "comments": "# angle, signal\n" + text() + "# 1, 2\n",
    "empty rows": text(end="\n\n,\n"),
    "case and spacing": text(header=["  ZENITH  Angle ", " RESPONSE"]),
    "units in square brackets": text(header=["theta [deg]", "Signal [mV]"]),
    "a row of units": text([["deg", "mV"]] + ROWS, ["Angle", "Signal"]),
    "a row with one unit": text([["-", "mV"]] + ROWS, ["Angle", "Signal"]),
    "degree signs": text([[a + "°", value] for a, value in ROWS]),
    "Unicode minus": text().replace("-", "\u2212"),
    "blanks between thousands": text([[a, f"{float(value) * 1e4:,.3f}".replace(",", "\u00a0")]
                                      for a, value in ROWS], separator=";").replace(".", ","),
    "unsorted": text(ROWS[1::2] + ROWS[::2][::-1]),
    "repeated angles": text([[a, float(value) + error] for error in (1, -1) for a, value in ROWS]),
    "columns swapped": text([row[::-1] for row in ROWS], HEADER[::-1]),
    "row numbers": text([[n, *row] for n, row in enumerate(ROWS)], ["", *HEADER]),
    "a note of two lines": text([[*row, '"lamp\nchanged, 1, 2"' if row is ROWS[3] else ""] for row in ROWS],
                                [*HEADER, "Note"]),
    "xlsx": workbook([HEADER] + [[float(cell) for cell in row] for row in ROWS], True),
    "xlsx with numbers as text": workbook([HEADER] + ROWS, False),
    "f_b": table("angle,f_b", sloping),
    "f_b in per cent": table("angle,Response/cos (%)", lambda a: 100 * sloping(a)),
    "error in per cent": table("angle,Cosine error (%)", lambda a: 100 * (sloping(a) - 1)),
    "error in W/m2": table("Angle,Directional error (W/m²)", lambda a: 1000 * (response(a) - cos(a))),
    "with a standard deviation": text([[*row, 0.1] for row in ROWS], [*HEADER, "Standard deviation"]),
    "radians": table("angle (rad),response", response, math.radians),
    "elevation": table("Elevation (deg),response", response, lambda a: 90 - a),
}


def assert_is_the_sloping_head(out, angles=SIGNED_5_DEG):
    found = out.table("cosine.response")
    assert column(found, "angle_deg") == approx(list(angles))
    assert column(found, "f_b") == approx([sloping(a) for a in angles], abs=1e-7)


@pytest.mark.parametrize("form", SAVED)
def test_the_form_of_a_table_does_not_change_its_result(lambert, form):
    out = lambert.analyze(lambert.write("head.xlsx" if "xlsx" in form else "head.csv", SAVED[form]))
    assert_is_the_sloping_head(out)
    assert out.warnings == ""


@pytest.mark.parametrize("locale", ["C", "de_DE.UTF-8", "tr_TR.ISO-8859-9"])
def test_the_locale_and_time_zone_do_not_change_it(lambert, locale):
    lambert.environment.update(LC_ALL=locale, TZ="Asia/Kathmandu")
    assert_is_the_sloping_head(lambert.analyze(lambert.write("head.csv", text())))


@pytest.mark.parametrize("value, meaning", [
    (response, "the response"), (sloping, "f_b, the"), (lambda a: 100 * sloping(a), "f_b in per cent"),
    (lambda a: 100 * (sloping(a) - 1), "the cosine error in per cent")])
def test_values_without_a_header_are_inferred_and_the_assumption_is_stated(lambert, value, meaning):
    out = lambert.analyze(lambert.write("head.csv", table(None, value)))
    assert_is_the_sloping_head(out)
    assert f"assumed to be {meaning}" in out.warnings


ONE_SIDE = range(0, 86, 5)
AMBIGUOUS = {
    "may be radians": (table("angle,response", response, math.radians, ONE_SIDE), "angle_unit", "rad"),
    "may be elevations": (table("angle,response", response, lambda a: 90 - a, ONE_SIDE), "angle_from",
                          "horizon"),
    "in per cent or as a fraction": (table("angle,error", lambda a: sloping(a) - 1, angles=ONE_SIDE),
                                     "quantity", "error"),
    "neither its header nor its values": (table("x,y", lambda a: sloping(a) - 1, angles=ONE_SIDE),
                                          "quantity", "error"),
    "but its values look like": (table("angle,response", sloping, angles=ONE_SIDE), "quantity", "f_b"),
    "could be the angle": (text([[a + 1, a, response(a)] for a in ONE_SIDE],
                                ["set angle", "true angle", "signal"]),
                           "angle", "true angle"),
    "multiply a reading or divide it": (table("angle,Cosine correction", lambda a: 1 / sloping(a), angles=ONE_SIDE),
                                        "quantity", "correction"),
    "looks like a dark": (text([[a, response(a) + 0.2, 0.2] for a in ONE_SIDE], ["angle", "Signal (V)", "Dark (V)"]),
                          "dark", "Dark"),
    "looks like a monitor": (text([[a, 100 + a, response(a) * (100 + a)] for a in ONE_SIDE],
                                  ["angle", "Reference (V)", "DUT (uA)"]), "monitor", "Reference"),
    "holds the values": (text([[a, 20, response(a)] for a in ONE_SIDE], ["angle", "left", "right"]),
                         "value", "right"),
}


@pytest.mark.parametrize("cause", AMBIGUOUS)
def test_an_ambiguous_table_is_refused_with_the_setting_that_settles_it(lambert, cause):
    content, key, value = AMBIGUOUS[cause]
    file = lambert.write("head.csv", content)
    message = lambert.refuses("analyze", file)
    assert cause in message and f"--set input.{key}=" in message
    assert_is_the_sloping_head(lambert.analyze(file, settings={f"input.{key}": value}), ONE_SIDE)


@pytest.mark.parametrize("row", [0, 9, len(ROWS)])
@pytest.mark.parametrize("cells", [["#DIV/0!", "5"], ["5", "#VALUE!"], ["5", "about 3"]], ids=",".join)
def test_a_damaged_row_is_refused_with_its_line(lambert, row, cells):
    file = lambert.write("head.csv", text(ROWS[:row] + [cells] + ROWS[row:]))
    assert f"head.csv:{row + 2}: " in lambert.refuses("analyze", file)


def test_a_column_of_numbers_in_an_unknown_spelling_is_refused_with_its_line(lambert):
    file = lambert.write("head.csv",
                         text([[f"({a})", value, value] for a, value in ROWS], [*HEADER, "Spare"]))
    assert "head.csv:2: '(-85.0)' is not a number" in lambert.refuses("analyze", file)


@pytest.mark.parametrize("missing", ["", "NaN", "#N/A"])
def test_a_row_without_a_value_is_left_out_with_a_warning(lambert, missing):
    out = lambert.analyze(lambert.write("head.csv", text([["-87", missing]] + ROWS)))
    assert_is_the_sloping_head(out)
    assert "left out" in out.warnings and "head.csv:2" in out.warnings


@pytest.mark.parametrize("mark", ".,")
def test_marks_between_thousands_are_not_taken_for_decimal_marks(lambert, mark):
    counts = [[a, f"{round(5000 * response(a)):,}".replace(",", mark)] for a in SIGNED_5_DEG]
    out = lambert.analyze(lambert.write("head.csv", text(counts, separator=";")))
    assert column(out.table("cosine.response"), "f_b") == approx(list(map(sloping, SIGNED_5_DEG)), abs=2e-3)
    assert "is read as" in out.said


def test_unquoted_decimal_commas_between_commas_are_refused(lambert):
    assert "semicolons" in lambert.refuses("analyze", lambert.write("head.csv", text().replace(".", ",")))


@pytest.mark.parametrize("content, cause", [("", "empty"), (text([]), "no row"), (b"PK\x03\x04junk", "zip")])
def test_a_file_without_a_table_is_refused(lambert, content, cause):
    assert cause in lambert.refuses("analyze", lambert.write("head.csv", content))


def test_columns_named_for_the_compass_are_half_planes(lambert):
    slopes = {"East": 0.001, "North": 0.002, "West": 0.003, "South": 0.004}
    rows = [[z, *((1 - slope * z) * cos(z) for slope in slopes.values())] for z in range(90)]
    found = lambert.analyze(lambert.write("head.csv",
                                          text(rows, ["Zenith", *slopes]))).table("diffuse.azimuths")
    assert [curve(found, "azimuth_deg", "f_d")(azimuth) for azimuth in (90, 0, 270, 180)] == approx(
        [1 - 45 * slope for slope in slopes.values()], abs=1e-5)


def test_several_columns_of_values_are_channels(lambert):
    rows = [[z, 3 * cos(z), response(z)] for z in range(90)]
    out = lambert.analyze(lambert.write("head.csv", text(rows, ["angle", "UVA signal", "UVB signal"])))
    assert {row["channel"]: float(row["f_d"]) for row in out.table("diffuse.channels")} == approx(
        {"UVA signal": 1, "UVB signal": 0.91}, abs=1e-5)


def test_the_response_table_that_lambert_writes_reads_back(lambert):
    run = lambert.run()
    again = lambert.analyze(run.path / "results" / "cosine.response.csv")
    assert again.value("diffuse", "f_d") == approx(run.value("diffuse", "f_d"), abs=1e-9)


def test_a_named_format_overrides_the_one_that_is_recognised(lambert):
    file = lambert.write("head.dat", text([[z, 1, response(z)] for z in ONE_SIDE], None, " "))
    assert "directions" in lambert.analyze(file).warnings  # it has the shape of a Brewer file
    out = lambert.analyze(file, settings={"input.format": "angular_table", "input.value": "3"})
    assert_is_the_sloping_head(out, ONE_SIDE)


def test_wavelengths_in_headers_are_channels_and_550_nm_leads(lambert):
    rows = [[a, cos(a), response(a)] for a in SIGNED_5_DEG]
    out = lambert.analyze(lambert.write("head.csv", text(rows, ["Angle", "300 nm", "550nm"])))
    assert column(out.table("diffuse.channels"), "wavelength_nm") == [300, 550]
    assert out.value("cosine", "error_60_pct") == approx(100 * (sloping(60) - 1))


def test_a_misplaced_decimal_point_draws_a_warning(lambert):
    file = lambert.write("head.csv", table("angle,signal", lambda a: response(a) * (10 if a == 40 else 1)))
    assert "at 40 deg" in lambert.analyze(file).warnings


def test_a_runs_readings_are_not_taken_for_a_plain_table(lambert):
    said = lambert.refuses("analyze", lambert.run().path / "readings.csv", "--set", "input.angle=arm_deg")
    assert "analyse its folder" in said
