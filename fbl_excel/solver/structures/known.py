"""The structures that the search looks for, in order."""

from fbl_excel.solver.search.structure import Recogniser
from fbl_excel.solver.structures.differences.structure import Differences
from fbl_excel.solver.structures.ratios.structure import Ratios
from fbl_excel.solver.structures.settled import Settled

KNOWN: list[Recogniser] = [Settled.recognise, Differences.recognise, Ratios.recognise]
