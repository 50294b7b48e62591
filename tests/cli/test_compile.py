import re
from pathlib import Path

import dwave_octembed
from tests.processes import run_python


def test_the_command_compiles_every_kernel():
    code = """if True:
        import gc
        from numba.core.dispatcher import Dispatcher
        from dwave_octembed.cli import main
        from dwave_octembed.cli.compile import WARM_UPS

        main(["compile", "--jobs", "2"], standalone_mode=False)
        for warm_up in WARM_UPS:
            warm_up()
        for item in gc.get_objects():
            if issubclass(type(item), Dispatcher) and item.targetoptions.get("nogil"):
                print(item.py_func.__name__, sum(item.stats.cache_misses.values()))
    """
    message, *lines = run_python(code, NUMBA_BOUNDSCHECK=None)[0].splitlines()
    assert message.startswith("Everything is compiled")
    sources = (file.read_text() for file in Path(dwave_octembed.__file__).parent.rglob("*.py"))
    kernels = re.findall(r"^@kernel\ndef (\w+)", "".join(sources), re.MULTILINE)
    assert {f"{name} 0" for name in kernels} <= set(lines)
