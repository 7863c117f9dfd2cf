"""What the import dialog assumes and says when the client already has holdings."""

from components.holdings import tables
from fixedmix.holdings import KINDS, Account, Holdings

STATEMENT = Holdings(
    tuple(Account(kind, "", kind, "s.csv", ()) for kind in ("taxable", "deferred", "deferred", "tax_free"))
)


def test_whose_ira_it_is_is_asked_once_the_partner_has_one():
    def kinds(**cells):
        return tables.kinds_after(Holdings(), STATEMENT, [], tables.kinds_held([{"asset": "Cash", **cells}]))

    assert kinds(deferred="700k", partner_deferred="") == ["taxable", "deferred", "deferred", "tax_free"]
    assert kinds(deferred="700k", partner_deferred="240k") == ["taxable", None, None, "tax_free"]


def test_an_account_that_the_files_lack_is_named_as_it_stays():
    held = tables.kinds_held([{"asset": "Cash", "value": "5", "tax_free": "7"}])
    assert KINDS["tax_free"] in tables.effect(["taxable"], held)
    assert KINDS["tax_free"] not in tables.effect(["taxable"], ["taxable"])
