"""Writing a fitted model where the tracker looks for it."""

import json
from pathlib import Path
from typing import Any

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.bundled import bundled_folder

CREDITS = {
    "ilc": "Indoor Location Competition 2.0 sample data, Microsoft and XYZ10",
    "ipin": "IPIN 2023 track 3, Torres-Sospedra et al., doi:10.5281/zenodo.8362205",
    "oxford": "Salvi, Velardo, Brynes and Tarassenko, EMBC 2018",
    "brajdic": "Brajdic and Harle, UbiComp 2013",
    "ljubljana": "Vezocnik, Kamnik and Juric, doi:10.3390/s21103527",
    "tyrex": "Michel, Genevès, Fourati and Layaïda, PerCom 2017",
    "motionsense": "MotionSense, Malekzadeh et al.",
    "field": "GitBosung/AI-PDR_GPS-GT",
    "oxiod_room": "OxIOD, Chen et al., arXiv:1809.07491",
    "oxiod_office": "OxIOD, Chen et al., arXiv:1809.07491",
    "ridi": "RIDI, Yan, Shan and Furukawa, ECCV 2018",
    "humolire": "anisghaoui/humolire",
    "asle": "Archeries/StrideLengthEstimation",
    "wde": "wq1989/WalkingDistanceEstimation",
    "yuda": "YuDa97/Motion-pattern-recognition-and-location",
}


def write_model(name: str, numbers: dict[str, Any], fitted_on: list[str], resources: Path | None = None) -> None:
    """`fitted_on` names the sets of walks, whose authors the file then credits."""
    header = {"format_version": 1, "fitted_on": list(dict.fromkeys(CREDITS[walk_set] for walk_set in fitted_on))}
    entries = [
        f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False, separators=(',', ':'))}"
        for key, value in (header | numbers).items()
    ]
    path = (resources or bundled_folder("resources")) / "models" / f"{name}.json"
    write_atomically(path, "{\n" + ",\n".join(entries) + "\n}\n")
