# test_rates.py
import json
from urllib.request import urlopen


def test_it_loads_a_rate(mock):
    rates = mock.add(
        "GET /rates",
        matchRule={"type": "queryEquals", "name": "base", "value": "EUR"},
        response={"json": {"USD": 1.08}},
    )

    with urlopen(f"{mock.url}/rates?base=EUR") as response:
        assert json.load(response) == {"USD": 1.08}

    mock.verify(mock=rates, count=1)
