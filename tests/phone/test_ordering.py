import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdrstudio.phone.messages import Message
from pdrstudio.phone.monitor import SensorMonitor
from pdrstudio.phone.ordering import ReorderBuffer


def numbers_due(queue, now_s, *arriving):
    for number in arriving:
        queue.add(Message("walk", number, {}), now_s)
    return [message.number for message in queue.due(now_s)]


@given(st.permutations(range(8)))
def test_any_order_is_put_right(numbers):
    queue = ReorderBuffer(1.5)
    assert [each for number in numbers for each in numbers_due(queue, 0, number)] == list(range(8))


def test_a_missing_message_is_waited_for_only_so_long():
    queue = ReorderBuffer(1.5)
    assert numbers_due(queue, 0, 0, 2) == [0]
    assert numbers_due(queue, 1.4, 3, 5) == []
    assert numbers_due(queue, 1.5) == [2, 3]
    assert numbers_due(queue, 1.6, 1) == [1]


def test_the_phones_clock_is_read_from_the_promptest_message_and_a_gap_leaves_the_rate():
    arrivals = SensorMonitor()
    assert arrivals.phone_time_s(0) is None
    for last_s, came_s in ((1001, 51.4), (1002, 52.02), (1010, 60.9)):
        rows = np.column_stack([last_s - np.arange(50)[::-1] / 50, np.ones((50, 3))])
        arrivals.add(Message("", 0, {"gyroscope": rows}), came_s)
    assert arrivals.phone_time_s(62) == pytest.approx(1011.98)
    assert [each.words for each in arrivals.states(61)][1:3] == ["not arriving", "50 Hz"]
    assert arrivals.states(70)[2].words == "stopped"
