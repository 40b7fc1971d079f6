"""Combines the results of several cues into one offset."""

from dataclasses import dataclass, replace

from pdrstudio.video.autosync.alignment import Candidate, CueResult
from pdrstudio.video.autosync.claps import LONE_CLAP
from pdrstudio.video.clock import Sync

AGREEING_S = 0.1
CHANGING_SPEED = "If its speed changes part-way, pair a frame at each change, and sync through every anchor."
_MIN_MATCH = 0.5  # below it, a cue may be listed but not chosen


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A suggested sync, with the result of the cue that gave it. That is None if it came from clocks."""

    sync: Sync
    confident: bool
    reason: str
    candidates: tuple[Candidate, ...]
    cue_result: CueResult | None = None

    def sync_of(self, row: int) -> Sync:
        """The sync for one of the `candidates`. Only the first can be confident."""
        other = self.candidates[row]
        return (
            self.sync.replace(offset_s=round(other.offset_s, 4), cue=other.cue, confident=False) if row else self.sync
        )


def combine(results: list[CueResult], slowdown: float = 1.0) -> Suggestion:
    """Confident if some cue is sure and no other sure cue disagrees. Their times are real, not slowed down."""
    results = [_with_lone_clap_confirmed(result, results) for result in results]
    sure = [result for result in results if not result.why_unsure]
    chosen = sure[0] if sure else _by_vote(results)
    why_unsure = chosen.why_unsure
    against = [result for result in sure if abs(result.best.offset_s - chosen.best.offset_s) > AGREEING_S]
    if against:
        why_unsure = f"{against[0].cue} gives another offset"
    candidates = list(chosen.candidates)
    for other in results:
        is_new = all(abs(other.best.offset_s - each.offset_s) > AGREEING_S for each in candidates)
        if is_new and other.resolution_s <= AGREEING_S and other.best.match >= _MIN_MATCH / 2:
            candidates.append(other.best)
    reason = (
        f"From {chosen.cue}, but {why_unsure}." if why_unsure else f"From {chosen.cue}; no other offset comes close."
    )
    sync = Sync(offset_s=round(chosen.best.offset_s, 4), origin="automatic", cue=chosen.cue, confident=not why_unsure)
    if slowdown != 1:
        reason += f" The video plays {slowdown:.3g} times slower than real time."
        reason += "" if CHANGING_SPEED in reason else f" {CHANGING_SPEED}"
        video_line = chosen.video_line[0] * slowdown, chosen.video_line[1]
        chosen = replace(chosen, middle_s=chosen.middle_s * slowdown, video_line=video_line)
    return Suggestion(sync.replace(slowdown=slowdown), not why_unsure, reason, tuple(candidates), chosen)


def _with_lone_clap_confirmed(result: CueResult, results: list[CueResult]) -> CueResult:
    """A single clap becomes sure if its offset is among another cue's best candidates."""
    others = [other for other in results if other is not result and other.is_correlated]
    likely_s = [each.offset_s for other in others for each in other.candidates if each.score > 0.8]
    if result.why_unsure == LONE_CLAP and any(
        abs(each_s - result.best.offset_s) < AGREEING_S / 2 for each_s in likely_s
    ):
        return replace(result, why_unsure="")
    return result


def _by_vote(results: list[CueResult]) -> CueResult:
    """When no cue is sure, all vote on the offset, and the finest cue that agrees supplies its value."""
    informative = [result for result in results if result.best.match >= _MIN_MATCH] or results
    sharp = [result for result in informative if result.resolution_s <= AGREEING_S] or informative

    def support(candidate: Candidate) -> float:
        return sum(result.vote_for(candidate.offset_s) for result in results)

    likeliest_s = max((each for result in sharp for each in result.candidates), key=support).offset_s
    agreeing = [
        (result, each)
        for result in results
        for each in result.candidates
        if abs(each.offset_s - likeliest_s) <= 1.5 * AGREEING_S and (result in sharp or each.match >= _MIN_MATCH)
    ]
    result, best = min(agreeing, key=lambda pair: (pair[0].resolution_s, -pair[1].match))
    return replace(result, candidates=(best, *(each for each in result.candidates if each is not best)))
