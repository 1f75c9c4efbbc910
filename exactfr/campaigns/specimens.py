"""One call of the solver on one problem, with all that is needed to judge it again elsewhere."""

from __future__ import annotations

from dataclasses import dataclass

from exactfr.campaigns.replies import Reply
from exactfr.check.encoding import encode
from exactfr.strategies.example import Instance


@dataclass(frozen=True)
class Specimen:
    text: str
    file_name: str
    reply: Reply
    output: str
    """What the solver printed."""
    certificate: bytes

    @staticmethod
    def of(instance: Instance, reply: Reply, output: str) -> Specimen:
        return Specimen(instance.text, instance.file_name, reply, output, encode(instance.proof.certificate))

    @property
    def instance(self) -> Instance:
        return Instance(self.text, self.file_name)
