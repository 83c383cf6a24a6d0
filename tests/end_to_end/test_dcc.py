"""certificate.xml: valid by the PTB's schema, with units that the Digital SI knows, saying what the page says."""
import json
import re
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from support.console import MARKUP
from support.instruments_on_an_arm import heads
from support.program import column
from support.record import POOR_HEAD, certified, text_of

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}

# The schema lets any text pass for a unit. This is the Digital SI's grammar, with the SI brochure's names.
PREFIX = "quecto ronto yocto zepto atto femto pico nano micro milli centi deci deca hecto kilo mega giga tera peta exa"
UNIT = ("metre gram second ampere kelvin mole candela radian steradian hertz newton pascal joule watt coulomb volt "
        "farad ohm siemens weber tesla henry lumen lux becquerel gray sievert katal")
NO_PREFIX = "kilogram one percent ppm degree degreecelsius minute hour day arcminute arcsecond"
D_SI = re.compile(r"(((\\({}))?\\({})|\\({}))(\\tothe\{{-?[1-9]\}})?)+".format(
    *(words.replace(" ", "|") for words in (PREFIX, UNIT, NO_PREFIX))))


def valid(folder, data):
    file = folder / "certificate.xml"
    schema = data / "characterisation/dcc/v3.3.0/dcc.xsd"
    done = subprocess.run(["xmllint", "--nonet", "--noout", "--schema", schema, file], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    root = ElementTree.parse(file).getroot()
    units = [unit for tag in ("unit", "unitXMLList") for element in root.iterfind(f".//si:{tag}", NAMES)
             for unit in element.text.split()]
    assert units and [unit for unit in units if not D_SI.fullmatch(unit)] == []
    return root


def said(element, path):
    return element.findtext(path, namespaces=NAMES)


def named(root, tag, start):
    return next(element for element in root.iterfind(f".//dcc:{tag}", NAMES)
                if said(element, "dcc:name/dcc:content").startswith(start))


def test_the_check_of_units_can_fail():
    for unit in "banana", "W/m2", r"\meter", r"\kilo\percent", r"\watt\tothe{}", r"\milli":
        assert not D_SI.fullmatch(unit)


def test_it_has_the_pages_particulars_results_and_curves(lambert, data):
    run = lambert.run("certificate.yaml")
    root = valid(run.path, data)
    assert (said(root, ".//dcc:uniqueIdentifier"), said(root, ".//dcc:countryCodeISO3166_1")) == ("2026-001", "DE")
    assert said(root, ".//dcc:beginPerformanceDate") == run.json("run.json")["started"][:10]
    assert said(named(root, "measuringEquipment", "Example voltmeter"), ".//dcc:referralID") == "E-17"
    assert said(root, ".//dcc:conformity") == "pass"
    for label, stage, name, unit in (("Diffuse factor,", "diffuse", "f_d", r"\one"),
                                     ("CIE f2", "f2", "f2_pct", r"\percent"),
                                     ("Largest directional", "iso9060", "max_error_W_m2", r"\watt\metre\tothe{-2}")):
        result, stored = named(root, "result", label), run.result(stage, name)
        value, expanded = said(result, ".//si:value"), said(result, ".//si:valueExpandedMU")
        assert said(result, ".//si:unit") == unit and f"{value} ± {expanded}" in text_of(run.report)
        assert float(value) == pytest.approx(stored["value"], abs=stored["u"] / 10)

    angles, errors = named(root, "result", "Cosine error,").find(".//dcc:list", NAMES).findall("dcc:quantity", NAMES)
    assert (said(angles, ".//si:unitXMLList"), said(errors, ".//si:unitXMLList")) == (r"\degree", r"\percent")
    plane = [row for row in run.table("cosine.response") if abs(float(row["azimuth_deg"])) < 1]
    lists = [[float(word) for word in said(quantity, f".//si:{tag}XMLList").split()]
             for quantity, tag in ((angles, "value"), (errors, "value"), (errors, "valueExpandedMU"))]
    assert lists[0] == pytest.approx(column(plane, "angle_deg"))
    assert lists[2] == pytest.approx([200 * u for u in column(plane, "u_f_b")], rel=0.05)
    assert all(abs(a - b) <= max(band / 10, 1e-9)
               for a, b, band in zip(lists[1], column(plane, "cosine_error_pct"), lists[2]))


def test_the_least_that_can_be_said_is_valid(lambert, data):
    file = lambert.write("head.csv", "angle_deg,response\n0,1\n20,0.94\n40,0.76\n60,0.49\n70,0.33\n80,0.16\n")
    valid(lambert.analyze(file, settings={"certificate": {"laboratory": "L", "dcc": True}}).path, data)


def test_an_amendment_with_a_failed_verdict_is_valid(lambert, data):
    run = lambert.run(certified(dcc=True), POOR_HEAD, status=4)
    root = valid(lambert.analyze(run, settings={"certificate.number": "T-8"}, status=4).path, data)
    assert (said(root, ".//dcc:conformity"), said(root, ".//dcc:replacedUniqueIdentifier")) == ("fail", "T-7")


def test_each_of_several_has_its_own_with_the_measured_temperature(lambert, data):
    run = lambert.run(heads(lambert), {"certificate.dcc": "yes"}, status=4)
    root = valid(run.path / "instruments/head2", data)
    assert (said(root, ".//dcc:uniqueIdentifier"), said(root, ".//dcc:identification/dcc:value")) == ("T-7-02", "A2")
    condition = named(root, "influenceCondition", "temperature")
    assert [float(value.text) for value in condition.iterfind(".//si:value", NAMES)] == [22.5, 23.5]
    assert "22.5 to 23.5 °C, measured" in (run.path / "instruments/head2/report.html").read_text()


def test_a_users_text_stays_text(lambert, data):
    awkward = f"]]><!--{MARKUP} é"
    fields = ["instrument.serial", "instrument.model", "certificate.laboratory", "certificate.number",
              "certificate.customer", "certificate.operator", "certificate.conditions.source",
              "equipment.daq.certificate"]
    run = lambert.run(certified(dcc=True), dict.fromkeys(fields, json.dumps(f" {awkward}\x07 ")))
    assert sum(element.text == awkward for element in valid(run.path, data).iter()) == len(fields)
