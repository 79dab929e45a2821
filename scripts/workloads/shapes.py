"""Inputs that are hard for the sort or for determinization."""

from pathlib import Path

from .gfa import Graph

ALPHA_SATELLITE_UNIT = 171
GADGET_LAYERS = 30


def write_path(output: Path, sequence: str, *, circular: bool = False) -> None:
    graph = Graph()
    last = graph.add(sequence)
    if circular:
        graph.link(last, 1)
    graph.write(output)


def tandem_repeat(unit: str, length: int) -> str:
    return (unit * (length // len(unit) + 1))[:length]


def write_self_loop(output: Path, length: int) -> None:
    """A self-looping A before a run of A: few states, enormous subsets."""
    graph = Graph()
    loop = graph.add("A")
    graph.link(loop, loop)
    graph.add("A" * length, [loop])
    graph.write(output)


def add_gadget(graph: Graph, before: int) -> list[int]:
    """Add (A|C)*A(A|C)^30, whose DFA has 2^31 states, and return its last segments."""
    loop = [graph.add(letter, [before]) for letter in "AC"]
    for source in loop:
        for target in loop:
            graph.link(source, target)
    layer = [graph.add("A", [before, *loop])]
    for _ in range(GADGET_LAYERS):
        layer = [graph.add(letter, layer) for letter in "AC"]
    return layer


def write_gadget(output: Path, sequence: str) -> None:
    """The gadget in the middle of a plain sequence."""
    graph, middle = Graph(), len(sequence) // 2
    graph.add(sequence[middle:], add_gadget(graph, graph.add(sequence[:middle])))
    graph.write(output)


def write_bad_family(output: Path, sigma: int, path_length: int) -> None:
    """The edge list of the DFA whose extender sets hold about sigma squared states in all.

    Letters 1 to sigma lead from the start into parallel paths. Each goes on with `path_length`
    times letter 0, the last into one hub, from which letters 1 to sigma lead to last states.
    """
    hub = sigma * path_length + 1
    with output.open("w") as out:
        for letter in range(1, sigma + 1):
            first, last = (letter - 1) * path_length + 1, letter * path_length
            out.write(f"0 {first} {letter}\n")
            out.writelines(f"{state} {state + 1} 0\n" for state in range(first, last))
            out.write(f"{last} {hub} 0\n{hub} {hub + letter} {letter}\n")
