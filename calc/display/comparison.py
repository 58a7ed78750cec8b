"""The ledger on a page."""

from collections.abc import Sequence

from calc.display.page import caution, plain, say, table
from calc.studies.ledger import Entry
from calc.text import number, typeset


def compare(entries: Sequence[Entry]) -> None:
    """Printed values beside ours with the causes of any gaps, then our checked further results."""
    caution(f"{e.row.quantity} has drifted from its recorded value." for e in entries if e.drifted)
    printed = [entry for entry in entries if entry.status]
    causes = list(dict.fromkeys(e.row.cause for e in printed if e.status != "reproduced"))

    def status(entry: Entry) -> str:
        if entry.status == "reproduced":
            return entry.status
        return f"**{entry.status}** ({causes.index(entry.row.cause) + 1})"

    if printed:
        table(
            {
                "Quantity": [plain(e.row.quantity) for e in printed],
                "Where": [e.row.where.replace(" ", "\N{NO-BREAK SPACE}") for e in printed],
                "Printed": [typeset(str(e.row.printed)) for e in printed],
                "Computed": [number(e.computed, e.digits) for e in printed],
                "Status": map(status, printed),
            }
        )
    if causes:
        say("\n".join(f"{i}. {plain(cause)}" for i, cause in enumerate(causes, 1)))
    if beyond := [entry for entry in entries if not entry.status]:
        say("The paper prints no number for the following. Each is held to an independent check.")
        table(
            {
                "Quantity": [plain(e.row.quantity) for e in beyond],
                "Check": [typeset(str(e.row.check)) for e in beyond],
                "Computed": [number(e.computed, e.digits - 1) for e in beyond],
            }
        )
