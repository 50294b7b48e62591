"""The disk cache of compiled code, tried on a tiny kernel in fresh processes."""

import os
import shutil

import pytest

from tests.processes import finish, run_python, start_python

STEPS = """
from dwave_octembed._core.jit import step

@step
def scaled(x):
    return {} * x
"""
KERNELS = """
from dwave_octembed._core.jit import kernel
from constants import ONE
from steps import scaled

@kernel
def above(x):
    return scaled(x) + ONE

@kernel
def below(x):
    return scaled(x) - 1
"""
CALL = "import kernels; print(kernels.above(5), kernels.below(5))"
NOTICE = "dwave_octembed: compiling for this machine; this takes a moment.\n"
COMPILED, LOADED = ("11 9\n", NOTICE), ("11 9\n", "")
SETTINGS = {
    "NUMBA_BOUNDSCHECK": None,
    "NUMBA_CACHE_DIR": None,
    "NUMBA_DISABLE_JIT": None,
    "OCTEMBED_PLAIN_NUMBA": None,
    "PYTHONDONTWRITEBYTECODE": 1,
}


def call(folder, code=CALL, **environment):
    return run_python(code, folder, **SETTINGS | environment)


@pytest.fixture
def cold(tmp_path):
    (tmp_path / "steps.py").write_text(STEPS.format(2))
    (tmp_path / "constants.py").write_text("ONE = 1")
    (tmp_path / "kernels.py").write_text(KERNELS)
    return tmp_path


@pytest.fixture(scope="module")
def compiled_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    (folder / "steps.py").write_text(STEPS.format(2))
    (folder / "constants.py").write_text("ONE = 1")
    (folder / "kernels.py").write_text(KERNELS)
    return folder, call(folder)


@pytest.fixture
def warm(compiled_once, tmp_path):
    return shutil.copytree(compiled_once[0], tmp_path / "copy")


def test_only_the_first_process_compiles_and_says_so_in_one_line(compiled_once, warm):
    assert compiled_once[1] == COMPILED
    assert call(warm) == LOADED


def test_an_edit_to_an_inlined_file_is_noticed(warm):
    (warm / "steps.py").write_text(STEPS.format(3))
    assert call(warm) == ("16 14\n", NOTICE)


def test_an_edit_to_a_constant_in_another_file_is_noticed(warm):
    (warm / "constants.py").write_text("ONE = 2")
    assert call(warm) == ("12 9\n", NOTICE)


def test_old_code_never_runs_after_a_failed_write(warm):
    (warm / "steps.py").write_text(STEPS.format(3))
    disk_full = "import os\ndef fail(*_): raise OSError(28, 'full')\nos.replace = fail\n"
    assert call(warm, disk_full + CALL) == ("16 14\n", NOTICE)
    assert call(warm) == ("16 14\n", NOTICE)


UNTESTED_NUMBA = "import numba; numba.version_info = numba.version_info._replace(short=(0, 99))\n"
# Root may write anywhere, so the refusal is made by hand.
READ_ONLY = """if True:
    import os
    def refuse_to_write(path, flags, *more, open=os.open, **named):
        if flags & os.O_RDWR and {!r} in str(path):
            raise PermissionError(13, "read-only")
        return open(path, flags, *more, **named)
    os.open = refuse_to_write
"""


def test_an_untested_numba_compiles_and_caches_without_the_hooks(cold):
    places = {"NUMBA_CACHE_DIR": cold / "image", "HOME": cold, "XDG_CACHE_HOME": cold}
    unhooked = "; import sys; assert 'dwave_octembed._core.jit.hooks' not in sys.modules"
    assert call(cold, UNTESTED_NUMBA + CALL + unhooked, **places) == COMPILED
    assert call(cold, CALL + unhooked, OCTEMBED_PLAIN_NUMBA=1, **places) == LOADED
    read_only = READ_ONLY.format(str(cold / "image")) + READ_ONLY.format("__pycache__")
    assert call(cold, read_only + UNTESTED_NUMBA + CALL, **places) == LOADED
    (cold / "steps.py").write_text(STEPS.format(3))
    assert call(cold, UNTESTED_NUMBA + CALL, **places) == ("16 14\n", NOTICE)


