"""The two kinds of specification."""

from bounded.specs.arena import Game
from bounded.specs.plant import Signals

Spec = Game | Signals
