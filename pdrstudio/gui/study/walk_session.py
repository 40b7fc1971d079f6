"""A manifest's row as a session, with its truth as labels."""

from pathlib import Path

from pdrstudio.common.progress import Progress
from pdrstudio.runs.inputs.walk import WalkSpec, load_walk
from pdrstudio.session.document import LogSource, PlanSource, Session, WalkSetup
from pdrstudio.session.paths import relative
from pdrstudio.session.truth import labels_of


def session_of_walk(spec: WalkSpec, folder: Path, progress: Progress) -> Session:
    """The session that would lie in `folder`. It scores exactly as the row does in a batch."""
    loaded = load_walk(spec, progress=progress)
    time_s = loaded.walk.recording.time_s
    source = spec.truth_positions or spec.truth_steps
    origin = "simulated" if spec.simulated else f"import:{source.name if source else 'the manifest'}"
    labels = labels_of(loaded.truth, origin, (float(time_s[0]), float(time_s[-1])))
    return Session(
        name=spec.name,
        simulated=spec.simulated,
        log=LogSource(path=relative(folder, spec.log), options=spec.log_options),
        plan=None if spec.plan is None else PlanSource(path=relative(folder, spec.plan), settings=spec.plan_settings),
        setup=WalkSetup(
            start_time_s=loaded.walk.start_time_s,
            start_xy_m=loaded.walk.start_xy_m,
            start_floor=loaded.walk.start_floor,
            start_heading_deg=spec.start_heading_deg,
            height_m=spec.height_m,
            leg_length_m=spec.leg_length_m,
            profile_path=None if spec.profile is None else relative(folder, spec.profile),
        ),
        label_sets=(labels.replace(interpolate_positions=False),),
    )
