import pytest

import runcard
from runcard import InputError

import cases

TIMES = [[1.5, 4], [6, 2.25], [9, 8]]
LONG = "site,zone,minutes\n" + "".join(
    f"{site},{zone},{TIMES[j][i]}\n"
    for i, site in enumerate(["North", "South"])
    for j, zone in enumerate(["Elm St", "Oak Rd", "007"])
)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("paper30", (30, 30)),
        ("mclp324", (324, 324)),
        ("mclp818", (818, 818)),
        ("san-francisco", (205, 16)),
        ("austin", (126, 35)),
    ],
)
def test_public_problems_load(name, shape):
    assert cases.public(name).travel_minutes.shape == shape


def test_san_francisco_keeps_its_ids_and_turns_metres_into_minutes():
    problem = cases.public("san-francisco")
    at = problem.zones.index("060750479.01"), problem.sites.index("Store_1")
    assert problem.zones[0] == "060816029.00"
    assert problem.travel_minutes[at] == pytest.approx(671.5733459664615 / 500)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sites": None},
        {"travel": ",South,North,zone\n0,4,1.5,Elm\u00a0St\n1,2.25,6,Oak Rd\n2,8,9,007\n"},
        {"travel": LONG},
        {"travel": LONG, "sites": None},
        {"travel": "site,007,Elm St,Oak Rd\nSouth,8,4,2.25\nNorth,9,1.5,6\n"},
        {"travel": ",Elm St,Oak Rd,007\nNorth,1.5,6,9\nSouth,4,2.25,8\n", "sites": None},
        {
            "travel": LONG.replace("site,zone,minutes", "a,b,c"),
            "travel_keys": 'site = "a"\nzone = "b"\nvalue = "c"',
        },
        {
            "zones": "zone,Tract,Pop\n1,Elm St,3\n2,Oak Rd,1\n3,007,0\n",
            "zones_keys": 'id = "Tract"\ndemand = "Pop"',
        },
    ],
)
def test_each_layout_gives_the_same_problem(files, changes):
    problem = runcard.read_problem(files(**changes))
    assert (problem.zones, problem.sites) == (("Elm St", "Oak Rd", "007"), ("North", "South"))
    assert problem.travel_minutes.tolist() == TIMES


def test_a_square_table_is_told_by_its_corner_and_never_guessed(files):
    def read(corner, back=5):
        travel = f"{corner},b,a\na,1,0\nb,0,{back}\n"
        path = files(zones="zone,demand\na,1\nb,1\n", sites="site\na\nb\n", travel=travel)
        return runcard.read_problem(path).travel_minutes.tolist()

    assert read("zone") == [[0, 1], [5, 0]]
    assert read("site") == read("From") == [[0, 5], [1, 0]]
    assert read("", back=1) == [[0, 1], [1, 0]]
    with pytest.raises(InputError, match="the two directions differ"):
        read("")


def wide(cell):
    return f"zone,North,South\nElm St,1,4\nOak Rd,{cell},2\n007,9,8\n"


PAIR = 'travel.csv, line 3: travel from site "North" to zone "Oak Rd" is'
LOAD = "units = 2\nutilisation = 0.4\n"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"top": "units = 4\nutilisation = 0.4"}, "have room for 3"),
        ({"top": "units = 0\nutilisation = 0.4"}, "units is 0"),
        ({"top": "units = 2.5\nutilisation = 0.4"}, "units is 2.5"),
        ({"top": "units = true\nutilisation = 0.4"}, "units is True"),
        ({"top": "units = 5000\nutilisation = 0.4"}, "less than or equal to 1000"),
        ({"top": "units = 2\nutilisation = nan"}, "utilisation is nan"),
        ({"top": "units = 2\nutilization = 0.4"}, 'Did you mean "utilisation"?'),
        ({"top": "units = 2\ncalls_per_hour = 1"}, "the load is not set"),
        ({"top": "units = = 2"}, "line 1"),
        ({"top": "utilisation = 0.4"}, '"units" is missing'),
        ({"top": LOAD + "calls_per_hour = 1\nservice_minutes = 60"}, "utilisation of 0.5, but"),
        ({"top": LOAD + "service_minutes = [50, 60, 70]"}, "lists 3 values for 2 units"),
        ({"top": LOAD + "backup = 3"}, "backup is 3"),
        ({"top": LOAD + "speed_kmh = 3"}, "Move it under [travel]"),
        ({"travel_keys": "backup = 1"}, "Move it above the first [table]"),
        ({"travel_keys": 'unit = "km"'}, "give speed_kmh"),
        ({"travel_keys": "speed_kmh = 30"}, "a time"),
        ({"travel_keys": 'metric = "euclidean"'}, "either a file or a metric"),
        ({"travel": wide(-1)}, f'{PAIR} "-1"'),
        ({"travel": wide("")}, f"{PAIR} empty"),
        ({"travel": wide("NaN")}, f'{PAIR} "NaN"'),
        ({"travel": wide("inf")}, f'{PAIR} "inf"'),
        ({"travel": wide("6,5")}, "line 3: there are 4 cells"),
        ({"travel": wide(6).replace("Oak", "Oka")}, 'no zone "Oka Rd". Did you mean "Oak Rd"?'),
        ({"travel": wide(6).replace("007", "7")}, "dropped leading"),
        ({"travel": wide(6).replace("South", "North")}, 'site "North" appears twice'),
        ({"travel": wide(6).replace("007,9,8\n", "")}, 'no travel for zone "007"'),
        (
            {"travel": LONG + "North,007,3\n"},
            'line 8: travel from site "North" to zone "007" is given twice',
        ),
        ({"travel": LONG.replace("South,007,8\n", "")}, 'no row for travel from site "South"'),
        ({"travel": LONG.replace("South,007", "West,007")}, 'line 7: there is no site "West"'),
        ({"zones": "zone,demand\nElm St,0\nOak Rd,0\n007,0\n"}, "no zone has any demand"),
        ({"zones": "zone,demand\n\nElm St,n/a\n"}, 'line 3: demand is "n/a" for zone "Elm St"'),
        ({"zones": "zone,demand\na,1\nb,1\na,1\n"}, 'line 4: zone "a" is already on line 2'),
        ({"zones": "zone,demand\n,1\n"}, "line 2: the zone id is empty"),
        ({"zones": "zone,size\na,1\n"}, 'no "demand" column'),
        ({"zones": ""}, "zones.csv: the file is empty"),
        ({"zones_keys": 'demand = "demnad"'}, 'Did you mean "demand"?'),
        ({"sites": "site,capacity\nNorth,1.5\nSouth,1\n"}, 'capacity is "1.5" for site "North"'),
        ({"sites": "site,required\nNorth,2\nSouth,0\n"}, "required 2 but capacity 1"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(files, command, changes, message):
    done = command("solve", files(**changes), "--json", status=2)
    assert message in done.err
    assert ".csv" in done.err or "problem.toml" in done.err
    assert (done.out, done.err.count("\n")) == ("", 1)


def test_an_oversized_file_is_refused_unread(files):
    path = files()
    with (path.parent / "travel.csv").open("wb") as file:
        file.truncate(300_000_000)
    with pytest.raises(InputError, match="past the limit of 200,000,000"):
        runcard.read_problem(path)


def test_a_misspelt_optional_column_is_pointed_out(files):
    problem = runcard.read_problem(files(sites="site,capcity\nNorth,2\nSouth,2\n"))
    assert 'Did you mean "capacity"' in problem.notes[0]
