"""Made-up exports, each with what it holds, as {(account, kind): {name: (value, basis)}}."""

from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parents[1] / "cases" / "holdings"
UNNAMED = ("", None)


class Export(NamedTuple):
    text: str
    holds: dict
    left_out: tuple = ()
    warning: str | None = None


def saved(name):
    return (FOLDER / f"{name}.csv").read_text()


EXPORTS = {
    "a block for each account": Export(
        saved("blocks"),
        {
            ("Joint 0001", "taxable"): {
                "AAAX": (210_000, 95_500),
                "BBBX": (58_000, 61_200),
                "Cash & Cash Investments": (4250.1, None),
            },
            ("Roth Contributory IRA 0002", "tax_free"): {"AAAX": (21_000, None)},
        },
    ),
    "an account column": Export(
        saved("account-column"),
        {
            ("Individual 0001", "taxable"): {"MMMXX": (6534.41, None), "CCCX": (30_600, 27_000)},
            ("Rollover IRA 0002", "deferred"): {"BBBX": (145_000, 150_000)},
        },
        ("Pending Activity",),
    ),
    "transactions below": Export(
        saved("no-basis"),
        {("0003", None): {"AAAX": (10_500, None), "TREASURY BILL DUE 2026-06-01": (4955, None)}},
    ),
    "gains for bases": Export(
        saved("gain-only"),
        {("Trust 0004", "taxable"): {"AAAX": (42_000, 29_500), "BBBX": (7250, 7660)}},
        ("AAAX#C2026",),
    ),
    "marked lots": Export(saved("lots"), {UNNAMED: {"AAAX": (6300, 4100)}}),
    "a whole statement": Export(
        """Statement,Header,Field Name,Field Value
Statement,Data,Period,"March 2, 2026"
Account Information,Header,Field Name,Field Value
Account Information,Data,Name,Client
Account Information,Data,Account,U7654321
Account Information,Data,Account Type,Individual
Account Information,Data,Customer Type,IRA-Roth New
Account Information,Data,Base Currency,USD
Net Asset Value,Header,Asset Class,Prior Total,Current Long,Current Short,Current Total,Change
Net Asset Value,Data,Cash ,900,1200.5,0,1200.5,300.5
Net Asset Value,Data,Stock,7000,7400,-500,6900,-100
Mark-to-Market Performance Summary,Header,Asset Category,Symbol,Quantity,Price,Total
Mark-to-Market Performance Summary,Data,Stocks,AAAX,30,210,55
Cash Report,Header,Currency Summary,Currency,Total,Securities
Cash Report,Data,Ending Cash,Base Currency Summary,1200.5,1200.5
Cash Report,Data,Ending Cash,USD,1200.5,1200.5
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Cost Basis,Close Price,Value
Open Positions,Data,Summary,Stocks,EUR,EEEX,10,800,100,1000
Open Positions,Total,,Stocks,EUR,,,800,,1000
Open Positions,Total,,Stocks,USD,,,880,,1100
Open Positions,Data,Summary,Stocks,USD,AAAX,30,4100,210,6300
Open Positions,Data,Lot,Stocks,USD,AAAX,30,4100,210,6300
Open Positions,Data,Summary,Stocks,USD,SSSX,-1,-45,50,-50
Open Positions,Total,,Stocks,USD,,,4055,,6250
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Cost Basis,Close Price,Value
Open Positions,Data,Summary,Equity and Index Options,USD,AAAX 18DEC26 260 C,1,500,6,600
Open Positions,Total,,Equity and Index Options,USD,,,500,,600
Dividends,Header,Currency,Date,Description,Amount
Dividends,Data,USD,2026-02-02,AAAX dividend,12.5
Financial Instrument Information,Header,Asset Category,Symbol,Description
Financial Instrument Information,Data,Stocks,AAAX,ALPHA US STOCK INDEX
""",
        {("Individual IRA-Roth New 4321", "tax_free"): {"AAAX": (6300, 4100), "Cash": (1200.5, None)}},
        ("EEEX", "SSSX", "AAAX 18DEC26 260 C"),
    ),
    "a summary and filters above": Export(
        """Account Summary
Account,Net Account Value,Total Gain $,Total Gain %
Individual Brokerage -5678,7800.00,1250.00,25.5

View Summary - All Positions
Symbol,Security type(s),Sort by,Sort order,
,All,Symbol,Asc,

Symbol,Last Price $,Change $,Change %,Quantity,Price Paid $,Day's Gain $,Total Gain $,Total Gain %,Value $
AAAX,210.00,1.10,0.53,30,168.33,33.00,1250.00,24.75,6300.00
01/05/2021,210.00,1.10,0.53,10,105.00,11.00,1050.00,100.00,2100.00
06/07/2024,210.00,1.10,0.53,20,200.00,22.00,200.00,5.00,4200.00
CASH,,,,,,,,,1500.00
TOTAL,,,,,,33.00,1250.00,24.75,7800.00

Generated at Mar 2 2026 04:10 PM ET
""",
        {("Individual Brokerage 5678", "taxable"): {"AAAX": (6300, 5050), "CASH": (1500, None)}},
    ),
    "one account in a title": Export(
        """"Positions for account Inherited IRA ...987 as of 04:10 PM ET, 2026/03/02"

Symbol,Description,Qty (Quantity),Price,Day Chng $ (Day Change $),Mkt Val (Market Value),Gain % (Gain/Loss %)
Equity
TTE,TOTAL SE,100,$60.00,$12.00,"$6,000.00",4%
Fixed Income
BBBX,TOTAL BOND,100,$60.00,$1.00,"$6,000.00",-2%
AAAX 06/19/2026 230.00 C,CALL ALPHA $230 EXP 06/19/26,2,$1.50,$0.00,$300.00,1%
CCCX,CHARLIE COVERED CALL ETF,10,$20.00,$0.00,$200.00,1%
ZZZX,ZULU ESCROW,10,N/A,N/A,N/A,N/A
Futures Cash,--,--,--,--,$0.00,--
Positions Total,--,--,--,$13.00,"$12,500.00",--
""",
        {("Inherited IRA 987", "deferred"): {"TTE": (6000, None), "BBBX": (6000, None), "CCCX": (200, None)}},
        ("AAAX 06/19/2026 230.00 C", "ZZZX", "Futures Cash"),
        "no value for ZZZX",
    ),
    "only lots": Export(
        """Account,Symbol/CUSIP,Description,Acquired date,Quantity,Cost per share,Cost,Value,ST gain
55501234,AAAX,ALPHA,01/05/2021,10,100.00,1000.00,2100.00,0
55501234,AAAX,ALPHA,01/05/2022,10,100.00,1000.00,2100.00,0
55501234,AAAX,ALPHA,01/05/2026,20,100.00,2000.00,4200.00,2200.00
55501234,BBBX,BRAVO,01/05/2009,10,,,725.00,
55501234,BBBX,BRAVO,01/05/2022,10,70.00,700.00,725.00,0
""",
        {("1234", None): {"AAAX": (8400, 4000), "BBBX": (1450, None)}},
    ),
    "lots under and over their position": Export(
        """Ticker,Name,Purchase date,Shares,Cost,Value
AAAX,Alpha,,30,4100.00,6300.00
,,2021-01-05,10,1000.00,2100.00
,,2024-06-07,20,3100.00,4200.00
BBBX,Bravo,2021-01-05,10,700.00,725.00
,,2022-01-05,10,800.00,725.00
BBBX Total,,,20,1500.00,1450.00
CCCX,Charlie,Various,5,250.00,306.00
CCCX,Charlie,2020-02-03,5,250.00,306.00
,,,,,8056.00
""",
        {UNNAMED: {"AAAX": (6300, 4100), "BBBX": (1450, 1500), "CCCX": (306, 250)}},
    ),
    "classes that head their members": Export(
        """Account number:,1234-5678
Account type:,Traditional IRA

Security,Quantity,Unit cost,Price,Market value
Equities,,,,9360.00
Alpha US Stock,30,100.00,210.00,6300.00
Charlie Intl Stock,50,54.00,61.20,3060.00
Fixed Income,,,,4955.00
Treasury 4% due 2030,5000,98.00,99.10,4955.00
Total Fixed Income,,,,4955.00
Grand total,,,,14315.00
""",
        {
            ("Traditional IRA 5678", "deferred"): {
                "Alpha US Stock": (6300, 3000),
                "Charlie Intl Stock": (3060, 2700),
                "Treasury 4% due 2030": (4955, 4900),
            }
        },
    ),
    "a planner's sheet with merged cells": Export(
        """Account,Fund,Balance,Cost basis
Joint brokerage,Total Stock Market,"50,000","30,000"
,Total Bond Market,"50,000",
,Total International,"20,000","21,000"
Total Joint brokerage,,"120,000",
His 401(k),Stocks,"60,000",
,Bonds,"30,000",
,Cash,"30,000",
,Subtotal,"120,000",
HSA,Cash,"4,000",
Total,,"244,000",
""",
        {
            ("Joint brokerage", "taxable"): {
                "Total Stock Market": (50_000, 30_000),
                "Total Bond Market": (50_000, None),
                "Total International": (20_000, 21_000),
            },
            ("His 401(k)", "deferred"): {
                "Stocks": (60_000, None),
                "Bonds": (30_000, None),
                "Cash": (30_000, None),
            },
            ("HSA", None): {"Cash": (4000, None)},
        },
    ),
    "accounts as titles under one header": Export(
        """Holding,Value
Roth IRA
Alpha Target Retirement Trust,1000.50
Total Roth IRA,1000.50
Taxable
Bravo,200.25
Margin balance,-50.00
""",
        {
            ("Roth IRA", "tax_free"): {"Alpha Target Retirement Trust": (1000.5, None)},
            ("Taxable", "taxable"): {"Bravo": (200.25, None)},
        },
        ("Margin balance",),
        "owes 50.00",
    ),
    "a plan with two sources": Export(
        """Plan name,Plan number,Account type,Investment option,Units,Ending balance,Beginning balance
Savings 401(k),098765,Pre-tax,Alpha 2045,100.5,2500.75,2000.00
Savings 401(k),098765,Roth,Alpha 2045,40.2,1000.30,900.00
""",
        {
            ("Savings 401(k) 8765", "deferred"): {"Alpha 2045": (2500.75, None)},
            ("Savings 401(k) (2) 8765", "tax_free"): {"Alpha 2045": (1000.3, None)},
        },
    ),
    "British": Export(
        """Stocks & Shares ISA
Client Number:,7654321
Stock value:,"3,500.00"
Total cash:,120.00

Code,Stock,Units held,Price (pence),Value (£),Cost (£),Gain/loss (£),Gain/loss (%)
AAAX,Alpha UK Equity,"1,000",350.00,"3,500.00","3,000.00",500.00,16.67
,Totals,,,"3,500.00","3,000.00",500.00,16.67
""",
        {("Stocks & Shares ISA", "tax_free"): {"AAAX": (3500, 3000), "Cash": (120, None)}},
    ),
    "values converted to one currency": Export(
        """Symbol,Currency,Market value,Book cost,Market value (CAD)
AAAX,USD,1000.00,800.00,1400.00
MMMX,CAD,500.00,450.00,500.00
""",
        {UNNAMED: {"AAAX": (1400, None), "MMMX": (500, 450)}},
        warning="row 2, column D",
    ),
    "values in several currencies": Export(
        """Name,Value,Currency
Alpha,1000.50,USD
Bravo,200.00,usd
Japan,900000,JPY
""",
        {UNNAMED: {"Alpha": (1000.5, None), "Bravo": (200, None)}},
        ("Japan",),
    ),
    "German": Export(
        """Depot 123 456 789

Bezeichnung,ISIN,Stück,Einstandswert,Wert in EUR
Alpha Aktien Welt,XX0000000001,10,900.00,1234.50
Summe,,,900.00,1234.50
""",
        {("Depot 6789", None): {"XX0000000001": (1234.5, 900)}},
    ),
    "run-together headings": Export(
        """AccountID,Currency,AssetClass,Symbol,Quantity,MarkPrice,PositionValue,CostBasisMoney,LevelOfDetail
U7654321,USD,STK,AAAX,30,210,6300,4100,SUMMARY
U7654321,USD,STK,AAAX,10,210,2100,1000,LOT
U7654321,USD,FUT,ESZ6,1,5000,250000,249000,SUMMARY
""",
        {("4321", None): {"AAAX": (6300, 4100)}},
        ("ESZ6",),
    ),
    "quantities and prices": Export(
        """Symbol,Description,Shares,Price,Avg cost
AAAX,Alpha,30,210.00,100.00
912828XX1,TREASURY NOTE 4% DUE 2030,5000,99.10,98.00
""",
        {UNNAMED: {"AAAX": (6300, 3000), "912828XX1": (4955, 4900)}},
    ),
    "the cost of a share called the basis": Export(
        "Symbol,Qty,Cost basis,Value,Gain/Loss\nAAAX,30,100.00,6300.00,3300.00\nBBBX,1,0.00,72.50,--\n",
        {UNNAMED: {"AAAX": (6300, 3000), "BBBX": (72.5, None)}},
    ),
    "two dates": Export(
        """As of date,Symbol,Market value
2026-02-28,AAAX,6300.00
2025-12-31,AAAX,6000.00
2025-12-31,BBBX,700.00
""",
        {UNNAMED: {"AAAX": (6300, None)}},
        warning="Only those of 2026-02-28",
    ),
    "a summary by class beside the positions": Export(
        """Asset class,Market value,Weight
Equity,6300.00,90%
Bonds,725.00,10%

Symbol,Asset class,Market value
AAAX,Equity,6300.00
BBBX,Bonds,725.00

Date,Description,Amount
02/10/2026,Dividend,12.50
""",
        {UNNAMED: {"AAAX": (6300, None), "BBBX": (725, None)}},
    ),
    "a summary of positions above their lots": Export(
        """Symbol,Quantity,Market value,Cost basis
AAAX,30,6300.00,4100.00
Total,,6300.00,4100.00

Symbol,Open date,Quantity,Market value,Cost basis
AAAX,01/05/2021,10,2100.00,1000.00
AAAX,06/07/2024,20,4200.00,3100.00
Total,,,6300.00,4100.00
""",
        {UNNAMED: {"AAAX": (6300, 4100)}},
    ),
    "cash and margin rows of one symbol": Export(
        """Account number,Symbol,Current value,Account type
X11112222,AAAX,2100.00,Cash
X11112222,AAAX,2100.00,Margin
X33332222,AAAX,2100.00,Cash
""",
        {("2222", None): {"AAAX": (4200, None)}, ("(2) 2222", None): {"AAAX": (2100, None)}},
    ),
    "titles that say little": Export(
        """sep=,
12 Example Street 02917
Individual ...457
Symbol,Value
AAAX,100.50

College money
Symbol,Value
AAAX,200.50
Total balance: $200.50

HSA
Symbol,Value
AAAX,300.50
""",
        {
            ("Individual 457", "taxable"): {"AAAX": (100.5, None)},
            ("College money", None): {"AAAX": (200.5, None)},
            ("HSA", None): {"AAAX": (300.5, None)},
        },
    ),
    "an account for each fund": Export(
        "Account type,Account name,Ticker,Account #,Value\nRoth IRA,Alpha Trust Fund,AAAX,765432-1,197.50\n",
        {("Roth IRA 4321", "tax_free"): {"AAAX": (197.5, None)}},
    ),
    "classes for names": Export(
        "Asset class,Amount\nUS stocks,600.50\nBonds,300.00\nCash,300.50\n",
        {UNNAMED: {"US stocks": (600.5, None), "Bonds": (300, None), "Cash": (300.5, None)}},
    ),
    "headings that say nothing": Export(
        "What we own,How much\nAlpha,1000.50\nBravo,200.00\nTotal,1200.50\n",
        {UNNAMED: {"Alpha": (1000.5, None), "Bravo": (200, None)}},
    ),
    "no headings": Export(
        "Alpha fund,1000.50\nCash,200.00\n", {UNNAMED: {"Alpha fund": (1000.5, None), "Cash": (200, None)}}
    ),
    "a total that disagrees": Export(
        "Name,Value\nAlpha,1000.50\nBravo,200.00\nTotal,1500.50\n",
        {UNNAMED: {"Alpha": (1000.5, None), "Bravo": (200, None)}},
        warning="row 4: the file's total is 1,500.50, but its positions add up to 1,200.50",
    ),
}
