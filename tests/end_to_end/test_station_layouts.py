"""The layouts, units and faults of real station archives, in made-up files whose sky is known."""
import random

import pytest
from pytest import approx

from support.program import CONFIGS, column
from support.stations import MIDSUMMER_S, OKLAHOMA, clear_day, correct, cos_deg, iso, refusal

FORMATS = CONFIGS / "stations" / "formats"
SITE = {"site": OKLAHOMA}
CLOCK = {**SITE, "input.zone": "UTC", "input.stamp": "instant"}
ERBS = {"correction.direct_fraction": "erbs"}


class Row:
    """The sky in the middle of an interval, and its stamp."""

    def __init__(self, stamp_s, zenith, direct, diffuse):
        self.t, self.z, self.b, self.d = stamp_s, zenith, direct, diffuse
        self.g = direct * max(0, cos_deg(zenith)) + diffuse

    def __format__(self, form):
        return iso(self.t, form)

    def ending(self, behind_h=0):
        """The date and the minute, where midnight is the end of the day before."""
        clock_s = self.t - 3600 * behind_h - 1
        return clock_s, clock_s % 86400 // 60 + 1


def day(step_s=600, shift_s=0, start_s=MIDSUMMER_S):
    return [Row(t + shift_s, z, b, d) for t, z, _, b, d in clear_day(start_s=start_s - shift_s, step_s=step_s)]


DAY = day()


def text(header, line, sky=DAY):
    return (header + "\n" if header else "") + "".join(line(row) + "\n" for row in sky)


def read(lambert, content, settings=None):
    return correct(lambert, lambert.write("station.txt", content), settings)


def refused(lambert, content, settings=CLOCK):
    return refusal(lambert, lambert.write("station.txt", content), settings)


def assert_sky(table, sky, measured=True):
    assert [row["time_utc"] for row in table] == [iso(row.t) for row in sky]
    assert column(table, "zenith_deg") == approx([row.z for row in sky], abs=0.03)
    assert column(table, "global") == approx([row.g for row in sky], abs=0.01)
    found = [(float(row["direct_fraction"]), 1 - true.d / true.g) for row, true in zip(table, sky) if true.z < 80]
    assert not measured or [r for r, _ in found] == approx([r for _, r in found], abs=1e-3)


def three(row, separator=","):
    return separator.join(f"{value:.3f}" for value in (row.g, row.b, row.d))


TIMES = {
    "Year,Month,Day,Hour,Minute": lambda r: f"{r:%Y,%-m,%-d,%-H,%-M}",
    "YY,MM,DD,HH,MM,SS": lambda r: f"{r:%y,%m,%d,%H,%M,%S}",
    "Year,DOY,Hour": lambda r: f"{r:%Y,%j},{r.t % 86400 / 3600:.3f}",
    "year,jday,hhmm": lambda r: f"{r:%Y,%j},{int(f'{r:%H%M}')}",
    "Year,Day,Time": lambda r: f"{r:%Y,%j,%H:%M}",
    "Year,DoY": lambda r: f"{r:%Y},{172 + r.t % 86400 / 86400:.4f}",
    "Date,Time": lambda r: f"{r:%Y%m%d},{int(f'{r:%H%M}')}",
    "Datum,Uhrzeit": lambda r: f"{r:%d.%m.%Y},{int(f'{r:%H%M%S}')}",
    "date,time": lambda r: f"{r:%Y-%m-%d,%H.%M}",
    "DATE,TIME": lambda r: f"43637,{r.t % 86400 / 86400:.6f}",
    "Date,Hour,Min": lambda r: f"{r:%m/%d/%Y,%H,%M}",
    "Time": lambda r: f"{25569 + r.t / 86400:.5f}",
    "MJD": lambda r: f"{40587 + r.t / 86400:.6f}",
    "timestamp": lambda r: f"{r.t}",
    "time_ms": lambda r: f"{r.t}000",
    "epoch": lambda r: f"{r.t}000000",
    "time": lambda r: f"{r.t}000000000",
    "Timestamp": lambda r: f"{r:%Y%m%d%H%M}",
    "": lambda r: f"{r:%Y-%m-%d %H:%M:%S}",
    "Local time,Time (UTC)": lambda r: f"{iso(r.t - 21600, '%Y-%m-%d %H:%M')},{r:%Y-%m-%d %H:%M}",
    "date,hour,weekday": lambda r: f"{r:%Y-%m-%d %H:%M,%H,%w}",
}


