"""The tables that go with a stratified or Darroch fit."""

from collections.abc import Mapping, Sequence

from mrcli.analyses.shared.experiment.fit_wording import spelled
from mrcli.analyses.shared.experiment.selectivity import Selectivity
from mrcli.results import HUNDREDTHS, P_VALUE, TERM, WHOLE, Column, Table
from mrcli.stats.pooling import Pooling

_P_KEYS = {"M-R": "p_m_r", "C-R": "p_c_r", "M-C": "p_m_c"}
_RETEST_COLUMNS = [
    Column("stratum", "Stratum", TERM),
    Column("variable", "Variable", TERM),
    Column("recaptures", "Recaptures", WHOLE),
    *(Column(key, f"P, {name}", P_VALUE) for name, key in _P_KEYS.items()),
    Column("case", "Case"),
]
_FIT_COLUMNS = [
    Column("pool_rows", "Rows pooled as"),
    Column("pool_columns", "Columns pooled as"),
    Column("statistic", "Deviance", HUNDREDTHS),
    Column("df", "df", WHOLE),
    Column("p_value", "P", P_VALUE),
]


def retest_table(retests: Mapping[str, Sequence[Selectivity]]) -> Table:
    rows = [
        {"stratum": label, "variable": test.variable, "recaptures": test.sizes.recaptured}
        | {"case": test.treated_as or "V"}
        | {_P_KEYS[one.comparison]: one.p_value for one in test.comparisons}
        for label, tests in retests.items()
        for test in tests
    ]
    return Table("within_strata", "Selectivity tested again within strata", _RETEST_COLUMNS, rows, stubs=2)


def darroch_table(pooling: Pooling) -> Table:
    row = {
        "pool_rows": spelled(pooling.rows),
        "pool_columns": spelled(pooling.columns),
        "statistic": pooling.fit.deviance,
        "df": pooling.fit.df,
        "p_value": pooling.fit.p_value,
    }
    footnotes = []
    if not pooling.fit.df:
        footnotes.append("With as many recovery strata as marking strata the fit is exact, and cannot be tested.")
    return Table("darroch_fit", "Darroch goodness of fit", _FIT_COLUMNS, [row], footnotes=footnotes)
