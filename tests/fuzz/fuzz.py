"""usage: fuzz.py BUILD [SECONDS [TARGET...]]

Fuzzes each target from seeds, two at a time. What it finds is written to tests/fuzz/findings/TARGET/, where
the tests replay it.
"""
import gzip
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
DATA = ROOT.parent / "shared/data"
SEED_BYTES = 6000
TABLE = "Title\nangle (°);response\n-10;0,98\n\"0\";1\n10;0,97\n".encode()
# Patterns of files, and literal seeds.
SEEDS = {
    "experiment": [(ROOT, "configs/**/*.yaml"), (ROOT, "tests/fixtures/*/experiment.yaml")],
    "quantity": [b"1/60 deg", b"2e-3 rad", "−90°".encode(), b"3 (deg.s)/min"],
    "stamp": [b"2016-05-05T13:00:00.5+01:00", b"5/5/2016 1:00 PM", b"5 May 2016 24:00", b"201605051300"],
    "table": [TABLE, gzip.compress(TABLE), TABLE.decode().encode("utf-16")],
    "xlsx": [b'<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="inlineStr"><is><t>b</t></is>'
             b'</c></row><row r="2"><c r="A2" s="1"><v>43000.5</v></c><c r="B2" s="2"><v>0.5</v></c></row>'
             b'</sheetData></worksheet>\f<sst><si><t>a</t></si></sst>\f<styleSheet><numFmts><numFmt numFmtId="164" '
             b'formatCode="yyyy-mm-dd"/></numFmts><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="9"/></cellXfs>'
             b'</styleSheet>\f<workbook><workbookPr date1904="0"/><sheets><sheet r:id="a"/></sheets></workbook>\f'
             b'<Relationships><Relationship Id="a" Target="worksheets/sheet1.xml"/></Relationships>'],
    "readings": [(ROOT, "tests/fixtures/*/readings.csv")],
    "recording": [b"# note\n0.5 > A?\n< 1\\x00\n> A?\n! timeout no reply\n"],
    "visa_resource": [b"TCPIP0::[::1],618::gpib0,5::INSTR", b"TCPIP::a.lab::5025::SOCKET", b"GPIB1::8::2::INSTR",
                      b"USB::0x1313::32888::P1::0::INSTR", b"ASRL/dev/ttyS0::INSTR", b"ASRL2", b"PXI0::3::INSTR"],
    "rpc": [bytes.fromhex("00000008 00000001 00000001 80000020" + "00000000" * 5 + "00000004 00000002 310a0000") * 2],
    "apt": [bytes.fromhex("ff 440401000150 120406008150 010055d51400 2a0406008150 010000040000")],
    "replies": [b'\x00MODEL 6485\r\f' + b'0,"No error"\r\f' * 4 + b"+1.0E-06A,+2.2E+02,+1.38E+02\r\f0,\"\"\r\f",
                b"\x01a,SR830,b\r\f" * 3 + b"0\r\f1e-7,2\r\f", b"\x02id?\rSC10\r> \f" * 3 + b"ens?\r1\r> \f",
                b"\x03" + b"@01 0 OK IDLE -- 4711\r\n\f" * 2 + b"!01 1 IDLE\r\n@01 1 OK IDLE WR 0\r\n\f",
                bytes.fromhex("04 010402 0000 b930 0c 018402 c2c1 0c"),
                bytes.fromhex("05 0001 0000 0005 010402 1267 0c 0002 0000 0003 018402 0c"),
                b"\x06" + b"ESP301\r\n\f" * 2 + b"0, 1, NO ERROR\r\n\fESP301\r\n\f7\r\n\f",
                b"\x07" + b"1VE SMC\r\n\f" * 2 + b"1TE@\r\n\f1VE SMC\r\n\f1TS000033\r\n\f",
                b"\x08" + b"0IN0E1140112420251801016800023000\r\n\f" * 3 + b"0PO00003040\r\n\f0GS00\r\n\f",
                bytes.fromhex("09 06005400 8150") + bytes(4) + b"K10CR1" + bytes(74) + b"\f",
                b"\x0a1;1;1\n\f1;0\n\f0,\"No error\"\n\f"],
    "prologix": [b"Prologix GPIB 6.1\r\n\f\f\f1.5\n\f\f12\f34\f\fPrologix GPIB 6.1\n\f2\n"],
    "python": [b'1 ok 2.5\n2 error no\fTraceback\nStack (most recent call first):\n  File "a.py", line 1 in f\n'],
    "spectra": [b"point,integration_time_s,samples,400,500,sd_400,sd_500\n0,0.1,3,1,2,0.1,\n"],
    "seal": [b"0123456789abcdef" * 4 + b"  results/a.csv\n"],
    "uv_scans": [(ROOT, "configs/analysis/data/uv-scans.csv")],
    "emulator": [b"*IDN?;:SYST:CTYP? 200\nCONF:VOLT:DC 10,DEF,(@101:104);:TRIG:COUN 2;:INIT\nFETC?\n",
                 b"SOUR:VOLT 2.5,(@204)\nMEAS:TOT? READ,(@203)\nSOUR:DIG:DATA:BYTE 3,(@201)\nOUTP ON\nCURR 8\n"],
    "angular_table": [TABLE, (DATA, "angular/digitised/*")],
    "brewer_arf": [(DATA, "angular/brewer/*")],
    "spectral_table": [b"wavelength_nm,responsivity (A/W),U (%) k=2\n400,0.2,1\n410,0.3,1\n",
                       b'"Spectral Irradiance Values","[W/(cm^2 nm)]",1/1/21,250,252,1\n1E-8\n2E-8\n3E-8\n',
                       b"nm,s (10^-3 A/W),U_rel / 1e-3,nm,s (10^-3 A/W),U_rel / 1e-3\n400,2,1,420,3,1\n410,2,1\n",
                       (ROOT, "configs/characterisation/data/*.csv"), (DATA, "characterisation/fel/*")],
    "frm4soc": [b"!FRM4SOC_CP\n!TEMPDATA\n[DEVICE]\nSAT0001\n[CALDATE]\n2022-06-27 09:41:12\n[REFERENCE_TEMP]\n20\n"
                b"[CALDATA]\n1 400 0.001 0.0001\n[END_OF_CALDATA]\n",
                b"!FRM4SOC_CP\n!RADCAL\n[DEVICE]\nSAM_0001\n[CALDATE]\n2022-06-27 09:41:12\n[LAMPDATA]\n400 0 20 1\n"
                b"450 0 45 1\n500 0 70 1\n550 0 99 1\n[END_OF_LAMPDATA]\n[PANELDATA]\n400 0 0.98 1\n550 0 0.99 1\n"
                b"[END_OF_PANELDATA]\n[CALDATA]\n0 0 0 0 0 0 64 0 32 0\n1 420 0.3 2 0 0 9000 5 9020 7\n"
                b"2 520 0.4 2 0 0 30000 5 30200 7\n[END_OF_CALDATA]\n",
                b"!FRM4SOC_CP\n!ANGDATA\n[AZIMUTH_ANGLE]\n0\n[COLUMN_NAMES]\npx wl\\angle -10 0 10\n"
                b"[COSERROR]\n1 400 1 0 1\n[END_OF_COSERROR]\n", (DATA, "angular/frm4soc/*")],
    "station_csv": [b"time,GHI,DNI,DHI\n2016-10-30 02:30,1,2,3\n2016-10-30 02:30,4,,6\n",
                    b"time;GHI (mW/m2)\nFriday, June 21st, 2019 6:05 pm;1,5\nJune 21, 2019 6:06 PM;2\n"],
    "station_columns": [b"Year,DOY,Hour,GHI (J/cm2),direct\n2021,172,6.5,20,700\nYear,DOY,Hour,x,GHI (J/cm2)\n",
                        b"Date;Time;GHI_mV;lat;lon\n20210621;600;2,9;47;8\n44368;0.26;3;47;8\n",
                        b"".join(b"101,2021,172,6%d0,765,346,61\n" % i for i in range(6))],
    "station_formats": [b"STATIONS_ID;MESS_DATUM;DS_10;GS_10\n1;202106210600;3.6;19.9\n",
                        b"# 260 5.1 52.1 1.9 A\n# STN,YYYYMMDD,HH,Q\n260,20210621,24,0\n",
                        b"/* DATA DESCRIPTION:\nLATITUDE: 47 LONGITUDE: 8\n*/\nDate/Time\tSWD [W/m**2]\tDIR [W/m**2]\n"
                        b"2021-06-21T06:00\t?346\t/765\n2021-06-21T06:01\t346\t\n",
                        b"99999\t2021\t1000\t0\n172\t600\t346\t12\n172\t605\t346\t99\n" * 2,
                        b"99999 20210621 0600 20210621 0700 3 8 47 1 0 346 0" + b" 0" * 11 + b"\n",
                        b".data.hdr;Date;Time;Radiation\n.data.hdr;;;I (W/m2)\n.data;2021-06-21;06:00:00Z;346\n"],
    "woudc": [b"#CONTENT\nClass,Category\nWOUDC,Broad-band\n#LOCATION\nLatitude,Longitude,Height\n47,8,5\n#TIMESTAMP\n"
              b"UTCOffset,Date\n-01:00:00,2021-06-21\n#GLOBAL\nTime,Irradiance\n06:00:00,0.02\n06:10:00,\n"],
    "unit": [b"G [W/m**2] (a)", b"GHI_2_mV_Avg", b"Q (0.01 MJ m-2 h-1)", "UV (µW/cm²)".encode()],
    "tuv": [b"solar zenith angle = 3\nLOWER WVL\n280 281 1E-1 1.2-100 0 1\n281 282 1 1 1 2\nWEIGHTED\n 1 UV-B 2\n"],
    "campbell_toa5": [(DATA, "field/stations/toa5*")],
    "noaa_surfrad": [(DATA, "field/stations/*[0-9][0-9][0-9][0-9][0-9].dat")],
    "nrel_midc": [(DATA, "field/stations/midc*")],
    "bsrn_archive": [b"*U0001\n 13  7 2019  1\n*U0004\n -1 -1 -1\n 1 2\na\nb\nc\n 126.605  82.515  318 X\n*U0100\n"
                     b"  1    0    100   1.0   99  101    200   1.0  199  201\n"
                     b"            50   1.0   49   51    300   1.0  299  301     20.0  50.0  980\n"],
}


