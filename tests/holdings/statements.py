"""Made-up statements that could be counted twice or in part, and others that only look as if they could.

Each gives, by kind of account, the value and the cost basis that it holds.
"""

from typing import NamedTuple

from tests.holdings.exports import saved


class Statement(NamedTuple):
    text: str
    holds: dict
    warning: str | None = None
    """A figure or a place that its one warning names."""


PRICED = """Symbol,Description,Quantity,Price,Market value,Cost basis
AAAX,Alder Stock Index,100,100.00,10000.00,7000.00
BBBX,Birch Bond Index,400,50.00,20000.00,21000.00
"""
BOTH = {None: (30_000, 28_000)}
_HEAD = "Symbol,Description,Quantity,Price,Market Value,Cost Basis\n"
_STOCK = "AAA,Alder US Stock ETF,310,101.37,31424.70,22110.45\n"
_BOND = "BBB,Birch Core Bond ETF,420,48.11,20206.20,21003.10\n"
EXACT = {None: (51_630.9, 43_113.55)}
_TWO_KINDS = {"deferred": (31_424.7, 22_110.45), "taxable": (20_206.2, 21_003.1)}

TOTALS = {
    "all investments": Statement(saved("total-all-investments"), {"deferred": (108_000, 0)}),
    "a label in two columns": Statement(saved("total-in-two-columns"), {"taxable": (60_000, 45_400)}),
    **{
        f"called {label}": Statement(f"{PRICED}{label},,,30000.00,28000.00\n", BOTH)
        for label in (
            "Total,Mutual Funds",
            "Mutual Funds,Total",
            ",Everything we hold",
            "HOUSEHOLD,",
            ",Total Target Date Funds",
            "Portfolio,Summary",
            ",Bestand insgesamt",
            "Balances,",
        )
    },
    "an unknown name and no basis": Statement(f"{PRICED},Bottom line,,,30000.00,\n", BOTH, "row 4, column E"),
    "with the quantities and prices added up": Statement(
        f"{PRICED},Household,500,150.00,30000.00,28000.00\n", BOTH
    ),
    "of quantities and prices, with no values": Statement(
        "Symbol,Shares,Price\nAAA,100,120.00\nBBB,200,40.00\nTotal,300,160.00\n", {None: (20_000, 0)}
    ),
    "above the positions": Statement(
        "Investment,Units,Balance\nAcme Retirement Savings,,41250.75\nAlder 2040,100.5,30000.50\n"
        "Birch Bond,90,11250.25\n",
        {None: (41_250.75, 0)},
    ),
    "for each account and for all, under their own names": Statement(
        """Account,Investment,Shares,Value
Roth IRA,Alder Stock,10,1000.10
Roth IRA,Birch Bond,10,2000.25
Roth IRA,Roth IRA,,3000.35
Joint,Alder Stock,40,4000.40
Joint,Cash,,500.00
Joint,Joint,,4500.40
,Household,,7500.75
""",
        {"tax_free": (3000.35, 0), "taxable": (4500.4, 0)},
    ),
    "in the column of types": Statement(
        "Type,Name,Shares,Value\nFund,Alder,10,1000.00\nFund,Birch,10,2500.00\n"
        "Total,Long-term funds,,3500.00\n",
        {None: (3500, 0)},
    ),
    "over positions and their lots": Statement(
        "Symbol,Acquired,Quantity,Value\nAAAX,,30,6300.55\nAAAX,2021-01-05,10,2100.18\n"
        "AAAX,2024-06-07,20,4200.37\n"
        "BBBX,,10,725.00\nMy nest egg,,,7025.55\n",
        {None: (7025.55, 0)},
    ),
    "of names and values alone": Statement(
        "Name,Value\nAlder,1000.55\nBirch,220.10\nCedar,3150.00\nNest egg,4370.65\n",
        {None: (4370.65, 0)},
        "row 5, column B",
    ),
    "of a class, that does not add up": Statement(
        f"{PRICED},Total Mutual Funds,,,35000.00,\n", BOTH, "35,000.00"
    ),
    "a subtotal that does not add up": Statement(f"{PRICED},Subtotal,,,35000.00,\n", BOTH, "35,000.00"),
    "of the basis, that does not add up": Statement(
        f"{PRICED},Total,,,30000.00,19000.00\n", BOTH, "19,000.00"
    ),
    "over the table, that does not add up": Statement(
        f"Account value:,34000.00\n{PRICED}", BOTH, "34,000.00"
    ),
    "struck at other prices": Statement(f"{PRICED},Nest egg,,,30150.00,\n", BOTH, "row 4, column E"),
    "struck at other prices, above": Statement(
        f"{_HEAD},Nest egg,,,51702.15,\n{_STOCK}{_BOND}", EXACT, "row 2, column E"
    ),
    "with accrued interest": Statement(
        "Security,Quantity,Price,Market Value,Accrued Interest\nTreasury 4% 2031,50000,98.5,49250.00,412.33\n"
        "Alder 5% 2029,25000,101.2,25300.00,208.10\nValue incl. accruals,,,75170.43,\n",
        {None: (74_550, 0)},
        "75,170.43",
    ),
    **{
        name: Statement(f"{_HEAD}{_STOCK}{_BOND}{row}\n", EXACT)
        for name, row in {
            "in whole dollars": ",Everything held,,,51631,43114",
            "that is out by cents": "Combined,,,,51630.92,43113.55",
            "with a word that passes for a symbol": "of,holdings,,,51630.90,43113.55",
            "abbreviated": "FUNDS,SUB TTL,,,51630.90,43113.55",
        }.items()
    },
    "of names and values alone, rounded": Statement(
        "Name,Value\nAlder,1000.55\nBirch,220.10\nCedar,3150.00\nNest egg,4371\n",
        {None: (4370.65, 0)},
        "4,371.00",
    ),
    "over one position, under an unknown name": Statement(
        f"{_HEAD}{_STOCK},Ballast,,,20206.20,\n{_BOND}", EXACT, "row 3, column E"
    ),
    "that alone names its account, above": Statement(
        f"{_HEAD}Rollover IRA,,,,31424.70,\n{_STOCK}Individual - TOD,,,,20206.20,\n{_BOND}", _TWO_KINDS
    ),
    "that alone names its account, below": Statement(
        f"{_HEAD}{_STOCK}Total Rollover IRA,,,,31424.70,\n{_BOND}Total Joint,,,,20206.20,\n", _TWO_KINDS
    ),
    "a summary by class above": Statement(
        f"Description,Value\nStocks,10000.00\nBonds,20000.00\n\n{PRICED}", BOTH
    ),
    "a summary by class below": Statement(
        f"{PRICED},Equities,,,10000.00,\n,Fixed income,,,20000.00,\n", BOTH
    ),
    "a class that does not add up": Statement(
        f"{PRICED},Equities,,,9000.00,\n", {None: (39_000, 28_000)}, "row 4, column E"
    ),
    "a summary by account": Statement(
        "Account,Value\nRoth IRA,700.00\nJoint,900.00\n\nAccount,Symbol,Value\nRoth IRA,AAAX,700.00\n"
        "Joint,BBBX,900.00\n",
        {"tax_free": (700, 0), "taxable": (900, 0)},
    ),
    "a summary with an account that is not listed": Statement(
        "Account,Value\nRoth IRA,700.00\nJoint,900.00\n\nAccount,Symbol,Value\nRoth IRA,AAAX,700.00\n",
        {"tax_free": (700, 0)},
        "900.00",
    ),
}

