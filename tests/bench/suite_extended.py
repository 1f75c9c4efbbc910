"""Fits and classifiers with many terms, written as model files from seeded data with three decimals."""

import random

from tests.bench.judge import enclosure, every

_SECONDS = 120


def _samples(count, features, density):
    """The text of a'w for each sample, and a noisy reading of it with outliers."""
    source = random.Random(count * features)
    truth = [source.gauss(0, 1) * (j % 4 == 0) for j in range(features)]
    for _ in range(count):
        row = {j: round(source.gauss(0, 1), 3) for j in source.sample(range(features), density)}
        noise = source.gauss(0, 10 if source.random() < 0.1 else 0.3)
        yield (
            " + ".join(f"{a}*w{j}" for j, a in row.items()),
            round(sum(a * truth[j] for j, a in row.items()) + noise, 3),
        )


def _huber(samples, names):
    return " + ".join(f"huber({form} - {b}, 1.345)" for form, b in samples)


def _deviations(samples, names):
    return " + ".join(f"abs({form} - {b})" for form, b in samples)


def _lasso(samples, names):
    residuals = ", ".join(f"{form} - {b}" for form, b in samples)
    return f"sum_squares({residuals})/2 + 20*({' + '.join(f'abs({name})' for name in names)})"


def _svm(samples, names):
    hinges = " + ".join(f"pos(1 {'-' if b > 0 else '+'} ({form}))" for form, b in samples)
    return f"sum_squares({', '.join(names)})/2 + {hinges}"


def _minimax(samples, names):
    return f"max({', '.join(f'abs({form} - {b})' for form, b in samples)})"


MODELS = {"huber": _huber, "deviations": _deviations, "lasso": _lasso, "svm": _svm, "minimax": _minimax}
SIZES = ((500, 20, 20), (2000, 100, 10), (5000, 50, 50))
"""Samples, features, and features in each sample."""


def write_model(path, kind, count, features, density):
    names = [f"w{j}" for j in range(features)]
    goal = MODELS[kind](_samples(count, features, density), names)
    path.write_text(f'variables = {names}\nminimize = "{goal}"\n')


def extended(bench):
    files = {
        bench.scratch / f"{kind}_{size[0]}x{size[1]}.toml": (kind, *size) for size in SIZES for kind in MODELS
    }
    for path in bench.selected(files):
        write_model(path, *files[path])
        yield bench.prove("solve", path, limit=_SECONDS)
        path.unlink()


def _figures(rows):
    def is_exact(row):
        return not row["reason"] and len({*enclosure(row, "primal"), *enclosure(row, "dual")}) == 1

    yield from every(f"primal and dual exact and equal within {_SECONDS} s", rows, is_exact)


SUITES = {"extended": (extended, _figures)}
