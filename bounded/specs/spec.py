"""The two kinds of specification."""

from bounded.specs.game import Game
from bounded.specs.signals import Signals

Spec = Game | Signals