NO_TOTALS = {
    "an account that equals two of other kinds": Statement(
        "Account,Value\nRoth IRA,30000\nJoint,10000\nRollover IRA,20000\n",
        {"tax_free": (30_000, 0), "taxable": (10_000, 0), "deferred": (20_000, 0)},
    ),
    "round sums, of which a few add up": Statement(
        "Name,Value\nAlder,10000\nBirch,20000\nCedar,30000\nDogwood,45000\nElm,5000\n", {None: (110_000, 0)}
    ),
    "a private holding as large as the rest": Statement(
        f"{PRICED},Lakeside Partners LP,,,30150.00,\n", {None: (60_150, 28_000)}
    ),
    "a fund that equals two others": Statement(
        f"{PRICED}CCCX,Cedar Overseas,600,50.00,30000.00,28000.00\n", {None: (60_000, 56_000)}
    ),
    "a fund called Total that equals two others": Statement(
        f"{PRICED},Total Stock Market Index,600,50.00,30000.00,25000.00\n", {None: (60_000, 53_000)}
    ),
    "cash that equals two funds": Statement(f"{PRICED},Cash,,,30000.00,\n", {None: (60_000, 28_000)}),
    "a fund with no units that equals two others": Statement(
        f"{PRICED},Stable Value Fund,,,30000.00,\n", {None: (60_000, 28_000)}, "row 4, column E"
    ),
    "an annuity with no units that equals two others": Statement(
        f"{PRICED},Traditional Annuity,,,30000.00,\n", {None: (60_000, 28_000)}, "row 4, column E"
    ),
    "a holding that the printed total needs": Statement(
        f"{PRICED},Lakeside partnership,,,30000.00,\n,Total,,,60000.00,\n", {None: (60_000, 28_000)}
    ),
    "a holding with a basis of its own": Statement(
        f"{PRICED},Lakeside partnership,,,30000.00,12000.00\n", {None: (60_000, 40_000)}
    ),
    "round sums that were typed": Statement(
        "Name,Value\nAlder,10000.00\nBirch,20000.00\nCedar,30000.00\n", {None: (60_000, 0)}, "row 4, column B"
    ),
    "funds called Total, of one size": Statement(
        "Name,Value\nTotal Stock Market,5000.00\nTotal International,5000.00\nTotal Return Bond,10000.00\n",
        {None: (20_000, 0)},
        "row 4, column B",
    ),
    "a fund called Total with no units": Statement(
        f"{PRICED},Total Bond Market,,,4000.00,\n", {None: (34_000, 28_000)}
    ),
    "tickers that are words": Statement(
        "Symbol,Quantity,Value\nAAA,10,1000.00\nNET,10,2000.00\nSUM,70,3000.00\nALL,30,6000.00\n",
        {None: (12_000, 0)},
    ),
    "funds called All": Statement(
        "Name,Value\nAll Asset Fund,1500.00\nAll World ex-US,1200.00\nLarge Value,900.00\n", {None: (3600, 0)}
    ),
    "two accounts of one size": Statement(
        "Account,Name,Value\nHis IRA,Stocks,600.00\nHis IRA,Bonds,400.00\nHer Roth,Stocks,700.00\n"
        "Her Roth,Bonds,300.00\n",
        {"deferred": (1000, 0), "tax_free": (1000, 0)},
    ),
}