@pytest.mark.parametrize("header", TIMES)
def test_a_time_is_read_however_it_is_split_or_counted(lambert, header):
    table, said = read(lambert, text(header + ",GHI,DNI,DHI", lambda r: f"{TIMES[header](r)},{three(r)}"), CLOCK)
    assert_sky(table, DAY)
    assert "warning" not in said


@pytest.mark.parametrize("time", ["Year,Month,Day,Hour,Minute", "year,jday,hhmm", "Date,Time", "timestamp", ""])
def test_without_a_header_the_columns_are_those_that_add_up(lambert, time):
    table, said = read(lambert, text("", lambda r: f"{TIMES[time](r)},12.5,{r.d:.3f},{r.g:.3f},{r.b:.3f}"), CLOCK)
    assert_sky(table, DAY)
    assert "only they add up" in said


def test_without_a_header_or_components_the_column_is_asked_for(lambert):
    content = text("", lambda r: f"7,{r:%Y,%j,%H%M},12.5,{r.g:.3f}")
    assert "input.global" in refused(lambert, content)
    assert_sky(read(lambert, content, {**CLOCK, **ERBS, "input.global": 6, "input.time": [2, 3, 4]})[0], DAY, False)


def test_a_loggers_other_arrays_are_not_taken_for_readings(lambert):
    content = text("", lambda r: f"101,{r:%Y,%j,%H%M},{r.g:.3f}" + "\n102,2019,172,1200,13" * (r is DAY[72]))
    settings = {**CLOCK, **ERBS, "input.global": 5}
    assert "input.rows: {1: 101}" in refused(lambert, content, settings)
    assert_sky(read(lambert, content, {**settings, "input.rows": {"1": 101}})[0], DAY, False)


def test_hours_that_are_all_a_quarter_past_are_decimal(lambert):
    table, _ = read(lambert, "Year,DoY,Hour,GHI\n,-,-,-\n2019,172,6.25,0\n2019,172,7.25,0\n", {**CLOCK, **ERBS})
    assert [row["time_utc"] for row in table] == ["2019-06-21T06:15:00Z", "2019-06-21T07:15:00Z"]


def test_rows_without_a_year_pass_new_year(lambert):
    settings = {**CLOCK, **ERBS, "input.year": 2019}
    table, _ = read(lambert, "DOY,HHMM,GHI\n365,2350,0\n365,2400,0\n1,10,0\n", settings)
    assert [row["time_utc"] for row in table] == [f"{t}:00Z" for t in
                                                  ("2019-12-31T23:50", "2020-01-01T00:00", "2020-01-01T00:10")]


def test_a_clock_that_could_be_hours_or_minutes_is_asked_about(lambert):
    content = "Date,Time,GHI\n20190621,1,0\n20190621,2,0\n"
    assert "input.time_parts" in refused(lambert, content)
    table, _ = read(lambert, content, {**CLOCK, **ERBS, "input.time_parts": ["date", "hour"]})
    assert table[1]["time_utc"] == "2019-06-21T02:00:00Z"


def test_all_that_is_missing_is_said_at_once(lambert):
    said = refused(lambert, "time,GHI (mV),DNI 1,DNI 2\n01/02/2019 12:00,1,2,3\n", {})
    assert all(key in said for key in
               ("input.zone", "input.stamp", "input.direct", "input.date_order", "input.sensitivity", "site:"))


def test_a_header_that_states_its_zone_and_end_needs_neither(lambert):
    sky = day(shift_s=300)
    content = text("Start (UTC-06:00),End time (UTC-06:00),SW_IN", lambda r: (
        f"{iso(r.t - 22200, '%Y%m%d%H%M')},{iso(r.t - 21600, '%Y%m%d%H%M')},{r.g:.3f}"), sky)
    assert_sky(read(lambert, content, {**SITE, **ERBS})[0], sky, False)


