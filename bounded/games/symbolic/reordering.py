
class Reordering:
    def __init__(self, product):
        self.beside = ()
    def note(self, size, *roots):
        pass
