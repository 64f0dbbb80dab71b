"""The alarm rule."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ictus_trainer.runtime.alarm import AlarmRule, AlarmState, Evidence


def one_at_a_time(rule, scores):
    alarms, onsets = [], []
    is_on, positives, negatives, evidence = False, 0, 0, 0
    total = 0
    for score in scores:
        positives, negatives = (positives + 1, 0) if score > rule.threshold else (0, negatives + 1)
        evidence = evidence + (score > rule.threshold) if is_on else positives
        is_due = positives >= rule.run
        if own := rule.evidence:
            step = np.clip(score - rule.threshold, -own.fall, own.rise)
            total = 0 if is_on else max(0, total + step)
            is_due = total >= own.enough
        onsets.append(not is_on and is_due)
        total *= not onsets[-1]
        is_on = onsets[-1] or (
            is_on and negatives < np.clip(evidence // 2, rule.min_hold, rule.hold)
        )
        alarms.append(is_on)
    return alarms, onsets


rules = st.builds(
    AlarmRule,
    threshold=st.integers(-1, 1),
    run=st.integers(1, 5),
    min_hold=st.integers(1, 3),
    hold=st.integers(3, 6),
)
small = st.integers(1, 3)
evidence = st.builds(Evidence, fall=small, rise=small, enough=st.integers(1, 7))
rules |= st.builds(AlarmRule.adding, rules, evidence)
runs_of_scores = st.lists(st.tuples(st.integers(-2, 2), st.integers(1, 6)), max_size=30)


@given(rules, runs_of_scores)
def test_the_rule_equals_a_plain_loop(rule, runs):
    scores = [score for score, length in runs for _ in range(length)]
    alarm, onset = rule.apply(np.array(scores, np.int64))
    assert (alarm.tolist(), onset.tolist()) == one_at_a_time(rule, scores)
    assert [*map(AlarmState(rule).update, scores)] == alarm.tolist()


def test_evidence_survives_a_doubtful_decision_and_limits_a_wild_one():
    rule = AlarmRule(threshold=0, run=1, min_hold=2, hold=2).adding(Evidence.of(2.2, 10))
    assert rule.intervals(np.array([10, 10, -1, 5])) == [[3, 4]]
    assert rule.intervals(np.array([10**6, 10**6, -20, 10**6, 10**6])) == []


def test_an_event_with_a_short_pause_raises_one_alarm():
    scores = np.array([int(digit) for digit in "1101110100011100"])
    alarm, onset = AlarmRule(threshold=0, run=3, min_hold=2, hold=2).apply(scores)
    assert "".join(map(str, alarm.astype(int))) == "0000011110000110"
    assert np.flatnonzero(onset).tolist() == [5, 13]


def test_a_brief_alarm_rearms_sooner_than_a_long_one():
    rule = AlarmRule(threshold=0, run=3, min_hold=5, hold=30)
    assert len(rule.intervals(np.repeat([1, 0, 1], [4, 8, 20]))) == 2
    assert len(rule.intervals(np.repeat([1, 0, 1], [20, 8, 20]))) == 1
