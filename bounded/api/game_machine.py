"""The public class of a game's machine. It stands apart from the others, since only its tables need numpy."""

from bounded.api.objects import Exported
from bounded.machines.table import TableMachine


class GameMachine(TableMachine, Exported):
    pass
