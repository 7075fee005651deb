import pytest

from netcon.dialogue.answers import Integer, YesNo
from netcon.dialogue.engine import Engine
from netcon.dialogue.events import say
from netcon.dialogue.script import Compute, Read, Write, ask, compute
from netcon.dialogue.session import Session
from netcon.errors import InputError


class Bench:
    """A script that adds numbers until it is given zero, on a host that counts its work."""

    def __init__(self, files=None):
        self.files, self.computed, self.interrupt = files or {}, 0, False
        self.session = Session(Engine(self.script, self.host, "en"), bytes_lines, "netcon")
        list(self.session.engine.begin())

    def script(self):
        total = 0
        while number := (yield from ask("monitor.command", Integer())):
            total += number
            if total > 100:
                raise InputError("network.empty")
            yield say("common.list", items=(yield from compute(lambda _, total=total: total)))

    def host(self, request):
        if isinstance(request, Compute):
            if self.interrupt:
                raise KeyboardInterrupt
            self.computed += 1
            return request.work(None)
        if isinstance(request, Write):
            self.files[request.name] = request.data
        return self.files[request.name] if isinstance(request, Read) else None

    def total_after(self, *lines):
        return [event for line in lines for event in self.session.enter(line)][-1].text.values[
            "items"
        ]


def bytes_lines(data):
    return data.decode().splitlines()


def test_back_takes_one_answer_back_without_computing_again():
    bench = Bench()
    assert bench.total_after("1", "20", "30", ":back", ":RETOUR", "4") == 5
    assert bench.computed == 4


@pytest.mark.parametrize("bad", ["x", "500", ":nonsense", ":lang de", ":save", "@"])
def test_a_refused_line_loses_nothing(bad):
    bench = Bench()
    bench.total_after("7")
    with pytest.raises(InputError):
        bench.total_after(bad)
    assert bench.total_after("1") == 8


def test_an_interrupted_computation_returns_to_its_question():
    bench = Bench()
    bench.total_after("7")
    bench.interrupt = True
    with pytest.raises(KeyboardInterrupt):
        bench.total_after("50")
    bench.interrupt = False
    assert bench.total_after("1") == 8


def test_saved_answers_read_back_as_the_same_dialogue():
    bench = Bench()
    bench.total_after("1", "?", "9", ":back", ":lang fr", "2", ":save mine", "3")
    assert Bench(bench.files).total_after("@mine", "10") == 13


def test_an_answer_file_stops_at_its_first_bad_line_and_names_it():
    bench = Bench({"outer": b"1\n@inner\n", "inner": b"# note\n2\nx\n4\n", "loop": b"@loop"})
    with pytest.raises(InputError, match="inner, line 3"):
        bench.total_after("@outer")
    with pytest.raises(InputError, match="deep"):
        bench.total_after("@loop")
    assert bench.total_after("10") == 13


@pytest.mark.parametrize("word", ["y", "Yes", '"O"', "oui", "« Oui »"])
def test_yes_is_taken_in_either_language_any_case_and_quotes(word):
    assert YesNo().parse(word) is True


def test_a_word_that_is_not_no_is_not_taken_for_no():
    assert YesNo().parse("non") is False
    with pytest.raises(InputError):
        YesNo().parse("maybe")
