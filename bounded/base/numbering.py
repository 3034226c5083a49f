"""Numbers things in the order in which they are met."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar

Item = TypeVar("Item", bound=Hashable)


class Numbering(Generic[Item]):
    """Calling it gives an item's number. Iterating also visits the items that are added on the way,
    so a loop over it is a breadth-first search."""

    def __init__(self, first: Iterable[Item] = ()) -> None:
        self.items: list[Item] = []
        self.numbers: dict[Item, int] = {}
        for item in first:
            self(item)

    def __call__(self, item: Item) -> int:
        number = self.numbers.get(item)
        if number is None:
            number = self.numbers[item] = len(self.items)
            self.items.append(item)
        return number

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, number: int) -> Item:
        return self.items[number]
