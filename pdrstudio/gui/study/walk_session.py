"""A manifest's row as a session, with its truth as labels."""

from pathlib import Path

from pdrstudio.common.progress import Progress
from pdrstudio.runs.inputs.walk import WalkSpec, file_of, load_walk
from pdrstudio.session.document import GNSS, FixesSource, LogSource, PlanSource, Session, WalkSetup
from pdrstudio.session.paths import relative
from pdrstudio.session.truth import labels_of


def session_of_walk(spec: WalkSpec, folder: Path, progress: Progress) -> Session:
    """The session that would lie in `folder`. It scores exactly as the row does in a batch."""
    loaded = load_walk(spec, progress=progress)
    time_s = loaded.walk.recording.time_s
    source = file_of(spec.truth_positions) or spec.truth_steps
    origin = "simulated" if spec.simulated else f"import:{source.name if source else 'the manifest'}"
    labels = labels_of(
        loaded.truth, GNSS if spec.truth_positions == GNSS else origin, (float(time_s[0]), float(time_s[-1]))
    )
    return Session(
        name=spec.name,
        simulated=spec.simulated,
        log=LogSource(path=relative(folder, spec.log), options=spec.log_options),
        plan=None if spec.plan is None else PlanSource(path=relative(folder, spec.plan), settings=spec.plan_settings),
        fixes=FixesSource(path=relative(folder, spec.fixes)) if isinstance(spec.fixes, Path) else spec.fixes,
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
