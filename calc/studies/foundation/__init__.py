"""The stability of the foundation mats of the Atucha II plant, after a conference paper."""

from calc.studies.foundation.analysis import Analysis
from calc.studies.foundation.inputs import Inputs
from calc.studies.foundation.printed import ROWS
from calc.studies.study import Study

STUDY = Study("foundation", "Foundation stability", Inputs, Analysis, ROWS)

__all__ = ["STUDY", "Analysis", "Inputs"]