def test_code_that_only_moved_in_its_file_stays_cached(warm):
    (warm / "kernels.py").write_text("\n" + KERNELS)
    assert call(warm) == LOADED


@pytest.mark.parametrize("locked", ["__pycache__", ""], ids=["the install", "every folder"])
def test_a_cache_that_cannot_be_written_is_still_read(warm, locked):
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], warm / "home")
    assert call(warm, READ_ONLY.format(locked) + CALL, **places) == LOADED


def test_damaged_code_is_replaced(warm):
    [cut_short], [flipped] = warm.rglob("*above*.nbc"), warm.rglob("*below*.nbc")
    cut_short.write_bytes(cut_short.read_bytes()[:40])
    contents = bytearray(flipped.read_bytes())
    contents[contents.index(b"cpython")] ^= 0x01
    flipped.write_bytes(contents)
    assert call(warm) == COMPILED
    assert call(warm) == LOADED


def test_nowhere_to_write_means_compiling_in_each_process(cold):
    # No folder can be made inside a file, even by root.
    blocked = cold / "__pycache__"
    blocked.touch()
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked / "inside")
    assert call(cold, **places) == COMPILED
    assert not list(cold.rglob("*.nb?"))


def test_a_read_only_install_caches_in_the_users_folder(cold):
    (cold / "__pycache__").touch()
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], cold / "home")
    assert [call(cold, **places), call(cold, **places)] == [COMPILED, LOADED]


def test_two_first_processes_leave_a_working_cache(cold):
    both = [start_python(CALL, cold, **SETTINGS) for _ in range(2)]
    assert [finish(process)[0] for process in both] == ["11 9\n"] * 2
    assert call(cold) == LOADED


def test_first_calls_from_threads_compile_once_and_off_the_clock(cold):
    code = """if True:
        from concurrent.futures import ThreadPoolExecutor
        import time, kernels
        from dwave_octembed._core.deadline import Deadline
        from numba.core import event

        seconds = [0]
        time.perf_counter = lambda: seconds[0]

        class AnHourPasses(event.Listener):
            def on_start(self, _): seconds[0] += 3600
            def on_end(self, _): pass

        event.register("numba:compile", AnHourPasses())
        deadline = Deadline(1)
        print(*ThreadPoolExecutor(3).map(kernels.above, range(3)), seconds[0])
        print(kernels.above(0.25), deadline.expired)
    """
    assert call(cold, code) == ("1 3 5 7200\n1.5 False\n", NOTICE)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform cannot fork")
def test_a_child_forked_while_a_thread_compiles_can_compile_too(cold):
    code = """if True:
        import os, signal, threading, kernels
        from numba.core import event

        compiling = threading.Event()

        class Tell(event.Listener):
            def on_start(self, _): compiling.set()
            def on_end(self, _): pass

        event.register("numba:compile", Tell())
        threading.Thread(target=kernels.above, args=(5,)).start()
        compiling.wait()
        if os.fork() == 0:
            signal.alarm(30)
            os._exit(kernels.below(5))
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert call(cold, code)[0] == "9\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform cannot fork")
@pytest.mark.parametrize("before", ["", "kernels.below(5)"], ids=["first", "second"])
def test_forking_as_a_thread_begins_to_compile_does_not_hang_the_parent(cold, before):
    code = f"""if True:
        import os, signal, threading, time, kernels, numba
        {before}
        begun, typeof = threading.Event(), numba.typeof

        def let_the_fork_begin(value):
            begun.set()
            time.sleep(0.2)
            return typeof(value)

        numba.typeof = let_the_fork_begin
        signal.alarm(60)
        threading.Thread(target=kernels.above, args=(5,)).start()
        begun.wait()
        if os.fork() == 0:
            os._exit(kernels.above(5))
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert call(cold, code)[0] == "11\n"
