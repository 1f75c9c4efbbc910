import json

import pytest

import exactfr
from exactfr.cli.main import main

# Minimise x with x >= 1/2, where x is an integer.
INTEGER = "1\n1\n-1\n1\n0 1 1 1 0.5\n1 1 1 1 1\n*INTEGER\n*1\n"


def test_integers_are_relaxed_only_on_request(tmp_path):
    (path := tmp_path / "a.dat-s").write_text(INTEGER)
    with pytest.raises(exactfr.InputError, match=r"line 7.*--relax"):
        exactfr.read(path)
    result = exactfr.solve(path, relax=True)
    assert result.primal.value.lower == 0.5
    assert "relaxation" in str(result)
    assert exactfr.check(path, result, relax=True).to_json()["relaxed"] is True
    with pytest.raises(exactfr.InputError, match="--relax"):
        exactfr.check(path, result)


def test_check_relaxes_by_its_own_command_line(tmp_path, capsys):
    (path := tmp_path / "a.dat-s").write_text(INTEGER)
    assert main(["solve", str(path), "--relax", "--json", "--certificates", str(tmp_path)]) == 0
    certificate = json.loads(capsys.readouterr().out)["certificate"]
    assert main(["check", str(path), certificate]) == 2
    assert main(["check", str(path), certificate, "--relax"]) == 0


def test_a_continuous_problem_is_not_called_relaxed():
    assert not exactfr.read("examples/weakly_feasible.dat-s", relax=True).relaxed
