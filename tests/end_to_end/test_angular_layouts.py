"""The layouts in which instruments, makers and benches give an angular response."""
import math

import pytest
from pytest import approx

from support.angular import SIGNED_5_DEG, cos, curve, sky_mean, sloping, stages
from support.angular_tables import found_f_b, seeded
from support.program import column

ONE_SIDE = range(0, 86, 5)


def response(angle_deg):
    return sloping(angle_deg) * cos(angle_deg)


def steeper(angle_deg):
    return 1 - 0.003 * abs(angle_deg)


def lines(*rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def table(header, cells, angles=SIGNED_5_DEG, separator=","):
    return lines(*[header.split(",")] * bool(header), *map(cells, angles), separator=separator)


def analyze(lambert, content, **settings):
    return lambert.analyze(lambert.write("head.txt", content), stages(),
                           {f"input.{key}": value for key, value in settings.items()})


def refusal(lambert, content):
    return lambert.refuses("analyze", lambert.write("head.txt", content))


def f_b_at_60(out, *keys):
    return {tuple(row[key] for key in keys): float(row["f_b"])
            for row in out.table("cosine.response") if abs(float(row["angle_deg"])) == 60}


def assert_slopes(out):
    found = out.table("cosine.response")
    assert len(found) >= 18 and "channel" not in found[0]
    assert column(found, "f_b") == approx([sloping(a) for a in column(found, "angle_deg")], abs=1e-6)


@pytest.mark.parametrize("seed", range(120))
def test_any_generated_layout_gives_its_heads_f_b(lambert, seed):
    head, content = seeded(seed)
    assert found_f_b(analyze(lambert, content)) == approx(head.truth(), abs=1e-5), content[:1000]


@pytest.mark.parametrize("seed", range(1000, 1030))
def test_the_order_of_rows_columns_and_channels_changes_nothing(lambert, seed):
    plain, shuffled = seeded(seed)[1], seeded(seed, order=seed)[1]
    assert plain != shuffled
    assert found_f_b(analyze(lambert, shuffled)) == approx(found_f_b(analyze(lambert, plain)), abs=1e-12)


READ = {
    "offset voltages beside the response": table(
        "angle_deg,run_1_voltage,run_2_voltage,normalised_response",
        lambda a: [a, 5 - 0.4 * response(a), 5 - 0.41 * response(a), response(a)]),
    "an offset voltage beside f_b": table("angle,Voltage,f_b", lambda a: [a, 1 + response(a), sloping(a)]),
    "runs and their mean": table("angle,Run 1 (V),Run 2 (V),Mean (V)",
                                 lambda a: [a, response(a) + 0.01, response(a) - 0.01, response(a)]),
    "a dark and the corrected signal": table("angle,Signal,Dark,Dark-corrected signal",
                                             lambda a: [a, response(a) + 0.02, 0.02, response(a)]),
    "the ideal cosine first": table("angle,cos(theta),Ideal response,Measured response",
                                    lambda a: [a, round(cos(a), 3), cos(a), response(a)]),
    "degrees and radians": table("Angle (rad),Angle (deg),Signal",
                                 lambda a: [round(math.radians(a), 3), a, response(a)]),
    "zenith angle and elevation": table("Elevation,Zenith,Signal", lambda a: [90 - a, a, response(a)], ONE_SIDE),
    "errors by altitude": table("altitude (deg),cosine error (%)",
                                lambda a: [90 - a, 100 * (sloping(a) - 1)], ONE_SIDE),
    "a stage that counts to 360": table("Position (deg),Signal", lambda a: [a % 360, response(a)]),
    "time stamps first": table("Date Time,AoI (degree),Signal (V)",
                               lambda a: [f"2024-03-05 10:{a // 5 + 17:02}:00", a, response(a)]),
    "a constant tilt": table("Tilt (deg),Angle (deg),Signal", lambda a: [0, a, response(a)]),
    "a footer after blanks": table("angle,signal", lambda a: [a, response(a)], separator=" ")
    + "-----\nMeasured by JS at 22 C\n",
    "a footer with per cent": table("angle,f_b", lambda a: [a, sloping(a)]) + "Humidity:,45%\n",
    "two labelled rows": lines(["Angle (deg)", *SIGNED_5_DEG], ["Signal (mV)", *map(response, SIGNED_5_DEG)]),
    "angles across with their scatter": lines(["", *(f"{a}°" for a in ONE_SIDE)], ["f_b", *map(sloping, ONE_SIDE)],
                                              ["Std dev", *[0.001] * len(ONE_SIDE)]),
}


@pytest.mark.parametrize("layout", READ)
def test_a_layout_that_says_what_it_holds_needs_no_setting(lambert, layout):
    out = analyze(lambert, READ[layout])
    assert_slopes(out)
    assert out.warnings == ""


def test_two_bare_rows_are_angles_and_values(lambert):
    out = analyze(lambert, lines(SIGNED_5_DEG, map(response, SIGNED_5_DEG)))
    assert_slopes(out)
    assert "assumed to be a header of angles" in out.warnings


def two_channels(a):
    return [a, sloping(a), steeper(a)]


BY_WAVELENGTH = {
    "a first row of numbers": table("0,412,550", two_channels, ONE_SIDE),
    "the same, over counts": table("0,412,550", lambda a: [a, 900 * response(a), 2500 * steeper(a) * cos(a)]),
    "bare numbers in the header": table("SZA,412,550", two_channels),
    "an empty corner": table(",412,550", two_channels, range(86)),
    "a second row of the header": "Angle,Ch1,Ch2\n" + table("nm,412,550", two_channels),
    "names with units": table("Angle,412_nm,Ed (550.0 nm)", two_channels),
    "a row for each": lines(["wl\\angle", *ONE_SIDE], [412, *map(sloping, ONE_SIDE)], [550, *map(steeper, ONE_SIDE)]),
    "the same without words": lines([0, *ONE_SIDE], [412, *map(sloping, ONE_SIDE)], [550, *map(steeper, ONE_SIDE)]),
    "pixels and micrometres": lines(["Pixel", "Wavelength (µm)", *ONE_SIDE], [1, 0.412, *map(sloping, ONE_SIDE)],
                                    [2, 0.55, *map(steeper, ONE_SIDE)]),
}


@pytest.mark.parametrize("layout", BY_WAVELENGTH)
def test_channels_keep_their_wavelengths(lambert, layout):
    assert f_b_at_60(analyze(lambert, BY_WAVELENGTH[layout]), "wavelength_nm") == approx(
        {("412",): sloping(60), ("550",): steeper(60)})


def test_counts_that_could_be_wavelengths_are_a_reading(lambert):
    out = analyze(lambert, table("", lambda a: [a, 412 * response(a), 550 * steeper(a) * cos(a)], ONE_SIDE))
    assert f_b_at_60(out, "channel") == approx({("column 2",): sloping(60), ("column 3",): steeper(60)})
    assert "header of" not in out.warnings


APART = {
    "no header": (table("", lambda a: [a, response(a), steeper(a) * cos(a)], separator=" "), {}),
    "listed by number": (table("", two_channels), {"value": [2, 3]}),
    "the same header twice": (table("angle,f_b,f_b", two_channels), {}),
    "one direction twice": (table("angle,UVA north,UVB north", two_channels, ONE_SIDE), {}),
    "numbered channels": (table("angle,Channel 1,Channel 2", two_channels), {}),
    "a column of serials": (table("Serial,angle,f_b", lambda a: [1001, a, sloping(a)])
                            + table("", lambda a: [1002, a, steeper(a)]), {}),
    "a column that is named": (table("Kind,angle,f_b", lambda a: ["old", a, sloping(a)])
                               + table("", lambda a: ["new", a, steeper(a)]), {"group": "Kind"}),
}


@pytest.mark.parametrize("layout", APART)
def test_two_curves_are_never_averaged_into_one(lambert, layout):
    content, settings = APART[layout]
    assert sorted(f_b_at_60(analyze(lambert, content, **settings), "channel").values()) == approx(
        [steeper(60), sloping(60)])


def test_repeats_that_differ_too_much_draw_a_warning(lambert):
    warnings = analyze(lambert, APART["a column that is named"][0]).warnings
    assert "are averaged, but differ" in warnings and "input.group" in warnings


@pytest.mark.parametrize("content, settings", [
    (table("Zenith,0°,90°", two_channels), {}),
    (table("theta\\phi,0,90", two_channels), {}),
    (table("Angle,SN,WE", two_channels), {}),
    (table("Side,Angle,f_b", lambda a: ["N", a, sloping(a)], ONE_SIDE)
     + table("", lambda a: ["E", a, steeper(a)], ONE_SIDE), {}),
    (table("", lambda a: [a, response(a), steeper(a) * cos(a)]), {"format": "brewer_arf"}),
], ids=["degrees", "corner", "scans", "compass", "signed Brewer"])
def test_planes_keep_their_azimuths(lambert, content, settings):
    assert f_b_at_60(analyze(lambert, content, **settings), "azimuth_deg") == approx(
        {("0",): sloping(60), ("90",): steeper(60)})


def test_opposite_halves_on_different_scales_are_each_normalised_alone(lambert):
    out = analyze(lambert, table("Zenith,North,South", lambda a: [a, response(a), 1.1 * response(a)], ONE_SIDE))
    assert_slopes(out)


DOUBTS = {
    "the cosine error vanishes near 90": (table("angle,error (%)",
                                                lambda a: [90 - a, 100 * (sloping(a) - 1)], ONE_SIDE),
                                          "angle_from", "horizon"),
    "so the angles may be elevations": (table("angle,f_b", lambda a: [90 - a, sloping(a)], ONE_SIDE),
                                        "angle_from", "horizon"),
    "the values peak near 90": (table("", lambda a: [90 - a, 800 * response(a)], range(0, 90)),
                                "angle_from", "horizon"),
    "gives a dark reading": (table("angle,signal", lambda a: [a, response(a) + 0.02]) + "Dark:,0.02\n",
                             "offset", 0.02),
    "or along the header": (table("x,0,30,60", lambda a: [a, *[response(a)] * 3], ONE_SIDE), "angles_run", "down"),
}


@pytest.mark.parametrize("cause", DOUBTS)
def test_a_layout_in_doubt_is_refused_with_the_setting_that_settles_it(lambert, cause):
    content, key, value = DOUBTS[cause]
    message = refusal(lambert, content)
    assert cause in message and f"--set input.{key}=" in message
    assert set(map(lambda f_b: round(f_b, 6), f_b_at_60(analyze(lambert, content, **{key: value})).values())) == {0.88}


def test_a_narrow_beam_is_not_taken_for_elevations(lambert):
    content = table("", lambda a: [a, 0.7 + 100 * math.exp(-(a / 18) ** 2)])
    assert "input.quantity=" in refusal(lambert, content)


@pytest.mark.parametrize("dark, gain", [(5, -0.4), (4, 16)])
def test_a_signal_that_does_not_vanish_at_90_deg_draws_a_warning_of_its_offset(lambert, dark, gain):
    content = table("angle,Reading", lambda a: [a, dark + gain * response(a)])
    assert "input.offset" in analyze(lambert, content).warnings
    out = analyze(lambert, content, offset=dark)
    assert_slopes(out)
    assert out.warnings == ""


def test_a_dark_in_the_title_draws_a_warning(lambert):
    out = analyze(lambert, "Dark: 0.02 V\n" + table("angle,signal", lambda a: [a, response(a)]))
    assert "gives a dark reading" in out.warnings


def test_a_signal_that_contradicts_the_files_own_f_b_draws_a_warning(lambert):
    out = analyze(lambert, table("angle,signal,f_b", lambda a: [a, response(a) + 0.03, sloping(a)]))
    assert "'f_b' gives 0.8800" in out.warnings


def test_a_dead_pixel_is_left_out_with_a_warning(lambert):
    out = analyze(lambert, lines(["wavelength", *ONE_SIDE], [300, *[0] * len(ONE_SIDE)],
                                 *([nm, *map(response, ONE_SIDE)] for nm in (400, 500))))
    assert set(f_b_at_60(out, "wavelength_nm")) == {("400",), ("500",)}
    assert "left out, the first being '300'" in out.warnings


def test_the_uncertainty_of_f_b_does_not_depend_on_the_signals_scale(lambert):
    def u(scale):
        out = analyze(lambert, table("angle,signal,u_f_b", lambda a: [a, scale * response(a), 0.01]))
        return curve(out.table("cosine.response"), y="u_f_b")(60)
    assert u(800) == approx(u(1)) and u(1) >= 0.009


def test_a_second_table_below_the_first_is_no_footer(lambert):
    first = table("angle,f_b", lambda a: [a, sloping(a)], ONE_SIDE)
    assert "head.txt:20: 'Second plane'" in refusal(
        lambert, first + "Second plane\n" + table("", lambda a: [a, steeper(a)], ONE_SIDE))


MODIFIER = {0: 1, 20: 1, 40: 0.99, 50: 0.975, 60: 0.95, 70: 0.87, 80: 0.64, 90: 0}


def pan(*modifier):
    return "\r\n".join([
        "\ufeffPVObject_=pvModule", "  Version=7.2", "  PVObject_Commercial=pvCommercial", "    Model=M-400",
        "  End of PVObject pvCommercial", "  PVObject_IAM=pvIAM", *("    " + line for line in modifier),
        "  End of PVObject pvIAM", "  OperPoints, list of=1 tOperPoint", "    Point_1=False,800,25.0,-0.13",
        "End of PVObject pvModule"])


def profile(points):
    return pan("IAMMode=UserProfile", "IAMProfile=TCubicProfile", f"NPtsEff={len(points)}",
               *(f"Point_{n}={a:.1f},{v:.5f}" for n, (a, v) in enumerate([*points, (0, 0)], 1)), "End of TCubicProfile")


def f_d(lambert, content):
    return lambert.analyze(lambert.write("head.txt", content)).value("diffuse", "f_d")


@pytest.mark.parametrize("first", [0, 1], ids=["from 0 deg", "from 20 deg"])
def test_a_pvsyst_profile_gives_what_its_points_give_as_a_table(lambert, first):
    assert f_d(lambert, profile(list(MODIFIER.items())[first:])) == approx(
        f_d(lambert, lines(["aoi", "iam"], *MODIFIER.items())), abs=1e-12)


def test_a_pvsyst_model_is_tabulated_with_a_warning(lambert):
    out = lambert.analyze(lambert.write("module.PAN", pan("IAMMode=Ashrae", "B0_IAM=0.050")))
    assert out.value("diffuse", "f_d") == approx(sky_mean(lambda z: max(0, 1 - 0.05 * (1 / cos(z) - 1))), abs=1e-4)
    assert "no measured profile" in out.warnings


def test_a_pvsyst_file_without_a_profile_is_refused_by_name(lambert):
    assert "PVsyst file holds no profile" in refusal(lambert, pan("IAMMode=Default"))


def test_a_placeholder_at_90_deg_changes_nothing(lambert):
    measured = table("angle,f_b", lambda a: [a, sloping(a)], range(0, 81, 10))
    assert f_d(lambert, measured + "90,1.95\n") == f_d(lambert, measured)


def solar_info(cut=0):
    def section(name, f_b):
        values = [f"{1.95 if abs(a) == 90 else f_b(a):.4f}" for a in range(-90, 91 - cut)]
        return f"{name}\n" + lines(*(values[i:i + 10] for i in range(0, 181, 10)), separator=" ") + "END\n"
    return "MULTIFILTER 2 12 1234 40000.0\nLAMBDAS\nSi 0 2 4 TABLENL\n500_nm. 1 3 5 KEY TABLE\nEND\n" + "".join(
        section(*scan) for scan in [("SN1", sloping), ("SN2", steeper), ("WE1", steeper), ("WE2", lambda a: 1)])


def test_a_solar_info_file_gives_both_planes_of_every_channel(lambert):
    assert f_b_at_60(analyze(lambert, solar_info()), "channel", "wavelength_nm", "azimuth_deg") == approx({
        ("1", "", "0"): sloping(60), ("1", "", "90"): steeper(60), ("2", "500", "0"): steeper(60),
        ("2", "500", "90"): 1})


def test_a_solar_info_scan_that_lacks_a_value_is_refused(lambert):
    assert "'SN1' has 180 values for 181" in refusal(lambert, solar_info(cut=1))


def frm4soc(device, first_pixel, separator="\t"):
    rows = [["px", "wl\\angle", *SIGNED_5_DEG], [0, 500, *map(first_pixel, SIGNED_5_DEG)],
            *([pixel, 500 + pixel, *(100 * (sloping(a) - 1) for a in SIGNED_5_DEG)] for pixel in (1, 2))]
    above = [[line, "", ""] for line in ["!FRM4SOC_CP", "!ANGDATA", "[DEVICE]", device, "[AZIMUTH_ANGLE]", 0]]
    return lines(*above, ["[COSERROR]"], *rows, ["[END_OF_COSERROR]"], separator=separator)


@pytest.mark.parametrize("separator", "\t ,;")
def test_an_frm4soc_table_may_start_with_its_angles(lambert, separator):
    assert f_b_at_60(analyze(lambert, frm4soc("SAM_1", lambda a: 4, separator)), "channel") == approx(
        {("1",): sloping(60), ("2",): sloping(60)})


def test_pixel_0_of_a_class_of_instruments_is_a_measurement(lambert):
    out = analyze(lambert, frm4soc("CLASS_TEST", lambda a: 100 * (steeper(a) - 1)))
    assert f_b_at_60(out, "channel")[("0",)] == approx(steeper(60))


def test_an_frm4soc_file_of_class_uncertainties_is_refused_as_such(lambert):
    assert "uncertainties of a class" in refusal(
        lambert, "!FRM4SOC_CP\n!ANGDATA\n[SOLAR_ZENITH_ANGLE_RANGE]\n0-59\n[COSERROR]\n412\t0.03\n[END_OF_COSERROR]\n")


def test_f_b_in_the_shape_of_a_brewer_file_is_not_read_as_a_response(lambert):
    out = analyze(lambert, table("", two_channels, ONE_SIDE, " "))
    assert sorted(f_b_at_60(out, "channel").values()) == approx([steeper(60), sloping(60)])
