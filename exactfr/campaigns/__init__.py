"""Test a solver on problems with planted answers, and keep each failure small and proved."""

from exactfr.campaigns.classes import CLASSES
from exactfr.campaigns.findings import Finding
from exactfr.campaigns.judging import Judgement
from exactfr.campaigns.running import campaign
from exactfr.campaigns.single import judge, reproduce, solver_function
from exactfr.campaigns.summary import Campaign

__all__ = ["CLASSES", "Campaign", "Finding", "Judgement", "campaign", "judge", "reproduce", "solver_function"]
