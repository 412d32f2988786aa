"""The `satbound` command, and `python -m satbound`."""

import gc
import os
import signal
import sys
from importlib import import_module

from satbound.own_packages import claim_names


def main() -> None:
    # A limit on CPU time may pass while the command loads. The signal comes again each second.
    signal.signal(signal.SIGXCPU, lambda *_: None)
    claim_names()
    # Nothing here needs them, and NumPy would start one for each core, each with its own memory.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    exhausted_resource = import_module("app.machine").exhausted_resource
    # Most of a short command is imports, which leave no garbage to look for, even at the exit.
    gc.set_threshold(100_000)
    try:
        import_module("app.cli").main()
    except Exception as error:
        if cause := exhausted_resource(error):
            sys.exit(f"satbound: {cause}")
        raise
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
