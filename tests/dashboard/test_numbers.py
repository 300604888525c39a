import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvcore import InputError
from pvcore.dashboard.numbers import read_number, read_numbers, write_number
from tests.dashboard.pages import desk_of, open_page, type_in

WHOLE, IRRADIANCE = {"whole": True}, {"usual": (20, 2000)}


@pytest.mark.parametrize(
    ("text", "hints", "number"),
    [
        ("17,3", {}, 17.3),
        ("−0.355", {}, -0.355),
        ("– 0,355", {}, -0.355),
        ("1,5e−3", {}, 0.0015),
        (",5", {}, 0.5),
        ("1.000", {}, 1),
        ("1,000", IRRADIANCE, 1000),
        ("9,123", {"usual": (0, 30)}, 9.123),
        ("50,000", WHOLE, 50_000),
        ("2.500", WHOLE, 2500),
        ("5e4", WHOLE, 50_000),
        ("1\N{NARROW NO-BREAK SPACE}000,5", {}, 1000.5),
        ("1.234,5", {}, 1234.5),
        ("1'234.5", {}, 1234.5),
        ("1,000,000", {}, 1e6),
    ],
)
def test_a_number_is_read_as_it_was_meant(text, hints, number):
    assert read_number(text, **hints) == number


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        *((text, {}) for text in ("1,000", "1,2,3", "1 2", "10³", "1e999", "nan", "-", ".", "1..2", "1_0")),
        ("50.000", WHOLE),
        ("1.000", IRRADIANCE),
        ("2,5", WHOLE),
        ("1e30", WHOLE),
    ],
)
def test_text_that_is_unclear_is_asked_about(text, hints):
    with pytest.raises(InputError):
        read_number(text, **hints)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_written_number_is_read_back(number):
    assert read_number(write_number(number)) == number


@pytest.mark.parametrize(
    ("text", "hints", "numbers"),
    [
        *((text, {}, [0.1, 0.5]) for text in ("0,1 0,5", "0,1; 0,5", "0,1, 0,5", "0.1,0.5", "0.1 , 0.5,")),
        ("1,2,3", {}, [1, 2, 3]),
        ("10,20", WHOLE, [10, 20]),
        ("100,200,300", WHOLE, [100, 200, 300]),
        ("1,000 2,500", WHOLE, [1000, 2500]),
    ],
)
def test_a_list_is_read_as_it_was_meant(text, hints, numbers):
    assert read_numbers(text, **hints) == numbers


def test_a_list_of_decimal_commas_without_spaces_is_asked_about():
    with pytest.raises(InputError):
        read_numbers("0,1,0,5")


def test_a_box_keeps_its_number_and_says_so_while_its_text_is_unclear():
    app = type_in(open_page("Fit"), "Seed", "12")
    assert not [each for each in app.caption if each.value.startswith(":red[")]
    type_in(app, "Seed", "1,5")
    assert len([each for each in app.caption if each.value.startswith(":red[")]) == 1
    assert desk_of(app).values["fit.setup.seed"] == 12
