"""One offset from the verdicts of several cues."""

from dataclasses import dataclass, replace

from pdrstudio.video.autosync.claps import LONE_CLAP
from pdrstudio.video.autosync.verdict import Candidate, Verdict
from pdrstudio.video.clock import Sync

AGREEING_S = 0.1
CHANGING_SPEED = "If its speed changes part-way, pair a frame at each change, and sync through every anchor."
_LEAST_MATCH = 0.5  # below it, a cue may be listed but not chosen


@dataclass(frozen=True, eq=False)
class Suggestion:
    """`verdict` is that of the cue which gave the sync. There is none if it came from clocks."""

    sync: Sync
    confident: bool
    reason: str
    candidates: tuple[Candidate, ...]
    verdict: Verdict | None = None

    def sync_of(self, row: int) -> Sync:
        """What choosing one of the `candidates` gives. Only the first can be confident."""
        other = self.candidates[row]
        return (
            self.sync.replace(offset_s=round(other.offset_s, 4), cue=other.cue, confident=False) if row else self.sync
        )


def conclude(verdicts: list[Verdict], slowdown: float = 1.0) -> Suggestion:
    """Confident if some cue is sure and no other sure cue disagrees. The verdicts are of the film in real time."""
    verdicts = [_backed_up(verdict, verdicts) for verdict in verdicts]
    sure = [verdict for verdict in verdicts if not verdict.objection]
    chosen = sure[0] if sure else _best_supported(verdicts)
    objection = chosen.objection
    against = [verdict for verdict in sure if abs(verdict.best.offset_s - chosen.best.offset_s) > AGREEING_S]
    if against:
        objection = f"{against[0].cue} gives another offset"
    candidates = list(chosen.candidates)
    for other in verdicts:
        is_new = all(abs(other.best.offset_s - each.offset_s) > AGREEING_S for each in candidates)
        if is_new and other.blur_s <= AGREEING_S and other.best.match >= _LEAST_MATCH / 2:
            candidates.append(other.best)
    reason = f"From {chosen.cue}, but {objection}." if objection else f"From {chosen.cue}; no other offset comes close."
    sync = Sync(offset_s=round(chosen.best.offset_s, 4), origin="automatic", cue=chosen.cue, confident=not objection)
    if slowdown != 1:
        reason += f" The film is {slowdown:.3g} times slow." + f" {CHANGING_SPEED}" * (CHANGING_SPEED not in reason)
        video_line = chosen.video_line[0] * slowdown, chosen.video_line[1]
        chosen = replace(chosen, middle_s=chosen.middle_s * slowdown, video_line=video_line)
    return Suggestion(sync.replace(slowdown=slowdown), not objection, reason, tuple(candidates), chosen)


def _backed_up(verdict: Verdict, verdicts: list[Verdict]) -> Verdict:
    """A lone clap settles which step is meant, if the gait agrees that it is one of the likely ones."""
    others = [other for other in verdicts if other is not verdict and other.resembles]
    likely_s = [each.offset_s for other in others for each in other.candidates if each.score > 0.8]
    if verdict.objection == LONE_CLAP and any(
        abs(each_s - verdict.best.offset_s) < AGREEING_S / 2 for each_s in likely_s
    ):
        return replace(verdict, objection="")
    return verdict


def _best_supported(verdicts: list[Verdict]) -> Verdict:
    """When no cue is sure, all vote on which step is meant, and the sharpest that agrees gives the offset."""
    informative = [verdict for verdict in verdicts if verdict.best.match >= _LEAST_MATCH] or verdicts
    sharp = [verdict for verdict in informative if verdict.blur_s <= AGREEING_S] or informative

    def support(candidate: Candidate) -> float:
        return sum(verdict.support_for(candidate.offset_s) for verdict in verdicts)

    likeliest_s = max((each for verdict in sharp for each in verdict.candidates), key=support).offset_s
    agreeing = [
        (verdict, each)
        for verdict in verdicts
        for each in verdict.candidates
        if abs(each.offset_s - likeliest_s) <= 1.5 * AGREEING_S and (verdict in sharp or each.match >= _LEAST_MATCH)
    ]
    verdict, best = min(agreeing, key=lambda pair: (pair[0].blur_s, -pair[1].match))
    return replace(verdict, candidates=(best, *(each for each in verdict.candidates if each is not best)))