def fuzz(build, seconds, target):
    corpus, findings = build / "corpus" / target, HERE / "findings" / target
    for folder in corpus, findings:
        folder.mkdir(parents=True, exist_ok=True)
    seeds = [content for seed in SEEDS[target] for content in (
        [seed] if isinstance(seed, bytes) else [file.read_bytes() for file in seed[0].glob(seed[1])])]
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed[:seed.rfind(b"\n", 0, SEED_BYTES) + 1]
                                                if len(seed) > SEED_BYTES else seed)
    done = subprocess.run(
        [build / "tests/lambert_fuzz", corpus, f"-max_total_time={seconds}", "-timeout=20",
         f"-max_len={SEED_BYTES}", f"-artifact_prefix={findings}/", "-report_slow_units=20"],
        env={**os.environ, "FUZZ_TARGET": target, "LSAN_OPTIONS": f"suppressions={ROOT}/tests/leaks.supp"},
        capture_output=True, text=True, errors="replace")
    last = re.findall(r"#\d+\s+DONE.*?cov: \d+", done.stderr)
    print(f"{target}: {last[-1] if done.returncode == 0 else done.stderr[-4000:]}", flush=True)
    return done.returncode == 0


if __name__ == "__main__":
    folder, duration = Path(sys.argv[1]).resolve(), (sys.argv[2:] or ["120"])[0]
    with ThreadPoolExecutor(2) as pool:
        sys.exit(not all(list(pool.map(lambda target: fuzz(folder, duration, target), sys.argv[3:] or SEEDS))))
