"""Our chains beside what the paper's Julia packages give for them, as docs/method.md reports it.

The real files hold our transition matrices, with the output of UlamMethod.jl and of
TransitionPathTheory.jl 0.6.0, both as it stands and changed to avoid nirvana.
"""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.markov import TransitionPaths
from hurricane_tpt.settings import views
from tests.analysis.redrawn import SETTINGS, real_sample
from tests.test_findings import METHOD, assert_stated

pytestmark = pytest.mark.xdist_group("real storms")
A, M, B, NIRVANA = range(4)
FOUR_STATES = np.array([[0, 1, 0, 0], [1 / 4, 1 / 4, 1 / 4, 1 / 4], [1, 0, 0, 0], [1, 0, 0, 0]])
STEPS = 12


def our_chain(name):
    return Section(name, real_sample(), views.section_plan(SETTINGS, name)).chain()


def theirs(real_data, name):
    return json.loads((real_data / f"authors/{name}.json").read_text())


def test_a_step_into_nirvana_is_no_arrival():
    paths = TransitionPaths(FOUR_STATES, A, B, avoid=NIRVANA)
    # A path takes over n steps only if it stays in M n - 1 times.
    assert_allclose(paths.time_cdf(STEPS), 1 - 0.25 ** np.arange(STEPS))
    assert paths.forward_committor[M] == pytest.approx(1 / 3)  # of the three ways out of M
    assert f"C^AB after two steps is {paths.time_cdf(2)[1]:.2f}." in METHOD


def test_their_version_counts_it_as_one(real_data):
    four = theirs(real_data, "four")
    assert (four["P"], four["avoid"]) == (FOUR_STATES.tolist(), [NIRVANA])
    to_either = TransitionPaths(FOUR_STATES, A, [B, NIRVANA]).forward_committor
    assert four["out"]["qp"][M] == pytest.approx(to_either[M])
    assert f"That version gives {four['out']['cdf'][1]:.2f}." in METHOD


def compared(real_data, name):
    """Check that the transition matrices agree, and return C^AB by us and each of their cases."""
    chain, stored = our_chain(name), theirs(real_data, name)
    states, P = len(chain.labels), chain.transition_matrix
    assert list(chain.labels) == stored["ulam"]["labels"][:states] == stored["labels"]
    assert_allclose(P, np.array(stored["ulam"]["P"], float)[:states, :states], atol=1e-14)
    assert list(chain.nirvana) == stored["avoid"]
    cases = stored["cases"]
    paths = (TransitionPaths(P, x["source"], stored["target"], chain.nirvana) for x in cases)
    return np.array([x.time_cdf(STEPS) for x in paths]), cases


def test_every_cdf_agrees_once_nirvana_is_avoided(real_data):
    blt, their_blt = compared(real_data, "blt_intensity")
    speed, their_speed = compared(real_data, "speed_intensity")
    assert_allclose(blt, [x["cdf"] for x in their_blt], atol=1e-13)
    assert_allclose(speed, [x["cdf_after_two_line_patch"] for x in their_speed], atol=1e-13)

    as_it_stands = np.array([x["cdf"] for x in their_speed])
    assert all(x["name"].startswith("x=") for x in their_blt[:7] + their_speed[:7])  # the classes
    at_24_h = (cdfs[:7, 3].mean() for cdfs in (speed, as_it_stands, blt))
    assert_stated(
        METHOD,
        f"differs by up to {np.abs(speed - as_it_stands).max():.2f}",
        "is {:.3f} by our code and {:.3f} by that version, against {:.3f} in".format(*at_24_h),
    )


def printed_bounds(intensity_class):
    """C^AB at 24 h from P + dP and P - dP as they stand, whose rows do not sum to 1."""
    chain = our_chain("blt_intensity")
    P, steps = chain.transition_matrix, chain.counts.sum(axis=1, keepdims=True)
    classes = np.array([label.split(", ")[-1] for label in chain.labels])
    source, target = classes == intensity_class, classes == "RI"
    middle = np.diag(~source & ~target)
    for sign in (1, -1):
        Q = P + sign * np.sqrt(P * (1 - P) / steps)
        values, vectors = np.linalg.eig(Q.T)
        leaving = (vectors[:, values.real.argmax()].real * source) @ Q
        in_time = sum(np.linalg.matrix_power(middle @ Q, n) for n in range(4))
        ever = np.linalg.inv(np.eye(len(Q)) - middle @ Q)
        yield (leaving @ in_time @ target) / (leaving @ ever @ target)


def test_the_papers_error_as_printed():
    assert "between {:.2f} and {:.2f} for tropical".format(*printed_bounds("TS")) in METHOD
    assert min(printed_bounds("1")) < 0


def test_their_version_gives_much_the_same_for_it(real_data):
    stored = theirs(real_data, "propagated_error")
    lowered, _, raised = stored["TS"]
    assert_allclose(list(printed_bounds("TS")), [raised, lowered], atol=0.01)
    assert min(stored["1"]) < 0
