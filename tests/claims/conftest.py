import json

import pytest


@pytest.fixture
def model(tmp_path):
    """Writes a model file. A claim is its lines, with semicolons between them."""

    def write(variables, goal, constraints, *claims):
        sense, goal = ("maximize", goal[4:]) if goal.startswith("max ") else ("minimize", goal)
        lines = [
            f"variables = {json.dumps(variables.split())}",
            f'{sense} = "{goal}"',
            f"subject_to = {json.dumps(constraints)}",
            *(line for claim in claims for line in ("[[claim]]", *claim.split("; "))),
        ]
        path = tmp_path / "model.toml"
        path.write_text("\n".join(lines))
        return path

    return write
