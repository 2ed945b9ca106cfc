"""What the page says and draws, without a browser."""

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from runcard import InputError
from runcard.web.map_layers import response_shading
from runcard.web.page_words import boxes_in, page_words
from runcard.web.tiles import Tiles

import cases


@pytest.mark.parametrize(
    ("message", "shown", "boxes"),
    [
        ("Give --units, or a roster.", "Give “Units on duty”, or a roster.", ["units"]),
        (
            "If not, give --set 'calls.time=Call Date'.",
            'If not, give "Call Date" for “Call received”.',
            ["calls.time"],
        ),
        (
            'Wait, or set when_busy = "lost".',
            "Wait, or type when_busy=lost under “Any other change”.",
            [],
        ),
        (
            "To use one, give such as --set calls.time=HEADING.",
            "To use one, choose it under “Which column is which”.",
            ["calls.time"],
        ),
        ("Add --hospitals.", "Add a file under “Hospitals”.", []),
        ("It is slow. --model simulated may help. So be it.", "It is slow. So be it.", []),
        ("It is untested. Run runcard backtest first.", "It is untested.", []),
        ("Station A--B is closed.", "Station A--B is closed.", []),
    ],
)
def test_a_flag_becomes_its_box_and_advice_that_the_page_cannot_follow_goes(message, shown, boxes):
    assert (page_words(message), boxes_in(message)) == (shown, boxes)


@pytest.mark.parametrize("standard", [9, 7.25])
def test_a_zone_is_blue_only_within_the_standard(standard):
    minutes = standard + np.array([-5, 0, 0.01, 2.1, 40])
    colours = response_shading(cases.toy(threshold_minutes=standard), minutes).of_zones
    assert [blue > red for red, _, blue in map(to_rgb, colours)] == [True] * 2 + [False] * 3


def test_the_key_explains_grey_only_if_a_zone_is_grey():
    known = response_shading(cases.toy(), np.arange(5.0))
    some = response_shading(cases.toy(), np.array([1, 2, 3, 4, np.nan]))
    assert some.key == [*known.key, ("too few calls to tell", some.of_zones[-1])]


def test_streets_are_off_unless_their_server_is_named():
    assert not Tiles.of(None, None).is_on
    own = Tiles.of("https://{s}.maps.example/{z}/{x}/{y}.png", None)
    assert (own.is_on, own.origin) == (True, "https://*.maps.example")
    assert own.credit == "Background from maps.example"
    for url in ("maps.example/{z}/{x}/{y}", "https://maps.example/", "https://a; b/{z}/{x}/{y}"):
        with pytest.raises(InputError, match="not an address of tiles"):
            Tiles.of(url, None)
    with pytest.raises(InputError, match="Give their address"):
        Tiles.of(None, "© Us")
