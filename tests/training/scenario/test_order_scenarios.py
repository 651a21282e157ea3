"""Orders and other trains in a scenario file."""

import pytest

from cabunit.errors import InputError
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun

HEAD = 'title = "T"\nroute = "karri"\ntrain = "railcar"\n'
OTHER = 'other_train = [{ name = "B", train = "railcar", place = 9.9, direction = "decreasing" }]\n'


def load(tmp_path, text):
    (tmp_path / "s.toml").write_text(HEAD + text)
    return load_scenario(tmp_path / "s.toml")


def played(tmp_path, text):
    run = ScenarioRun(load(tmp_path, text))
    while not run.finished:
        run.step()
    return run


def test_a_block_bars_an_order_and_a_reckless_driver_keeps_to_a_shortened_one(tmp_path):
    run = played(
        tmp_path,
        """
        start.place = 9.6
        driver = { style = "reckless", accepts_orders = true }
        end.time_s = 100
        trigger = [
          { block = { start = 10.2, end = 10.4 } },
          { order = { to = "KARRI", track = "main" } },
          { at_s = 2, unblock = 1 },
          { at_s = 2, order = { to = "KARRI", track = "main" } },
          { at = 9.605, order = { to = "KARRI", track = "yard_limit" } },
        ]
        expect = [
          { happens = { event = "refusal", reason = "blocked" } },
          { happens = { event = "order", number = 1, state = "cancelled" } },
          { happens = { event = "order", state = "in_effect", limit_m = 10000 } },
          { passes = 9.7 },
          { stops_before = 10.0 },
          { judge = true },
        ]
        """,
    )
    assert run.failures() == []


def test_a_shunt_order_allows_both_ways(tmp_path):
    run = played(
        tmp_path,
        """
        start.place = 18.0
        driver = { style = "manual", accepts_orders = true }
        end.time_s = 75
        trigger = [
          { order = { to = "WANDOO", track = "shunt" } },
          { at_s = 6, handle = 1 },
          { at = 18.02, handle = -1 },
          { then = true, at_stand = true, selector = "reverse" },
          { then = true, handle = 0.3 },
        ]
        expect = [{ passes = 18.02 }, { judge = true }]
        """,
    )
    assert run.failures() == []
    assert run.plant.dynamics.front_m < 18_000


def test_a_driver_who_leaves_the_territory_fulfils_the_order_on_the_move(tmp_path):
    run = played(
        tmp_path,
        """
        start = { place = 2.1, direction = "decreasing" }
        driver.accepts_orders = true
        end.place = 1.7
        trigger = [{ order = { to = "MARRI", track = "end" } }]
        expect = [{ happens = { event = "order", state = "fulfilled" } }, { judge = true }]
        """,
    )
    assert run.failures() == []


@pytest.mark.parametrize("speed", [0, 50])
def test_a_careful_driver_ordered_at_the_start_arrives_with_no_intervention(tmp_path, speed):
    run = played(
        tmp_path,
        f"""
        start = {{ place = 9.4, speed = {speed} }}
        driver.accepts_orders = true
        end.time_s = 130
        trigger = [{{ at_s = 0, order = {{ to = "karri", track = "yard_limit" }} }}]
        expect = [
          {{ happens = {{ event = "order", state = "offered" }} }},
          {{ happens = {{ event = "order", state = "in_effect" }} }},
          {{ happens = {{ event = "order", state = "fulfilled" }} }},
          {{ never = {{ event = "status", status = "intervention" }} }},
          {{ judge = true }},
        ]
        """,
    )
    assert run.failures() == []


def test_a_train_that_starts_on_the_move_with_no_order_is_braked_from_the_start(tmp_path):
    run = played(
        tmp_path,
        """
        start = { place = 8, speed = 50 }
        driver.style = "reckless"
        end.time_s = 30
        expect = [
          { happens = { event = "status", status = "intervention" } },
          { stops_before = 8.2 },
        ]
        """,
    )
    assert run.failures() == []


def test_an_order_may_name_its_train_itself(tmp_path):
    order = 'to = "TUART", track = "yard_limit"'
    inside, beside = (
        load(tmp_path, f"start.place = 3\n{OTHER}trigger = [{{ {words} }}]").file.trigger
        for words in (f'order = {{ {order}, train = "B" }}', f'train = "B", order = {{ {order} }}')
    )
    assert inside == beside


def test_a_collision_ends_and_fails_a_run_that_expects_nothing_of_it(tmp_path):
    run = played(
        tmp_path,
        f"""
        start.place = 9.8
        {OTHER}
        trigger = [
          {{ train = "B", press = "complete_isolation" }},
          {{ of = "B", when = {{ event = "mode" }}, train = "B", driver = "reckless" }},
        ]
        expect = [{{ train = "B", passes = 9.85 }}, {{ train = "b", stops_before = 9.85 }}]
        """,
    )
    crash, unmet = run.failures()
    assert "the train and B are on the same track at km 9.80" in crash
    assert unmet.startswith("expected B to stop before km 9.85, but it passed")
    assert run.elapsed_s < 60


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('other_train = [{ name = "B", place = 9.51 }]', "B would start on the same track"),
        ('other_train = [{ name = "B", place = 7, track = "loop" }]', "between its points"),
        ('other_train = [{ name = "B", place = 7, train = "x" }]', r"other_train\[1\]: x"),
        ('trigger = [{ order = { to = "X", track = "main" } }]', "no location 'X'"),
        ('trigger = [{ order = { to = "KARRI" } }]', "track"),
        ('trigger = [{ order = { to = "KARRI", track = "main", wiat = true } }]', "wiat"),
        ('trigger = [{ cancel_order = true, train = "X" }]', "no other train is called 'X'"),
        (OTHER + 'trigger = [{ cancel_order = true, of = "B" }]', "`of` goes with"),
        (OTHER + 'trigger = [{ unblock = 1, train = "B" }]', "unblock takes no train"),
        ("trigger = [{ block = { start = 5, end = 99 } }]", "off the route"),
        ('expect = [{ never = { event = "refusal", train = "X" } }]', "train is never 'X'"),
        ('expect = [{ never = { event = "order", to = "KARI" } }]', "to is never 'KARI'"),
        (OTHER + 'expect = [{ train = "B", never = { event = "refusal" } }]', "needs event"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, f"start.place = 9.5\n{text}")