@pytest.mark.parametrize("seed", range(25))
def test_each_column_has_its_own_unit_from_its_header_or_a_setting(lambert, seed):
    chance = random.Random(seed)
    step_s, stamp = chance.choice([60, 600, 3600]), chance.choice(["start", "end"])
    sky = day(step_s, step_s // 2 * (1 if stamp == "end" else -1))
    units = {"W/m2": 1, "kW/m^2": 1e-3, "J/cm²": step_s / 1e4, "Wh/m2": step_s / 3600, "MJ m-2": step_s / 1e6,
             "mV": None, "V": None}
    settings, header, scales = {**CLOCK, "input.stamp": stamp}, ["time"], []
    horizontal = chance.random() < 0.5
    for key in "global", "direct", "diffuse":
        unit, in_header = chance.choice(list(units)), chance.random() < 0.5
        header.append(key + " horizontal" * (horizontal or key != "direct") + f" ({unit})" * in_header)
        sensitivity = round(chance.uniform(5, 20), 2)
        scales.append(units[unit] or sensitivity / (1e3 if unit == "mV" else 1e6))
        settings.update({} if in_header else {f"input.{key}.unit": unit})
        settings.update({} if units[unit] else {f"input.{key}.sensitivity": f"{sensitivity} uV/(W/m2)"})
    content = text(",".join(header), lambda r: f"{r:%Y-%m-%d %H:%M}," + ",".join(
        f"{value * scale:.9g}" for value, scale in zip((r.g, r.g - r.d if horizontal else r.b, r.d), scales)), sky)
    assert_sky(read(lambert, content, settings)[0], sky)


def plain(header, values):
    return text("time," + header, lambda r: f"{r:%Y-%m-%d %H:%M}," + ",".join(f"{v:.5f}" for v in values(r)))


@pytest.mark.parametrize("header, values, cause", [
    ("GHI", lambda r: [r.g * 0.0085], "far too dark"),
    ("GHI", lambda r: [r.g * 8.5], "far too bright"),
    ("GHI,DNI,DHI", lambda r: [r.g, r.b, r.d * 0.012], "'DHI' reaches only"),
    ("GHI,DNI,DHI", lambda r: [r.g, r.b * 0.06, r.d], "'DNI' is far too dark"),
    ("GHI,DNI,DHI", lambda r: [r.g, r.d, r.b], "swapped"),
    ("GHI,DNI,DHI", lambda r: [r.g, r.g - r.d, r.d], "plane: horizontal"),
    ("global,direct", lambda r: [r.g, r.g - r.d], "plane: horizontal"),
    ("GHI,DNI (mV),DHI", lambda r: [r.g, r.b * 0.008, r.d], "input.direct: {column: COLUMN, sensitivity")])
def test_data_that_cannot_be_what_they_are_taken_for_are_refused_with_the_cause(lambert, header, values, cause):
    settings = {**CLOCK, **(ERBS if header == "GHI" else {})}
    assert cause in refused(lambert, plain(header, values), settings)


@pytest.mark.parametrize("header, values", [
    ("global,direct", lambda r: [r.g, r.b]),
    ("global,direct,diffuse", lambda r: [1.25 * r.g, r.b, r.d]),
    ("global,direct,diffuse", lambda r: [0.1 * r.g, 0, 0.1 * r.g])], ids=["normal", "miscalibrated", "overcast"])
def test_data_that_can_be_draw_no_warning(lambert, header, values):
    assert "warning" not in read(lambert, plain(header, values), CLOCK)[1]


def test_a_covered_sensor_of_known_unit_draws_only_a_warning(lambert):
    assert "covered" in read(lambert, plain("GHI (W/m2)", lambda r: [r.g / 100]), {**CLOCK, **ERBS})[1]


@pytest.mark.parametrize("code", [9999, -99.9, 999.9])
def test_a_code_that_nobody_listed_is_not_corrected(lambert, code):
    table, said = read(lambert, plain("GHI", lambda r: [code if r in (DAY[36], DAY[108]) else r.g]), {**CLOCK, **ERBS})
    assert [i for i, row in enumerate(table) if row["corrected"] == ""] == [36, 108]
    assert "input.missing" in said and "noon" not in said


def test_components_are_left_out_while_the_pyrheliometer_is_dead(lambert):
    table, said = read(lambert, plain("GHI,DNI,DHI", lambda r: [r.g, 0 if r in DAY[100:110] else r.b, r.d]), CLOCK)
    assert [i for i, row in enumerate(table) if "no_direct_fraction" in row["flag"]] == list(range(100, 110))
    assert "in 10 rows" in said


@pytest.mark.parametrize("separator, empty", [(",", ""), (";", ""), ("\t", ""), (",", "NaN")])
@pytest.mark.parametrize("outage", [1, 30, 2500])
def test_an_outage_comes_out_as_missing_rows(lambert, separator, empty, outage):
    gap = "".join(separator.join([iso(MIDSUMMER_S - 60 * i, "%Y-%m-%d %H:%M"), empty, empty]) + "\n"
                  for i in range(outage, 0, -1))
    header, last = f"time{separator}GHI{separator}DHI\n", separator.join(["2019-06-21 00:00", "300,5", "80\n"])
    for rest in "", last if separator != "," else last.replace("300,5", "300.5"):
        table, _ = read(lambert, header + gap + rest, CLOCK)
        assert [row["global"] for row in table] == [""] * outage + ["300.5"] * bool(rest)


def test_the_sums_of_a_logger_follow_its_new_interval(lambert):
    sky = day(60, 30)[:721] + day(600, 300)[73:]
    content = text("time,GHI (Wh/m2)", lambda r: f"{r:%Y-%m-%d %H:%M},{r.g / (60 if r in sky[:721] else 6):.6f}", sky)
    table, said = read(lambert, content, {**CLOCK, **ERBS, "input.stamp": "end"})
    assert_sky(table, sky, False)
    assert "from 60 s to 600 s at 2019-06-21 12:10" in said


def toa5(serial, names, units, line, sky):
    return text(f'"TOA5","Roof","CR1000","{serial}","OS","CPU:p.CR1","{serial}","Ten"\n"TIMESTAMP","RECORD",{names}\n'
                f'"TS","RN",{units}\n"",""' + ',"Smp"' * len(names.split(",")),
                lambda r: f'"{r:%Y-%m-%d %H:%M:%S}",0,{line(r)}', sky)


def test_joined_files_are_followed_where_their_columns_move(lambert):
    first = toa5(1, '"GHI"', '"W/m^2"', lambda r: f"{r.g:.3f}", DAY[:50])
    second = toa5(2, '"GHI"', '"W/m^2"', lambda r: f"{r.g:.3f}", DAY[50:90])
    moved = toa5(3, '"Batt","GHI"', '"Volts","W/m^2"', lambda r: f"12.5,{r.g:.3f}", DAY[90:])
    settings = {**SITE, **ERBS, "input.zone": "UTC"}
    assert_sky(read(lambert, first + second + moved, settings)[0], DAY, False)
    said = refused(lambert, first + second.replace("W/m^2", "kW/m^2"), settings)
    assert "station.txt:56: another file is joined here" in said


def test_a_damaged_row_before_a_joined_file_is_not_taken_for_its_title(lambert):
    whole = toa5(1, '"GHI"', '"W/m^2"', lambda r: "0", DAY[:3])
    assert "station.txt:8: " in refused(lambert, whole + '"2019-06-2\n' + whole, {**CLOCK, **ERBS})


def test_a_binary_campbell_file_is_told_how_to_convert(lambert):
    assert "CardConvert" in refused(lambert, b'"TOB1","Roof"\r\n"SECONDS"\r\n\x01\x00\x07\x00')


def test_a_unit_typed_into_each_cell_is_read(lambert):
    assert_sky(read(lambert, text("time,GHI", lambda r: f"{r:%F %R},{r.g:.3f} W/m²"), {**CLOCK, **ERBS})[0], DAY, False)
    assert "'3 µV' is not a number" in refused(lambert, "time,GHI\n2019-06-21 12:00,1\n2019-06-21 12:01,3 µV\n")


def pangaea(project, sky):
    return text(f"/* DATA DESCRIPTION:\nCitation:\tNobody (2020): Radiation, 2019-06, 144 points\n"
                f"Project(s):\t{project}\n"
                "Coverage:\tLATITUDE: 36.605000 * LONGITUDE: -97.485000\n\tDATE/TIME START: 2019-06-21T00:00:00\n"
                "Event(s):\tXXX * LATITUDE: 36.605000 * LONGITUDE: -97.485000 * ELEVATION: 318.0 m\n"
                "Parameter(s):\tDATE/TIME (Date/Time) * GEOCODE\nSize:\t432 data points\n*/\n"
                "Date/Time\tHeight [m]\tSWD [W/m**2]\tSWD max [W/m**2]\tLWD [W/m**2]" + "\tDIR [W/m**2]\tDIF [W/m**2]"
                * (project == "BSRN"), lambda r: f"{r:%Y-%m-%dT%H:%M}\t2\t{r.g:.3f}\t1400\t\t{r.b:.3f}\t{r.d:.3f}", sky)


def knmi(stations, sky):
    places = "".join(f"# {station}         -97.485     36.605      318.00      Nowhere\n" for station in stations)
    return text(f"# SOURCE: ROYAL NETHERLANDS METEOROLOGICAL INSTITUTE (KNMI)\n# STN  LON(east)  LAT(north)\n{places}"
                "# Q         : Global radiation (in J/cm2)\n# STN,YYYYMMDD,   HH,   DD,    Q,    M\n#",
                lambda r: "\n".join(
                    f"  {station},{iso(r.ending()[0], '%Y%m%d')},{r.ending()[1] // 60:5},  240,{r.g * 0.36:9.4f},     "
                    for station in stations), sky)


def srml(sky):
    def line(r):
        clock_s, minute = r.ending(8)
        return f"{iso(clock_s, '%-j')}\t{minute // 60 * 100 + minute % 60}\t" + three(r, "\t12\t") + "\t12\t0\t99"
    return text(f"94255\t{iso(sky[0].ending(8)[0], '%Y')}\t1000\t0\t2010\t0\t3001\t0\t2011\t0", line, sky)


def uscrn(before, after):
    return lambda sky: text("", lambda r: f"53131 {r:%Y%m%d %H%M} 20190101 0000  2.623 -97.485  36.605"
                            + " -9999.0" * before + f" {r.g:8.3f} 0     9.0 C" + " 0" * after, sky)


def smart_explorer(sky):
    return text("sep=;\n.text;Smart Explorer\n.sts.hdr;Date;Time;Channel;Status;Modbus ID;Sensitivity (uV/W/m2);\n"
                + "".join(f".sts;2019-06-20;23:59:59;{i:02};{'Ready' if i == 2 else 'Off'};00{i};8,5000;\n"
                          for i in range(1, 10))
                + ".text;\n.data.hdr;Channels;#;Ch.1;Ch.1;Ch.2;Ch.2;\n.data.hdr;Date;Time;#Samples;Radiation;#Samples;"
                "Radiation;\n.data.hdr;;;;I (W/m2);;I (W/m2);",
                lambda r: f".data;{r:%Y-%m-%d;%H:%M:%S};000;0,0;001;{r.g:.3f};".replace(".", ",").replace(",", ".", 1),
                sky)


DESCRIBED = {
    "dwd_10_minutes.yaml": (day(600, 300), SITE, lambda sky: text(
        "STATIONS_ID;MESS_DATUM;  QN;DS_10;GS_10;SD_10;LS_10;eor",
        lambda r: f"       2667;{r:%Y%m%d%H%M};    3;{r.d * 0.06:9.5f};{r.g * 0.06:9.5f};   0.000;-999;eor", sky)),
    "dwd_hourly.yaml": (day(3600, 1800, MIDSUMMER_S + 1680), SITE, lambda sky: text(
        "STATIONS_ID;MESS_DATUM;QN_592;ATMO_LBERG;FD_LBERG;FG_LBERG;SD_LBERG;ZENIT;MESS_DATUM_WOZ;eor",
        lambda r: f"  183;{r:%Y%m%d%H:%M};    1;   -999;{r.d * 0.36:9.4f};{r.g * 0.36:9.4f};0;{r.z:.2f};"
        f"{r:%Y%m%d%H}:00;eor", sky)),
    "knmi_hourly.yaml": (day(3600, 1800), ERBS, lambda sky: knmi([260], sky)),
    "pangaea_bsrn.yaml": (day(60, -30), {}, lambda sky: pangaea("BSRN", sky)),
    "pangaea.yaml": (DAY, {**ERBS, "input.stamp": "instant"}, lambda sky: pangaea("Ice", sky)),
    "smart_explorer.yaml": (DAY, {**SITE, **ERBS, "input.zone": "UTC"}, smart_explorer),
    "srml.yaml": (day(300, 150), SITE, srml),
    "uscrn_5_minutes.yaml": (day(300, 150), ERBS, uscrn(2, 9)),
    "uscrn_hourly.yaml": (day(3600, 1800), ERBS, uscrn(5, 21)),
}


@pytest.mark.parametrize("name", sorted(file.name for file in FORMATS.glob("*.yaml")))
def test_a_described_format_needs_only_what_its_file_lacks_and_may_be_joined(lambert, name):
    sky, lacking, write = DESCRIBED[name]
    for content in write(sky), write(sky[:9]) + write(sky[9:]):
        table, said = read(lambert, content, lacking)
        assert_sky(table, sky, "correction.direct_fraction" not in lacking)
        assert "warning" not in said


def test_a_format_can_be_named_or_copied_for_ones_own_logger(lambert):
    sky, lacking, write = DESCRIBED["dwd_10_minutes.yaml"]
    content = write(sky).lower()
    assert_sky(read(lambert, content, {**lacking, "input.format": "dwd_10_minutes"})[0], sky)
    (lambert.home / "formats").mkdir()
    own = lambert.write("formats/roof.yaml", (FORMATS / "dwd_10_minutes.yaml").read_text().replace(
        "[MESS_DATUM, GS_10]", "gs_10"))
    assert_sky(correct(lambert, "station.txt", lacking, station=own)[0], sky)
    lambert.environment["LAMBERT_PLUGIN_PATH"] = str(lambert.home)
    assert_sky(correct(lambert, "station.txt", lacking)[0], sky)


@pytest.mark.parametrize("name, separator", [("dwd_10_minutes.yaml", ";"), ("knmi_hourly.yaml", ",")])
def test_sums_stay_sums_when_a_spreadsheet_has_saved_the_file_again(lambert, name, separator):
    sky, lacking, write = DESCRIBED[name]
    assert_sky(read(lambert, write(sky).replace(separator, "\t"), lacking)[0], sky, False)


def test_knmis_yearly_files_have_their_notes_outside_comments(lambert):
    sky = day(3600, 1800)
    notes = "".join(f"N{i}       = Mist 0=niet voorgekomen, 1=wel, (in 0.1 m/s) op 1.50 m hoogte\n" for i in range(30))
    content = knmi([260], sky)
    content = "BRON: KNMI\n\n" + notes + "\n" + content[content.index("# STN,"):].replace("\n#\n", "\n\n")
    assert_sky(read(lambert, content, {**SITE, **ERBS})[0], sky, False)


def test_a_file_that_describes_itself_is_calibrated_without_settings(lambert):
    out = lambert.analyze(lambert.write("station.tab", pangaea("BSRN", day(60, -30))))
    assert out.value("outdoor", "scale") == approx(1, abs=1e-3)
    lambert("verify", out)


def test_a_formats_sums_are_never_instants(lambert):
    sky = day(3600, 1800)
    assert_sky(read(lambert, knmi([260], sky), {**CLOCK, **ERBS})[0], sky, False)


def test_of_several_stations_in_a_file_one_must_be_chosen(lambert):
    sky = day(3600, 1800)
    assert "input.rows: {STN: 260}" in refused(lambert, knmi([260, 283], sky), ERBS)
    assert_sky(read(lambert, knmi([260, 283], sky), {**ERBS, "input.rows.STN": 283})[0], sky, False)


def test_joined_srml_files_each_have_their_own_year(lambert):
    june, later = day(300, 150), day(300, 150, MIDSUMMER_S + 731 * 86400)
    assert_sky(read(lambert, srml(june) + srml(later), SITE)[0], june + later)


def test_the_flags_and_marks_of_a_format_are_honoured(lambert):
    sky = day(300, 150)[216:219]
    flagged = uscrn(2, 9)(sky).splitlines()
    content = "\n".join([flagged[0], flagged[1].replace(" 0     9.0", " 3     9.0"), "\0" * 40 + flagged[2], ""])
    assert [row["flag"] for row in read(lambert, content, ERBS)[0]] == ["", "bad_in_file", ""]
    content = pangaea("BSRN", sky).replace(f"{sky[0].g:.3f}", "?900").replace(f"{sky[1].g:.3f}", "/900")
    assert [(row["global"], row["flag"]) for row in read(lambert, content)[0]][:2] == [
        ("900", "doubtful_in_file"), ("900", "bad_in_file")]


def woudc(category, tables):
    return ("* A comment\n#CONTENT\nClass,Category,Level,Form\nWOUDC," + category + ",1.0,1\n\n#LOCATION\n"
            "Latitude,Longitude,Height\n36.605,-97.485,318\n\n" + tables)


def test_woudc_tables_are_joined_by_their_times_in_utc(lambert):
    behind_s, tables = 6 * 3600 + 29 * 60 + 56, ""
    for date in "2019-06-20", "2019-06-21":
        sky = [row for row in DAY if iso(row.t - behind_s, "%F") == date]
        tables += f"#TIMESTAMP\nUTCOffset,Date,Time\n-06:29:56,{date}\n"
        for name, value in ("GLOBAL", "g"), ("DIFFUSE", "d"):
            tables += text(f"#{name}\nTime,Irradiance",
                           lambda r: f"{iso(r.t - behind_s, '%T')},{getattr(r, value):.3f}", sky)
        tables += "#METEOROLOGY_SUMMARY\nTime,Temperature\n07:00:00,15\n"
    assert_sky(read(lambert, woudc("Pyranometer", tables))[0], DAY)
    assert "'Spectral'" in refused(lambert, woudc("Spectral", tables), {})


def tuv(zenith, direct):
    rows = "".join(f" {nm}.00     {nm + 1}.00     {direct:.3E}  {1 - direct:.3E}  1.234-100   1.000E+00\n"
                   for nm in range(280, 420))
    return (f" INPUT PARAMETERS:\n w-grid:  141  280.0  420.0\n solar zenith angle =     {zenith}    \n \n"
            " SPECTRAL IRRADIANCE (W m-2 nm-1):\n\n LOWER WVL  UPPER WVL  DIRECT     DIFFUSE DOWN  DIFFUSE UP  TOTAL\n"
            f"{rows} \nWEIGHTED IRRADIANCES (W m-2)\n   1 UV-B, 280-315 nm      1.675E+00\n")


def test_tuvs_whole_output_gives_its_own_zenith_angles(lambert):
    both, one = lambert.write("both.txt", tuv(23.5, 0.5) + tuv(60, 0.25)), lambert.write("one.txt", tuv(0, 0.55))
    head = lambert.write("head.csv", "angle,f_b\n0,1\n45,1\n85,1\n")

    def stages(*files):
        return lambert.write("tuv.yaml", "lambert: 1\nanalysis: {r: {method: spectra_direct_fraction, files: ["
                             + ", ".join(files) + "]}}\n")

    found = lambert.analyze(head, stages(f"{{file: {both}}}", f"{{file: {one}, zenith: 0 deg}}"))
    found = found.table("r.direct_fraction")
    assert dict(zip(column(found, "zenith_deg"), column(found, "r"))) == approx({0: 0.55, 23.5: 0.5, 60: 0.25})
    assert "states a solar zenith angle of 0 deg, not 60" in lambert.refuses(
        "analyze", head, "--with", stages(f"{{file: {both}}}", f"{{file: {one}, zenith: 60 deg}}"))
    actinic = lambert.write("actinic.txt", tuv(0, 0.5).replace("SPECTRAL IRRADIANCE", "ACTINIC FLUX"))
    assert "actinic flux" in lambert.refuses("analyze", head, "--with", stages(f"{{file: {actinic}}}"))