_PLAN = """Account,Symbol,Description,Quantity,Price,Value
Acme 401(k),AAAX,Alder 500 Index,200,100.00,20000.00
Acme 401(k),{line}
{account},BBB,Birch Stock ETF,400,250.00,100000.00
{account},CCC,Cedar Bond ETF,600,75.00,45000.00
"""
PLAN = {"deferred": (165_000, 0)}

WINDOWS = {
    "named like a fund, and equal to the cent": Statement(
        "Account,Description,Value\nAcme 401(k),Mutual Fund Gateway,51630.90\n"
        "Acme 401(k) outside,Alder,31424.70\nAcme 401(k) outside,Birch,20206.20\n",
        {"deferred": (51_630.9, 0)},
        "51,630.90",
    ),
    "listed twice": Statement(saved("brokerage-window-twice"), {"deferred": (170_000, 142_000)}),
    "at a broker that calls it a trust": Statement(
        _PLAN.format(line=",Personal Choice Account,,,145000.00", account="Trust 7701"), PLAN
    ),
    "at a broker that calls it brokerage": Statement(
        _PLAN.format(line="SDBA,Self-Directed Account,145000,1.00,145000.00", account="Brokerage"), PLAN
    ),
    "under the account's own name": Statement(
        _PLAN.format(line=",Harbor Direct,145000,1.00,145000.00", account="Harbor Direct"), PLAN
    ),
    "under a name that says nothing": Statement(
        _PLAN.format(line=",Outside holdings,,,145000.00", account="Harbor 401(k)"), PLAN, "145,000.00"
    ),
    "priced a day apart": Statement(
        _PLAN.format(line=",Brokerage Window,,,144100.00", account="SDBA"), PLAN, "144,100.00"
    ),
    "with a total that counts it once": Statement(
        _PLAN.format(line=",Brokerage Window,,,145000.00", account="SDBA") + ",,Grand total,,,165000.00\n",
        PLAN,
    ),
    "within the plan's own account": Statement(
        _PLAN.format(line=",Self-directed brokerage,145000,1.00,145000.00", account="Acme 401(k)"), PLAN
    ),
    "in a second table of the same account": Statement(
        "Acme 401(k)\nInvestment,Balance\nMutual Fund Window,145000.00\nAlder 500 Index,20000.00\n\n"
        "Window holdings\nSymbol,Quantity,Value\nBBB,400,100000.00\nCCC,600,45000.00\n",
        PLAN,
    ),
    "in a pre-tax and a Roth account": Statement(
        "Account,Description,Value\nAcme 401(k),Alder Index,20000.00\nAcme 401(k),BrokerageLink,150000.00\n"
        "BrokerageLink,Birch ETF,100000.00\nBrokerageLink Roth,Cedar ETF,50000.00\n",
        {"deferred": (120_000, 0), "tax_free": (50_000, 0)},
    ),
    "of which only a part is listed": Statement(
        _PLAN.format(line=",Brokerage Window,,,200000.00", account="SDBA"),
        {"deferred": (365_000, 0)},
        "200,000.00",
    ),
    "with no name at all": Statement(
        _PLAN.format(line=",,145000,1.00,145000.00", account="SDBA"), PLAN, "145,000.00"
    ),
    "a fund that equals another account": Statement(
        _PLAN.format(line="DDDX,Dogwood Growth,1450,100.00,145000.00", account="Joint"),
        {"deferred": (165_000, 0), "taxable": (145_000, 0)},
    ),
    "a fund with no symbol that equals another account": Statement(
        _PLAN.format(line=",Stable Value Fund,,,145000.00", account="Rollover IRA"),
        {"deferred": (310_000, 0)},
        "145,000.00",
    ),
    "a window beside an account of another size": Statement(
        _PLAN.format(line=",Brokerage Window,,,50000.00", account="Joint"),
        {"deferred": (70_000, 0), "taxable": (145_000, 0)},
    ),
}

