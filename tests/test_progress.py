import logging

import pytest

from hurricane_tpt import progress


def lines_of(monkeypatch, caplog, pieces, seconds_each):
    clock = iter(range(0, 10**6, seconds_each))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    work = progress.Progress("Hamburg", pieces, "files")
    with caplog.at_level(logging.INFO):
        for _ in range(pieces):
            work.advance()
    return caplog.messages


def test_long_work_shows_the_time_left_now_and_then_and_its_end(monkeypatch, caplog):
    lines = lines_of(monkeypatch, caplog, 61, 10)
    assert lines[0] == "Hamburg 3/61 files done, about 10 min left"
    assert len(lines) == 21 and lines[-1] == "Hamburg 61/61 files done"


def test_a_loop_shows_its_progress_and_keeps_its_pieces(monkeypatch, caplog):
    clock = iter(range(0, 10**6, 20))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    with caplog.at_level(logging.INFO):
        assert list(progress.with_progress("abc", "Placebos:", 3, "maps")) == ["a", "b", "c"]
    assert caplog.messages[0] == "Placebos: 1/3 maps done, about 40 s left"


def test_short_work_is_silent(monkeypatch, caplog):
    assert not lines_of(monkeypatch, caplog, 12, 1)


@pytest.mark.parametrize(
    ("gigabytes", "text"),
    [
        (0.0004, "0.4 MB"),
        (0.007, "7 MB"),
        (0.9999, "1.0 GB"),
        (27.64, "27.6 GB"),
        (1353, "1,353 GB"),
    ],
)
def test_sizes(gigabytes, text):
    assert progress.size(gigabytes) == text
