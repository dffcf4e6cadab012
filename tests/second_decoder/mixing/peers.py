"""The memory of earlier rows, and the seats that follow them (§7.3, §7.4)."""

from collections import defaultdict
from dataclasses import dataclass

END = 2**32 - 1
LONGEST_PASS = 64


class Memory:
    def __init__(self, height: int, candidates: int) -> None:
        self.candidates = candidates
        self.columns = [END]
        self.earlier = [0]
        self.latest: defaultdict[int, int] = defaultdict(int)
        self.slot_count = 1 << min(height, 22)

    def append(self, row: list[int]) -> int:
        """Returns the row's place."""
        place = len(self.columns)
        if place + len(row) >= END:
            return 0
        for column in row:
            self.earlier.append(self.latest_place(column))
            self.latest[column % self.slot_count] = len(self.columns)
            self.columns.append(column)
        self.earlier.append(0)
        self.columns.append(END)
        return place

    def latest_place(self, column: int) -> int:
        return self.latest[column % self.slot_count]


@dataclass
class Seat:
    place: int
    weight: int
    hits: int = 1


class Peers:
    def __init__(self, memory: Memory, family: list[int], recent: list[int]) -> None:
        """Takes the places of the parent, sibling and grandparent, and of the last five entries."""
        self.memory = memory
        places = list(family)
        for place in recent:
            places.append(0 if place in places else place)
        self.seats = [Seat(place, 512 if i else 2048) for i, place in enumerate(places)]
        self._silence_finished()

    def next_column(self, seat: Seat) -> int:
        return self.memory.columns[seat.place]

    def votes(self, bound: int) -> int:
        columns = self.memory.columns
        return sum(seat.weight * seat.weight for seat in self.seats if columns[seat.place] < bound)

    def leader(self) -> Seat:
        return max(reversed(self.seats), key=lambda seat: seat.weight)

    def pass_below(self, bound: int) -> None:
        for seat in self.seats:
            passed = 0
            while self.next_column(seat) < bound:
                passed += 1
                seat.place += 1
                seat.weight = (216 * seat.weight) >> 8
                if passed == LONGEST_PASS:
                    seat.place = seat.weight = 0
            seat.hits <<= min(passed, 2)

    def take(self, column: int, rarity: int) -> None:
        gain = 8 + ((6 * rarity) >> 8)
        for seat in self.seats:
            if self.next_column(seat) == column:
                seat.weight += ((4096 - seat.weight) * gain) >> 8
                seat.place += 1
                seat.hits = 2 * seat.hits + 1
            else:
                seat.weight = (224 * seat.weight) >> 8
        self._silence_finished()
        self._recruit(column, 12 * gain)

    def _silence_finished(self) -> None:
        for seat in self.seats:
            if self.next_column(seat) == END:
                seat.weight = 0

    def _recruit(self, column: int, weight: int) -> None:
        """Gives the weakest seats to the latest rows that also had this column."""
        place = self.memory.latest_place(column)
        for _ in range(self.memory.candidates):
            weakest = min(self.seats[2:], key=lambda seat: seat.weight)
            if weakest.weight >= weight or self.memory.columns[place] != column:
                return
            after = place + 1
            if self.memory.columns[after] != END and all(s.place != after for s in self.seats):
                weakest.place, weakest.weight, weakest.hits = after, weight, 1
            place = self.memory.earlier[place]
