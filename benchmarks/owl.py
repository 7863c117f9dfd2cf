"""The couple of tests/cases/owl-couple.json, planned by Owl, in a Python that has owlplanner."""

import json
import time
from datetime import date
from importlib.metadata import version

import owlplanner


def couple():
    """Amounts are in thousands, and rates in percent. Owl's plans start in the current year."""
    born = f"{date.today().year - 65}-01-15"
    plan = owlplanner.Plan(["A", "B"], [born, born], [94, 94], "couple")
    plan.setAccountBalances(taxable=[250, 250], taxDeferred=[600, 600], taxFree=[100, 100], startDate="01-01")
    plan.setCostBasis([150, 150])
    plan.setSocialSecurity([2250, 2250], [67, 67])
    plan.setAllocationRatios("individual", generic=[[[60, 40, 0, 0]] * 2] * 2)
    plan.setRates("user", values=[7, 4, 4, 2.5])
    plan.setSpendingProfile("flat")
    return plan


if __name__ == "__main__":
    seconds = []
    for _ in range(3):
        plan, start = couple(), time.perf_counter()
        plan.solve("maxSpending", options={"bequest": 0, "solver": "HiGHS"})
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"version": version("owlplanner"), "spending": float(plan.g_n[0]), "seconds": seconds}))
