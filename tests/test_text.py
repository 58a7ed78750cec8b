import numpy as np
import pytest

from calc.text import cell


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.float64(3.10398), "3.104"),
        (-0.0, "0"),
        (9.99996, "10.00"),
        (217500.3, "217500"),
        (-7.2e-5, "−7.200 × 10⁻⁵"),
        (7.3232e9, "7.323 × 10⁹"),
        (12345, "12,345"),
        (np.inf, "∞"),
        (np.nan, "—"),
        ([1.0, 2.5], "1.000, 2.500"),
    ],
)
def test_cells(value, text):
    assert cell(value) == text
