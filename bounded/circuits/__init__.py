"""From a machine to the logic of a controller, and from that to gates and latches."""