USD = {None: (30_000, 20_000)}
CURRENCIES = {
    "a column of currencies for each": Statement(
        saved("basis-other-currency"), {"taxable": (40_000, 29_000)}
    ),
    "in the headings": Statement(
        "Symbol,Book cost (CAD),Book cost (USD),Market value (USD)\nAAA,27000.00,20000.00,30000.00\n", USD
    ),
    "local and base": Statement(
        "Symbol,Currency,Cost basis (local),Cost basis (base),Market value (local),Market value (base)\n"
        "AAA,EUR,18000.00,20000.00,27000.00,30000.00\n",
        USD,
    ),
    "one column of currencies, and a basis converted": Statement(
        "Symbol,Currency,Cost basis in CAD,Cost basis,Market value\nAAA,USD,27000.00,20000.00,30000.00\n", USD
    ),
    "a currency after each amount": Statement(
        "Symbol,Book value,Currency,Total cost,Currency,Value,Currency\n"
        "AAA,27000.00,CAD,20000.00,USD,30000.00,USD\n",
        USD,
    ),
    "from the gain": Statement(
        "Symbol,Cost basis,Cost currency,Market value,Value currency,Unrealized gain\n"
        "AAA,27000.00,CAD,30000.00,USD,10000.00\n",
        USD,
    ),
    "only in the other currency": Statement(
        "Symbol,Book value (CAD),Market value (USD)\nAAA,27000.00,30000.00\n",
        {None: (30_000, 0)},
        "row 2, column B",
    ),
    "by the sign in the cell": Statement(
        "Symbol,Cost,Value\nAAA,€18000.00,$30000.00\n", {None: (30_000, 0)}, "row 2, column B"
    ),
    "named for the basis alone": Statement(
        "Symbol,Book value (CAD),Value\nAAA,20000.00,30000.00\n", USD, "row 2, column B"
    ),
    "a value converted at par": Statement(
        "Symbol,Currency,PositionValue,CostBasisMoney,PositionValueInBase\nAAA,USD,30000.0,20000.0,30000.0\n",
        USD,
    ),
    "both in one": Statement("Symbol,Cost ($),Value (USD)\nAAA,20000.00,30000.00\n", USD),
    "a cost base": Statement("Code,Currency,Cost base,Market value\nAAA,AUD,20000.00,30000.00\n", USD),
}

