"""An external analysis stage: the largest cosine error on either side of an angle."""

import csv
import json
import sys
from pathlib import Path


def main(given: Path, wanted: Path) -> None:
    split_deg = float(json.loads((given / "input.json").read_text())["parameters"]["split_deg"])
    with open(given / "cosine.response.csv", newline="") as file:
        errors = [
            (abs(float(row["angle_deg"])), abs(float(row["cosine_error_pct"])))
            for row in csv.DictReader(file)
            if row["cosine_error_pct"]
        ]

    bands = {"inner": (0.0, split_deg), "outer": (split_deg, 85.0)}
    results = {}
    table = ["from_deg,to_deg,largest_pct"]
    for name, (low, high) in bands.items():
        largest = max(error for angle, error in errors if low <= angle <= high)
        label = f"Largest cosine error, {low:g} to {high:g}°"
        results[f"{name}_pct"] = {"value": largest, "unit": "%", "label": label}
        table.append(f"{low},{high},{largest}")
    (wanted / "bands.csv").write_text("\n".join(table) + "\n")
    (wanted / "sizes.csv").write_text("angle_deg,size_pct\n" + "".join(f"{a},{e}\n" for a, e in errors if a <= 85))
    plot = {"table": "sizes", "x": "angle_deg", "y": "size_pct", "style": "points",
            "title": "Size of the cosine error", "x_label": "Angle from the normal (deg)", "y_label": "Error (%)"}
    captions = {"bands": "The largest error in each band", "sizes": ""}
    (wanted / "results.json").write_text(json.dumps({"results": results, "captions": captions, "plots": [plot]}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
