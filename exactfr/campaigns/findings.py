"""What a campaign found on one problem."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from typing import Any

from exactfr.campaigns.classes import CLASSES
from exactfr.campaigns.judging import Judgement
from exactfr.campaigns.replies import Reply
from exactfr.results import Result

_PATHS = ("file", "certificate", "script")


@dataclass(frozen=True, repr=False)
class Finding:
    """For a failure, all but `planted` and `original` concerns the shrunk problem."""

    number: int
    kind: str
    planted: str
    verdict: str
    explanation: str
    symptom: str = ""
    said: str | None = None
    """The solver's status."""
    claimed: str | None = None
    """Its optimal value, exactly."""
    residuals: dict[str, float] = field(default_factory=dict)
    primal: dict[str, Any] | None = None
    """What the checker proved, as in the output of `solve --json`."""
    dual: dict[str, Any] | None = None
    original: str | None = None
    """The explanation before shrinking."""
    file: str | None = None
    certificate: str | None = None
    script: str | None = None
    seconds: float = field(default=0.0, compare=False)
    reused: bool = field(default=False, compare=False)

    def __repr__(self) -> str:
        return f"<Finding {self.number} ({self.kind}): {self.verdict}. {self.explanation}>"

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @staticmethod
    def from_json(fields: Any) -> Finding:
        """Raises TypeError or ValueError if they are not those of a finding."""
        finding = Finding(**fields)
        texts = (finding.kind, finding.planted, finding.explanation, *finding.paths, finding.original or "")
        objects = (finding.residuals, finding.primal or {}, finding.dual or {})
        if type(finding.number) is not int or finding.verdict not in CLASSES:
            raise ValueError
        if not all(isinstance(text, str) for text in texts) or not all(isinstance(o, dict) for o in objects):
            raise TypeError
        Fraction(finding.claimed or 0)
        return replace(finding, seconds=float(finding.seconds))

    @property
    def paths(self) -> list[str]:
        return [path for name in _PATHS if (path := getattr(self, name)) is not None]

    def inside(self, folder: str) -> Finding:
        """The journal names files from its own folder, so that the folder can be moved."""
        paths: dict[str, Any] = {
            name: (p := getattr(self, name)) and os.path.join(folder, p) for name in _PATHS
        }
        return replace(self, **paths)

    def with_judgement(self, judgement: Judgement, reply: Reply, result: Result) -> Finding:
        proved = result.to_json()
        return replace(
            self,
            verdict=judgement.verdict,
            explanation=judgement.explanation,
            symptom=judgement.symptom,
            said=None if reply.status in ("crashed", "hung") else reply.status,
            claimed=None if judgement.claimed is None else str(judgement.claimed),
            residuals=judgement.residuals,
            primal=proved["primal"],
            dual=proved["dual"],
        )
