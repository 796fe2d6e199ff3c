"""`--years`: one analysis run for each season that the files hold."""

from mrcli.analyses.across_years.analysis import by_year

__all__ = ["by_year"]
