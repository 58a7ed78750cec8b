"""Partial safety factors for the inner containment of a pressurised heavy water reactor."""

from calc.studies.phwr.analysis import Analysis
from calc.studies.phwr.inputs import Inputs
from calc.studies.phwr.printed import MISPRINTS, ROWS
from calc.studies.study import Study

STUDY = Study("phwr", "PHWR containment", Inputs, Analysis, ROWS, MISPRINTS)

__all__ = ["STUDY", "Analysis", "Inputs"]
