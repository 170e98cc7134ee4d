import oracle
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from verified_frolov.engines.algorithms import recursive, sequential
from verified_frolov.exact.balls import precision


@given(oracle.boxes(), st.sampled_from([8, 12, 100]))
def test_both_algorithms_enclose_the_true_set(bounds, bits):
    truth = oracle.brute_force(*([oracle.value(b) for b in side] for side in bounds))
    found = []
    for algorithm in (recursive, sequential):
        with precision(bits):
            balls = tuple([arb(fmpq(*b.as_integer_ratio())) for b in side] for side in bounds)
            lines = list(algorithm(balls))
            possible = [(*line.prefix, last) for line in lines for last in line.possible()]
            certain = {(*line.prefix, last) for line in lines for last in line.certain()}
        assert certain <= truth <= set(possible)
        assert possible == sorted(set(possible))
        found.append(possible)
    assert found[0] == found[1]
