"""The files that only guess cannot make a result wrong, however badly they guess."""

import numpy as np
import oracle
import pytest

import verified_frolov as vf
from verified_frolov.engines.join import costs
from verified_frolov.engines.range_search import search
from verified_frolov.enumeration.shards.counter import ShardCounter
from verified_frolov.frames import frame, unit_frame

BOXES = [
    vf.Box([0] * 4, 14),
    vf.Box([-3, 0, -40, 2], [2, 9, 10, 7]),
    vf.Box([-4] * 8, 4),
    vf.Box(-1, [5, 6] * 4),
]


def guess_badly(monkeypatch, rng):
    choose_grid, log_widths = costs.TableCosts._choose_grid, frame.log_widths

    def any_grid(self, widths):
        choose_grid(self, widths)
        self.grid = self.grid * rng.uniform(0.01, 9, self.grid.shape) + [[rng.normal()], [0]]
        self.folded = bool(rng.integers(2))

    def any_unit(widths):
        return rng.integers(-1, 2, len(widths)) * (np.arange(len(widths)) == 1), widths

    monkeypatch.setattr(costs.TableCosts, "_choose_grid", any_grid)
    monkeypatch.setattr(costs.TableCosts, "axes", np.zeros(3, np.int64))
    monkeypatch.setattr(costs.TableCosts, "tiles", lambda *_: int(rng.integers(-1, 4)))
    monkeypatch.setattr(costs.QueryCosts, "batch_size", lambda *_: int(rng.choice([0, 7, 2**40])))
    monkeypatch.setattr(costs.QueryCosts, "room", lambda *_: 0)
    monkeypatch.setattr(costs.TableCosts, "cuts", lambda *_: rng.integers(-3, 40, 5))
    monkeypatch.setattr(search, "largest_piece", lambda *_: 0)
    monkeypatch.setattr(ShardCounter, "group_size", lambda *_, **__: int(rng.integers(1, 3)))
    monkeypatch.setattr(frame, "log_widths", lambda *box: log_widths(*box) + rng.uniform(-1, 1))
    if rng.integers(2):
        monkeypatch.setattr(unit_frame, "balancing_exponents", any_unit)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("box", BOXES, ids=range(len(BOXES)))
def test_bad_guesses_change_no_result(monkeypatch, tmp_path, box, seed):
    lattice = vf.chebyshev_lattice(len(box.lower))
    truth = oracle.vector_set(vf.points(lattice, box, engine="arb"))
    guess_badly(monkeypatch, np.random.default_rng(seed))
    assert oracle.vector_set(vf.points(lattice, box)) == truth
    assert vf.count(lattice, box).count == len(truth)
    assert vf.count(lattice, box, shards=3, checkpoint=tmp_path / "state").count == len(truth)


def test_a_grid_that_would_be_unsound_is_refused(monkeypatch):
    choose_grid = costs.TableCosts._choose_grid

    def reversed_grid(self, widths):
        choose_grid(self, widths)
        self.grid = -self.grid

    monkeypatch.setattr(costs.TableCosts, "_choose_grid", reversed_grid)
    with pytest.raises(ArithmeticError, match="monotone"):
        vf.count(vf.chebyshev_lattice(8), vf.Box(-4, 4))
