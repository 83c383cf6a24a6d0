"""Short runs for the tests of certificates and records, and what they print."""
import hashlib
import html
import json
import re

from support.program import CONFIGS

LIMIT = {"method": "acceptance", "from": "cosine", "limits": [{"within": "2 %", "to": "60 deg"}]}
ANALYSIS = {"cosine": {"method": "cosine_response"}, "diffuse": {"method": "diffuse_factor"}, "verdict": LIMIT}
POOR_HEAD = {"devices.daq.head.preset": "smooth"}
STOP = {"devices.daq.faults": [{"kind": "blown_lamp", "after": "lamp_on", "delay": "40 s"}]}
GO = ("--set", "devices.daq.faults=null")


def sweep(lit=True, **more):
    """A coarse sweep with a limit, which the simulated head keeps."""
    return {"bench": CONFIGS / "benches/simulated.yaml", "analysis": ANALYSIS, **more, "steps": [
        {"do": "tripod.level"}, {"do": "arm.home"}, {"read": ["radiometer"], "tag": "dark", "samples": 10},
        {"set": {"lamp": lit}},
        {"sweep": {"arm": {"from": "-85 deg", "to": "85 deg", "step": "5 deg"}}, "settle": "2 s",
         "read": ["radiometer"], "samples": 5, "reference": {"at": "0 deg", "every": 10}}]}


def certified(lit=True, **certificate):
    return sweep(lit, instrument={"model": "Head", "serial": "7"},
                 certificate={"laboratory": "Test laboratory", "number": "T-7", **certificate})


def text_of(page):
    body = re.sub(r"</?(i|sub)>", "", page.split("<body>")[1])
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def failures(lambert, folder):
    answer = json.loads(lambert("verify", folder, "--json", status=2).stdout)
    assert answer["ok"] is False
    return "\n".join(check["what"] for check in answer["checks"] if not check["ok"])


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def files_of(folder):
    return sorted(file for file in folder.rglob("*") if file.is_file())


def reseal(folder):
    """As whoever alters a folder could."""
    (folder / "SHA256SUMS").write_text("".join(
        f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.relative_to(folder)}\n"
        for file in files_of(folder) if file.name != "SHA256SUMS"))
