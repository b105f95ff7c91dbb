import os
import subprocess
import sys


def test_a_cached_kernel_is_compiled_again_when_what_it_calls_changes(tmp_path):
    def run(power):
        callee = f"from plotterd.jit import inner\n@inner\ndef raised(x): return x ** {power}\n"
        (tmp_path / "callee.py").write_text(callee)
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output(
            [sys.executable, "caller.py"], cwd=tmp_path, env=environment, text=True
        )

    (tmp_path / "caller.py").write_text(
        "from callee import raised\n"
        "from plotterd.jit import kernel, when_compiling\n"
        "@kernel\n"
        "def call(x): return raised(x)\n"
        "when_compiling(lambda: print('compiling'))\n"
        "print(call(2.0))\n"
    )
    assert [run(2), run(2), run(3)] == ["compiling\n4.0\n", "4.0\n", "compiling\n8.0\n"]
