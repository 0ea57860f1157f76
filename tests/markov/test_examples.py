import re
from pathlib import Path

import numpy as np
import pytest

from hurricane_tpt.markov import hitting_probability
from tests.markov.chains import close

PAGE = Path(__file__).parents[2] / "docs/library.md"


def test_the_examples_mean_what_the_page_says():
    text = PAGE.read_text()
    page = {}
    exec("import numpy as np; from hurricane_tpt.markov import Grid, ulam", page)
    examples = text[text.index("## Birth and death") : text.index("## Where the published")]
    for block in re.findall(r"```python\n(.*?)```", examples, re.DOTALL):
        exec(block, page)

    lives, chain = page["lives"], page["mortal"]
    close(chain.mean_life, np.mean([len(life) for life in lives]))
    assert page["ever"] == pytest.approx(np.mean([life.max() >= 10 for life in lives]), abs=0.05)
    assert page["rising"] > 1.5 * page["falling"] > 0
    routes = page["from_birth"].pathways()
    assert [chain.labels[state] for state in routes[0][0]] == [
        "nirvana",
        "-3..3",
        "3..10",
        "10..inf",
    ]
    within = hitting_probability(chain.transition_matrix, chain.index("10..inf"), 8, chain.nirvana)
    close(page["in_time"], within[:, -1])