WITH_CASH = {None: (34_000, 28_000)}
SECOND_TABLES = {
    **{
        f"cash above, as {label}": Statement(f"{label}\n\n{PRICED}", WITH_CASH)
        for label in ("Uninvested cash,4000.00", "Ending cash balance,4000.00", "Liquidity,4000.00")
    },
    "cash above that may be no balance": Statement(
        f"Cash dividends this year,812.40\n\n{PRICED}", BOTH, "812.40"
    ),
    "an account number that is no cash": Statement(f"Money market,8876543219\n\n{PRICED}", BOTH),
    "a loan above": Statement(f"Line of credit,9000.00\n\n{PRICED}", BOTH, "9,000.00"),
    "deposits, by bank": Statement(
        f"{PRICED}\nBank,Status,Deposit Balance\nAlder Bank,Active,2500.00\nBirch Bank,Active,1500.00\n",
        WITH_CASH,
    ),
    "cash above": Statement(saved("cash-table-dropped"), {"taxable": (100_000, 45_400)}),
    "cash below, under its own headings": Statement(
        f"{PRICED}\nSweep program\nBank,Rate,Balance\nFirst Harbor,0.45%,3000.00\n"
        "Second Harbor,0.45%,1000.00\n"
        "Total,,4000.00\n",
        WITH_CASH,
    ),
    "cash in two columns": Statement(f"{PRICED}\nType,Amount\nMoney market,4000.00\n", WITH_CASH),
    "cash as a labelled figure below": Statement(
        f"{PRICED}\nCash balance,4000.00\nAccount value,34000.00\n", WITH_CASH
    ),
    "cash in one cell": Statement(f"Cash and sweep: $4000.00\n{PRICED}", WITH_CASH),
    "cash as a column of the summary": Statement(
        f"Account,Cash balance,Net account value\nJoint,4000.00,34000.00\n\n{PRICED}",
        {"taxable": (34_000, 28_000)},
    ),
    "cash among the balances": Statement(
        f"Balance type,Amount\nSecurities,30000.00\nCash,4000.00\nBuying power,68000.00\n\n{PRICED}",
        WITH_CASH,
    ),
    "cash in a summary by class": Statement(
        f"Description,Value\nStocks,10000.00\nBonds,20000.00\nCash,4000.00\n\n{PRICED}", WITH_CASH
    ),
    "cash over each account": Statement(
        "Joint\nCash:,100.00\nSymbol,Value\nAAAX,700.00\n\nRoth IRA\nCash:,50.00\nSymbol,Value\n"
        "BBBX,900.00\n",
        {"taxable": (800, 0), "tax_free": (950, 0)},
    ),
    "bonds with no column of names": Statement(
        f"{PRICED}\nCertificates of deposit\nIssuer,Maturity,Market value\nFirst Harbor,2027-06-01,4000.00\n",
        WITH_CASH,
    ),
    "cash that is among the positions too": Statement(
        f"{PRICED}MMMXX,Money market,4000,1.00,4000.00,\n\nCash\nType,Account,Value\nSweep,,4000.00\n",
        WITH_CASH,
    ),
    "cash that may be among the positions": Statement(
        f"Cash balance:,4100.00\n{PRICED},Cash,,,4000.00,\n", WITH_CASH, "4,100.00"
    ),
    "cash that could be borrowed": Statement(f"{PRICED}\nType,Amount\nCash buying power,60000.00\n", BOTH),
    "something else of value": Statement(
        f"{PRICED}\nPolicy,Insurer,Value\nWhole life,Harbor,9000.00\n", BOTH, "9,000.00"
    ),
}

LOTS = {
    "under a row that shows their first date": Statement(
        "Symbol,Acquired,Quantity,Value,Cost\nAAA,01/15/2020,150,18000,13000\n,01/15/2020,100,12000,8000\n"
        ",06/10/2022,50,6000,5000\nBBB,03/22/2021,200,8000,9000\n,03/22/2021,200,8000,9000\n",
        {None: (26_000, 22_000)},
    ),
    "of one size, named once": Statement(
        "Symbol,Acquired,Quantity,Value,Cost\nAAA,01/15/2020,50,6000,4000\n,02/15/2020,50,6000,4100\n",
        {None: (12_000, 8100)},
    ),
    "a watch list's": Statement(saved("lots-called-transactions"), {None: (26_000, 22_000)}),
    "with their commissions": Statement(
        "Ticker,Trade date,Shares,Purchase price,Commission,Last price\n"
        "AAA,2020-01-15,100,80.00,5.00,120.00\n"
        "AAA,2022-06-10,50,100.00,5.00,120.00\n",
        {None: (18_000, 13_010)},
    ),
    "each called a purchase": Statement(
        "Symbol,Transaction type,Trade date,Settlement date,Quantity,Cost basis,Value\n"
        "AAA,Buy,2020-01-15,2020-01-17,100,8000.00,12000.00\n"
        "AAA,Dividend reinvestment,2022-06-10,2022-06-10,1,100.00,120.00\n",
        {None: (12_120, 8100)},
    ),
    "under a title for each": Statement(
        "AAA Lot Details\nOpen date,Quantity,Price,Market value,Cost basis\n"
        "01/15/2020,100,120.00,12000.00,8000.00\n"
        "06/10/2022,50,120.00,6000.00,5000.00\nTotal,,,18000.00,13000.00\n",
        {None: (18_000, 13_000)},
    ),
    "positions with advice to sell": Statement(
        "Symbol,Action,Quantity,Market value\nAAA,Sell,100,12000.00\nBBB,Hold,200,8000.00\n",
        {None: (20_000, 0)},
    ),
}

