"""Draw our embedding of one generated dense problem beside minorminer's, both at their defaults."""

import argparse
import io
import time
from pathlib import Path
from types import ModuleType

import minorminer
import networkx as nx
import numpy as np
from dwave.graphs import pegasus_graph
from matplotlib.figure import Figure
from PIL import Image

import dwave_octembed

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "side_by_side.png"
VARIABLES, DENSITY, PEGASUS_SIZE, SEED = 80, 0.5, 16, 0


def titled_chains(library: ModuleType, problem: nx.Graph, chip: nx.Graph) -> tuple[str, dict]:
    began = time.process_time()
    chains = library.find_embedding(problem, chip, random_seed=SEED)
    seconds = time.process_time() - began
    lengths = [len(chain) for chain in chains.values()]
    sizes = f"{sum(lengths):,} qubits, longest chain {max(lengths)}"
    title = f"{library.__name__}: {sizes}, {seconds:.1f} s of CPU"
    print(title)
    return title, chains


def extent(chains: dict, chip: nx.Graph) -> tuple[float, float]:
    ax = dwave_octembed.draw_chains(chains, chip).axes[0]
    return np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.side_by_side", description=__doc__)
    parser.add_argument("--output", type=Path, default=PICTURE, help="the PNG file to write")
    output = parser.parse_args().output

    problem, chip = nx.gnp_random_graph(VARIABLES, DENSITY, SEED), pegasus_graph(PEGASUS_SIZE)
    dwave_octembed.find_embedding(problem, chip, random_seed=SEED)  # compiles, off the clock
    found = dict(titled_chains(library, problem, chip) for library in (dwave_octembed, minorminer))

    # Each picture is cropped to its own chains; only a common scale makes them comparable.
    extents = np.array([extent(chains, chip) for chains in found.values()])
    figure = Figure((14, 7.8), dpi=120)
    for middle, (title, chains), size in zip(
        (0.25, 0.75), found.items(), extents / extents.max() * (0.48, 0.48 * 14 / 7.8), strict=True
    ):
        ax = figure.add_axes((middle - size[0] / 2, 0.44 - size[1] / 2, *size))
        dwave_octembed.draw_chains(chains, chip, ax=ax)
        ax.set_title("")
        figure.text(middle, 0.89, title, size=15, ha="center")
    figure.suptitle(
        f"One random problem of {VARIABLES} variables and {problem.number_of_edges():,} "
        f"interactions on Pegasus {PEGASUS_SIZE}, at the same scale",
        size=15,
    )

    full_color = io.BytesIO()
    figure.savefig(full_color, format="png")
    output.parent.mkdir(parents=True, exist_ok=True)
    # A palette makes the file a third of the size.
    Image.open(full_color).convert("RGB").quantize(256).save(output, optimize=True)


if __name__ == "__main__":
    main()
