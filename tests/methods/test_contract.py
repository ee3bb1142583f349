"""Every method in the registry keeps the contract."""

import pytest

from mrsunmix.methods.registry import METHODS
from tests.methods.contract import checks_for


@pytest.mark.parametrize(
    ("method", "check"),
    [
        pytest.param(method, check, id=f"{name}-{check.__name__.removeprefix('check_')}")
        for name, method in METHODS.items()
        if not method.needs
        for check in checks_for(method)
    ],
)
def test_method_keeps_the_contract(method, check):
    check(method)