HEADINGS = {
    "wrapped over two rows": Statement(
        "Security,Security,Market,Cost\nSymbol,Description,Value,Basis\nAAA,Alder,30000.00,20000.00\n", USD
    ),
    "that tell two values apart": Statement(
        ",Beginning,Ending,Total\nFund,Value,Value,Cost\nAlder,25000.00,30000.00,20000.00\n", USD
    ),
    "merged over their columns": Statement(
        ",,Purchase,,Current,\nSymbol,Shares,Price,Value,Price,Value\n"
        "AAA,100,200.00,20000.00,300.00,30000.00\n",
        USD,
    ),
    "whose upper row is a header too": Statement(
        "Symbol,Quantity,Price,Market,Cost\n,,,Value,Basis\nAAA,100,300.00,30000.00,20000.00\n", USD
    ),
}

PLANS = {
    "called a trust": Statement(saved("plan-account-called-taxable"), {"deferred": (145_000, 107_000)}),
    "with Roth money among its sources": Statement(
        "Acme 401(k)\nSource,Investment,Balance\nPre-tax,Alder 2040,10000.00\n"
        "Employer match,Alder 2040,5000.00\nRoth deferral,Alder 2040,2000.00\nAfter-tax,Alder 2040,500.00\n"
        ",Account total,17500.00\n",
        {"deferred": (15_000, 0), "tax_free": (2000, 0), None: (500, 0)},
    ),
    "each under its title, with an annuity that has no units": Statement(
        "Investment,Units/Shares,Unit Price,Balance\nSTATE UNIVERSITY RETIREMENT PLAN\n"
        "Traditional,,,60000.00\nStock R3,100,400.00,40000.00\nReal Estate,40,500.00,20000.00\n"
        "Plan balance,,,120000.00\nSTATE UNIVERSITY GSRA\nBond R3,100,100.00,10000.00\n"
        "Plan balance,,,10000.00\nWhat you have saved,,,130000.00\n",
        {"deferred": (130_000, 0)},
    ),
}

STATEMENTS = {
    f"{kind}: {name}": statement
    for kind, statements in {
        "a total": TOTALS,
        "no total": NO_TOTALS,
        "a window": WINDOWS,
        "currencies": CURRENCIES,
        "a second table": SECOND_TABLES,
        "lots": LOTS,
        "headings": HEADINGS,
        "a plan": PLANS,
    }.items()
    for name, statement in statements.items()
}

TRANSACTIONS = [
    "Symbol,Trade date,Quantity,Price,Commission\nAAA,2020-01-15,100,80.00,5.00\n",
    "Symbol,Trade date,Quantity,Price\nAAA,2020-01-15,100,80.00\nAAA,2022-06-10,50,100.00\n",
    "Run Date,Action,Symbol,Quantity,Price,Amount\n01/15/2020,YOU BOUGHT,AAA,100,80.00,-8000.00\n",
    "Symbol,Date acquired,Date sold,Quantity,Proceeds,Cost basis,Value\n"
    "AAA,2020-01-15,2024-01-15,10,900.00,800.00,900.00\n",
    "Symbol,Current price,Trade date,Purchase price,Quantity,Transaction type\n"
    "AAA,120.00,20200115,80.00,100,BUY\n"
    "AAA,120.00,20220610,100.00,50,SELL\n",
    "Date,Fund,Activity,Units,Market value\n2024-01-15,Alder,Contribution,10,900.00\n"
    "2024-03-31,Alder,Fee,0.1,9.00\n",
]
