"""The three operators of Section 4.1.2. Each rewrites the sequence between two positions, first < last."""

from wardroute.model.tasks.network import Integers
from wardroute.runtime.kernels import inline_kernel, kernel

SWAP, REVERSE, RELOCATE = 0, 1, 2
OPERATORS = (SWAP, REVERSE, RELOCATE)

# A relocation moves the token at `first` to `last`, or the other way.
FORWARD, BACKWARD = 2, 3


@inline_kernel
def swap(sequence: Integers, first: int, last: int) -> None:
    sequence[first], sequence[last] = sequence[last], sequence[first]


@inline_kernel
def reverse(sequence: Integers, first: int, last: int) -> None:
    """The paper's 2-opt*. Robots keep their order, and take over the reversed stops."""
    for offset in range((last - first + 1) // 2):
        swap(sequence, first + offset, last - offset)
    while first < last:
        if sequence[first] >= 0:
            first += 1
        elif sequence[last] >= 0:
            last -= 1
        else:
            swap(sequence, first, last)
            first, last = first + 1, last - 1


@inline_kernel
def relocate(sequence: Integers, source: int, target: int) -> None:
    moved, direction = sequence[source], 1 if target > source else -1
    for position in range(source, target, direction):
        sequence[position] = sequence[position + direction]
    sequence[target] = moved


@kernel
def apply_move(sequence: Integers, kind: int, first: int, last: int) -> None:
    if kind == SWAP:
        swap(sequence, first, last)
    elif kind == REVERSE:
        reverse(sequence, first, last)
    elif kind == FORWARD:
        relocate(sequence, first, last)
    else:
        relocate(sequence, last, first)
