import pytest

from fixedmix.asset_classes import guess_class

NAMES = {
    "stocks": "S&P 500 (includes dividends); US Small cap (bottom decile); Intl stocks; MSCI EAFE; SP500; "
    "SMALL; Emerging markets; LCB (500); ActionsGlobales; Total Int'l; US Large Cap Equity; Dividend growth",
    "bonds": "US T. Bond (10-year); Baa Corporate Bond; Emerging market debt; Int'l Bd; LTCORP; INTGOV; "
    "TIPS; Govt/corp bonds; US High Yield; Fixed income; Treasuries",
    "cash": "Cash; 3-month T.Bill; MONEY; Money market fund; Treasury bills; TBILL",
    "other": "Gold*; Real Estate; REIT; Private equity; Hedge funds; Commodities; Asset 3; Immobilier",
}


@pytest.mark.parametrize("expected", NAMES)
def test_a_class_is_guessed_from_a_name(expected):
    assert [name for name in NAMES[expected].split("; ") if guess_class(name) != expected] == []
