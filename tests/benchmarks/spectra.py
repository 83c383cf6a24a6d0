"""The analysis of many channels: of a spectrometer's run, and of a file."""
import math
import subprocess
from pathlib import Path

from timing import ROOT, best


def analysis_of_file(program, scratch, channels):
    """Of 181 angles, with a column for each wavelength."""
    wavelengths_nm = [350 + 600 * i / channels for i in range(channels)]
    lines = ["angle_deg," + ",".join(f"{nm:.2f} nm" for nm in wavelengths_nm)]
    for angle_deg in range(-90, 91):
        cosine = math.cos(math.radians(angle_deg))
        lines.append(f"{angle_deg}," + ",".join(f"{1000 * cosine * (1 + (nm - 550) / 1e4 * (1 - cosine ** 2)):.4f}"
                                                for nm in wavelengths_nm))
    file, out = scratch / "channels.csv", scratch / "out"
    file.write_text("\n".join(lines) + "\n")
    cost = best([program, "analyze", file, "--out", out], out, times=3)
    assert len((out / "results/diffuse.channels.csv").read_text().splitlines()) == 1 + channels
    return cost


def measure(program: Path, scratch: Path):
    run, out = scratch / "run", scratch / "out"
    subprocess.run([program, "run", ROOT / "configs/spectrometer-sweep.yaml", "--out", run], check=True,
                   capture_output=True)
    cost = best([program, "analyze", run, "--out", out], out, times=3)
    report_MB = (out / "report.html").stat().st_size / 1e6
    few, many = (analysis_of_file(program, scratch, channels) for channels in (256, 2048))
    growth = many.seconds / few.seconds
    return [("analysis of 181 angles of 2,048 pixels, s", cost.seconds, "under 3", cost.seconds < 3),
            ("its memory, MB", cost.megabytes, "under 300", cost.megabytes < 300),
            ("its report, MB", report_MB, "under 2", report_MB < 2),
            ("analysis of a file of 2,048 channels, over 256", growth, "at most 9", growth <= 9)]
