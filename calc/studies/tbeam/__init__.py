"""A pretensioned T-beam in flexure and in deflection, after a Stellenbosch University thesis."""

from calc.studies.study import Study
from calc.studies.tbeam.analysis import Analysis
from calc.studies.tbeam.inputs import Inputs
from calc.studies.tbeam.printed import MISPRINTS, ROWS

STUDY = Study("tbeam", "Prestressed T-beam", Inputs, Analysis, ROWS, MISPRINTS)

__all__ = ["STUDY", "Analysis", "Inputs"]
