"""Kinds of formula that CNFgen writes, each with the peer that is best at it."""

import subprocess
import sys
from random import Random

from benchmarks.peers import CRYPTOMINISAT, KISSAT, MARCH, PROBSAT, SATSUMA

KINDS = {
    "threshold-4sat-100": ("randkcnf 4 100 1020", MARCH),
    "threshold-5sat-60": ("randkcnf 5 60 1310", MARCH),
    "threshold-7sat-36": ("randkcnf 7 36 3250", MARCH),
    "ramsey-vdw-3-10": ("vdw 97 3 10", MARCH),
    "counting-matching-15": ("parity 15", MARCH),
    "graph-3colour-400": ("kcolor 3 gnm 400 960", MARCH),
    "graph-4colour-140": ("kcolor 4 gnm 140 630", MARCH),
    "graph-clique-9": ("kclique 9 gnp 60 .45", MARCH),
    "large-3sat-2000": ("randkcnf 3 2000 8320", PROBSAT),
    "large-3sat-20000": ("randkcnf 3 20000 82000", PROBSAT),
    "large-4sat-2000": ("randkcnf 4 2000 18600", PROBSAT),
    "large-5sat-400": ("randkcnf 5 400 7680", PROBSAT),
    "large-7sat-100": ("randkcnf 7 100 7800", PROBSAT),
    "parity-tseitin-60": ("tseitin first gnd 60 4", CRYPTOMINISAT),
    "parity-tseitin-grid": ("tseitin first grid 12 12", CRYPTOMINISAT),
    "parity-3xor-300": ("randkxor 3 300 310", CRYPTOMINISAT),
    "parity-3xor-sat-400": ("randkxor 3 400 360", CRYPTOMINISAT),
    "symmetric-php-20": ("php 20 19", SATSUMA),
    "symmetric-matching-25": ("parity 25", SATSUMA),
    "symmetric-count-14-3": ("count 14 3", SATSUMA),
    "symmetric-clique-colouring": ("cliquecoloring 10 6 5", SATSUMA),
    "counting-php-11": ("php 11 10", SATSUMA),
    "ramsey-triples-6000": ("ptn 6000", PROBSAT),
    "ramsey-vdw-5-5": ("vdw 178 5 5", MARCH),
    "order-op-30": ("op 30", KISSAT),
    "order-pebbling": ("peb pyramid 30 -T xor 2", KISSAT),
}


def generate(kind: str, seed: int) -> bytes:
    """Shuffled, renamed and with signs flipped, so that nothing can go by how it is written."""
    own_seed = Random(f"{seed} {kind}").randrange(1 << 30)
    # CNFgen draws a random graph before it reads its own --seed.
    program = (
        f"import random; random.seed({own_seed}); from cnfgen.clitools.cnfgen import main; main()"
    )
    arguments = ["-q", "--seed", str(own_seed), *KINDS[kind][0].split(), "-T", "shuffle"]
    return subprocess.check_output([sys.executable, "-c", program, *arguments])
